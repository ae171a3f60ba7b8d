workflow: sml
name: sml
format_version: 1
seed: 0
reading: {}
selection:
  start: null
  end: null
  region: null
  min_depth_km: null
  max_depth_km: null
  min_magnitude: null
  max_magnitude: null
  event_types: []
catalog: null
mc: auto
sml: {bandwidth_neighbors: 10, min_bandwidth_km: 5.0, max_rounds: 40, exact_up_to: 5000,
  sampled_sources: null, neighbors: 10, etas_features: true, training_events: 40000,
  test_catalogs: 5, trees: 100}
curve_trees: 30
register: sml
