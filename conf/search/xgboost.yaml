# The depth of the trees, how cautiously they learn, and the share of the events that each sees.
max_depth: {low: 2, high: 8}
learning_rate: {low: 0.02, high: 0.3, log: true}
min_child_weight: {low: 1.0, high: 100.0, log: true}
subsample: {low: 0.5, high: 1.0}
