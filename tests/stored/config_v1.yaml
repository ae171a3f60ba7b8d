workflow: train
name: tune
format_version: 1
seed: 0
etas:
  mc: [2.0, 3.0]
  b: [0.8, 1.0]
  max_magnitude: 7.5
  duration_days: 2000
  events: 3000
  rate_per_day: [1.0, 3.0]
  branching_ratio: 0.6
  A: [0.12, 0.18]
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
catalogs: {train: 10, validation: 0, test: 5, events_per_catalog: 3000, train_posterior: true}
register: tune
model: {name: random_forest, max_depth: null, max_features: sqrt, max_samples: 0.3,
  min_samples_leaf: 20, n_estimators: 100}
features: {name: forest, columns: null}
search:
  min_samples_leaf: {low: 1, high: 200, log: true, choices: null}
  max_features: {low: 0.2, high: 1.0, log: false, choices: null}
tuning: {trials: 30, folds: 5, grouped: true, metric: accuracy, prune: true, parallel: 4,
  max_events: null}
