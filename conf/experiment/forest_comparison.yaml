# @package _global_
# Compare six methods with one to five features, after Aden-Antoniów, Frank & Seydoux (2022). With
# size=paper it takes their 200 catalogs.
defaults:
  - /etas: table1
  - /model@models.kmeans: kmeans
  - /model@models.gmm: gmm
  - /model@models.svc: svc
  - /model@models.random_forest: random_forest
  - /model@models.xgboost: xgboost
  # Tuning would show the cluster methods the labels.
  - /search@searches.kmeans: null
  - /search@searches.gmm: null
  - /search@searches.svc: svc
  - /search@searches.random_forest: random_forest
  - /search@searches.xgboost: xgboost
  - _self_
  - /size: quick
workflow: forest_comparison
register: ${name}
catalogs: {train_posterior: false}
