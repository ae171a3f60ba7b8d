# @package _global_
# Train the default method's packaged model on every world. Boosted trees learn to correct the
# probabilities of the full form of ETAS.
defaults:
  - /coverage: all
  - _self_
workflow: learned
features: {name: full}
model: {name: xgboost, n_estimators: 250, start_from: log_odds, subsample: 0.7}
search:
  max_depth: {low: 4, high: 8}
  learning_rate: {low: 0.02, high: 0.15, log: true}
  min_child_weight: {low: 5.0, high: 300.0, log: true}
  colsample_bynode: {low: 0.2, high: 0.8}
tuning: {trials: 6, folds: 3, metric: brier, max_events: 150000}
