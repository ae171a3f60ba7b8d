# @package _global_
# Adjust the global aftershock forecast to catalog=FILE, and score both beside their rivals.
workflow: forecast
register: ${name}
start_from: global
mainshocks: {min_magnitude: 4.5}
search:
  penalty: {low: 30.0, high: 30000.0, log: true}
  larger_penalty: {low: 300.0, high: 30000.0, log: true}
tuning: {trials: 8, folds: 3, metric: brier, prune: false}
