# @package _global_
# Run one stage of the DVC pipeline in `dvc.yaml`. `quakesift data init` starts a workspace's
# `params.yaml` from these values.
defaults:
  - train
  - _self_
workflow: pipeline
seed: 0
catalog: data/california.csv
reading: {}
selection: {}
catalogs: {train: 10, validation: 5, test: 5}
model: {n_estimators: 100, min_samples_leaf: 20}
tuning: {trials: 0}
