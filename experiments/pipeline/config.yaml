workflow: pipeline
name: pipeline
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
etas:
  mc: [2.0, 3.0]
  b: [0.8, 1.0]
  max_magnitude: 7.5
  duration_days: 2000
  events: 3000
  rate_per_day: [1.0, 3.0]
  branching_ratio: 0.6
  A: null
  alpha: [1.8421, 2.4177]
  c: [1.0e-08, 1.0]
  p: [1.0, 1.3]
  D: 0.1
  q: [1.25, 1.75]
  gamma: 2.3026
  background: diffuse
  region_km: 500.0
  margin: 0.0
  elongation: 1.0
  rate_drift: 0.0
  blind_time_days: 0.0
  location_error_km: 0.0
  coordinate_step_deg: 0.0
  magnitude_step: 0.0
  max_events: 2000000
  early_mc_excess: 0.0
  network_steps: 3
  network_lag: 0.0
  outage_share: 0.0
  historical_events: 0
  rate_rise: 1.0
  swarm_share: 0.0
  slab_share: 0.0
  felt_share: 0.0
catalogs:
  train: 10
  validation: 5
  test: 5
  events_per_catalog: 3000
  train_posterior: true
  test_posterior: true
  train_files: []
  validation_files: []
  test_files: []
  label: true_background
  reading: {}
register: pipeline
model: {name: random_forest, max_depth: null, max_features: sqrt, max_samples: 0.3,
  min_samples_leaf: 20, n_estimators: 100}
features:
  name: forest
  columns: null
  settings: {}
search:
  min_samples_leaf: {low: 1, high: 200, log: true, choices: null}
  max_features: {low: 0.2, high: 1.0, log: false, choices: null}
tuning: {trials: 0, folds: 5, grouped: true, metric: accuracy, prune: true, parallel: 4,
  max_events: null, sampler: tpe}
stage: evaluate
catalog: data/california.csv
input_files: {data/california.csv: 79c3130e44d570ec5c269336d0730279b11933cf7c1c10e928a9281260b1bef8}
