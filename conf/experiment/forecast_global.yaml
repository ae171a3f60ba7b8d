# @package _global_
# Train the packaged aftershock forecast on catalog=FILE of the whole globe. The command that made
# it is in `experiments/forecast_global/dvc.yaml`.
workflow: forecast
register: ${name}
test_from: "2015-01-01"
mainshocks:
  start: "1974-01-01"
  always_magnitude: 5.8
  # Southern California, Italy, Turkey and Japan, whose own catalogs test how well it carries over.
  except_in: [[-122, -114, 32, 37], [6, 19, 36, 47.5], [25, 45, 35, 43], [122, 150, 24, 46]]
notes:
  - The events are from the USGS's ComCat, which is in the public domain.
  - It learned from reviewed catalogs. In the first hours a live one has fewer events and rougher magnitudes.
counted_from: 5.0
learner: {max_depth: 5, learning_rate: 0.04, min_child_weight: 20.0}
search:
  penalty: {low: 10.0, high: 300.0, log: true}
  larger_penalty: {low: 100.0, high: 10000.0, log: true}
  trees: {choices: [0, 200]}
tuning: {trials: 6, folds: 3, metric: brier, prune: false}
