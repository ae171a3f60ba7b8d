# @package _global_
# Fewer and shorter catalogs, and smaller models.
etas: {duration_days: 2000}
catalogs: {train: 20, test: 10, events_per_catalog: 1000}
tuning: {trials: 2, max_events: 4000}
scored_events: 5000
models:
  random_forest: {n_estimators: 30}
  xgboost: {n_estimators: 60}
