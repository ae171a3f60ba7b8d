name: random_forest
max_samples: 0.3
