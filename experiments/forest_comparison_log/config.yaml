workflow: forest_comparison
name: forest_comparison_log
format_version: 1
seed: 0
etas:
  mc: [2.0, 3.0]
  b: [0.8, 1.0]
  max_magnitude: 7.5
  duration_days: 8000
  events: 3000
  rate_per_day: [1.0, 3.0]
  branching_ratio: 0.6
  A: [0.12, 0.18]
  alpha: [1.8421, 2.4177]
  c: [1.0e-08, 1.0, log]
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
catalogs:
  train: 50
  validation: 0
  test: 50
  events_per_catalog: 2000
  train_posterior: false
  test_posterior: false
  train_files: []
  validation_files: []
  test_files: []
  label: true_background
  reading: {}
register: forest_comparison_log
models:
  kmeans: {name: kmeans, init: eta, n_init: 3, whiten: true}
  gmm: {name: gmm, covariance_type: auto, reg_covar: 0.001}
  svc: {name: svc, C: 0.2398193430943115}
  random_forest: {name: random_forest, max_depth: null, max_features: 0.6284794789018627,
    max_samples: 0.3, min_samples_leaf: 15, n_estimators: 50}
  xgboost: {name: xgboost, colsample_bynode: 1.0, learning_rate: 0.08529895446868127,
    max_depth: 5, min_child_weight: 2.3362789638732875, n_estimators: 200, reg_lambda: 1.0,
    start_from: null, subsample: 0.6932192394013443}
searches:
  svc:
    C: {low: 0.0001, high: 100.0, log: true, choices: null}
  random_forest:
    min_samples_leaf: {low: 1, high: 200, log: true, choices: null}
    max_features: {low: 0.2, high: 1.0, log: false, choices: null}
  xgboost:
    max_depth: {low: 2, high: 8, log: false, choices: null}
    learning_rate: {low: 0.02, high: 0.3, log: true, choices: null}
    min_child_weight: {low: 1.0, high: 100.0, log: true, choices: null}
    subsample: {low: 0.5, high: 1.0, log: false, choices: null}
tuning: {trials: 3, folds: 5, grouped: true, metric: accuracy, prune: true, parallel: 4,
  max_events: 12000, sampler: tpe}
short_days: 500.0
scored_events: 10000
