# The size of the leaves, and the share of the features that a split sees.
min_samples_leaf: {low: 1, high: 200, log: true}
max_features: {low: 0.2, high: 1.0}
