# @package _global_
# Do the same as `train`, after choosing the estimator's settings by cross-validation.
defaults:
  - train
  - _self_
tuning: {trials: 30}
