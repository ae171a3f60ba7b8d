# The whole configuration of the stages in dvc.yaml that start `--from params.yaml`.
workflow: pipeline
name: pipeline
seed: 0
register: pipeline
catalog: data/california.csv
reading: {}
selection: {}
etas:
  mc: [2.0, 3.0]
  b: [0.8, 1.0]
  max_magnitude: 7.5
  duration_days: 2000
  rate_per_day: [1.0, 3.0]
  A: null
  alpha: [1.8421, 2.4177]
  c: [1.0e-08, 1.0]
  p: [1.0, 1.3]
  D: 0.1
  gamma: 2.3026
  q: [1.25, 1.75]
  background: diffuse
catalogs: {train: 10, validation: 5, test: 5, events_per_catalog: 3000}
features: {name: forest}
model: {name: random_forest, max_samples: 0.3, n_estimators: 100, min_samples_leaf: 20}
search:
  min_samples_leaf: {low: 1, high: 200, log: true}
  max_features: {low: 0.2, high: 1.0}
tuning: {trials: 0}
