# The depth of the added trees, and how cautiously they learn.
max_depth: {low: 2, high: 6}
learning_rate: {low: 0.01, high: 0.15, log: true}
min_child_weight: {low: 10.0, high: 500.0, log: true}
