# @package _global_
# Adapt the default method to catalog=FILE, and say whether that helps. The test is on look-alikes,
# which are simulated catalogs that resemble yours.
defaults:
  - /model: packaged
  - optional /search: ${model}
  - _self_
workflow: adapt
register: ${name}
tuning: {trials: 6, folds: 3, metric: brier, max_events: 60000}
