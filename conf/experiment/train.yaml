# @package _global_
# Train one estimator on simulated catalogs, test it on unseen ones, and register it. This runs if
# you name no experiment.
defaults:
  - /etas: stable
  - /model: random_forest
  - optional /search: ${model}
  - /features: five
  - _self_
workflow: train
register: ${name}
# 10, 5 and 5 simulated catalogs, or none where labelled files take their place.
catalogs: {train: null, validation: null, test: null, events_per_catalog: 3000}
