workflow: adapt
name: adapt
format_version: 1
seed: 0
reading: {}
selection:
  start: 1985
  end: null
  region: null
  min_depth_km: null
  max_depth_km: null
  min_magnitude: null
  max_magnitude: null
  event_types: []
catalog: null
catalogs: {train: 12, validation: 5, test: 10, events_per_catalog: 15000}
model: {name: packaged, colsample_bynode: 0.5, learning_rate: 0.03660595633117586,
  max_depth: 6, min_child_weight: 36.44278046510421, n_estimators: 80, reg_lambda: 1.0,
  subsample: 0.7}
search:
  max_depth: {low: 2, high: 6, log: false, choices: null}
  learning_rate: {low: 0.01, high: 0.15, log: true, choices: null}
  min_child_weight: {low: 10.0, high: 500.0, log: true, choices: null}
tuning: {trials: 6, folds: 3, grouped: true, metric: brier, prune: true, parallel: 4,
  max_events: 60000, sampler: tpe}
register: cal
