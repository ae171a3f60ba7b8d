# @package _global_
# Train a random forest and XGBoost, register the better one, and decluster the sample with it. It
# ends with the default method's result and report.
defaults:
  - /etas: stable
  - /model: null
  - /features: five
  - /model@models.random_forest: random_forest
  - /model@models.xgboost: xgboost
  - _self_
  # It has models of its own, also with features=full.
  - override /model: null
workflow: quickstart
register: ${name}
catalogs: {train: 16, validation: 4, test: 8, events_per_catalog: 4000}
