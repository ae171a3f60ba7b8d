# A random forest, as in Aden-Antoniów, Frank & Seydoux (2022).
name: random_forest
max_samples: 0.3
