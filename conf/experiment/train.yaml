# @package _global_
# Train one estimator on simulated catalogs, test it on unseen ones, and register it.
defaults:
  - /etas: small
  - /features: five
  - /model: random_forest
  - optional /search: ${model}
  - _self_
workflow: train
register: ${name}
catalogs: {train: 10, validation: 5, test: 5, events_per_catalog: 3000}
