# @package _global_
catalogs: {train: 10, test: 5, events_per_catalog: 2000}
tuning: {trials: 3, max_events: 4000}
models:
  random_forest: {n_estimators: 30}
  xgboost: {n_estimators: 60}
