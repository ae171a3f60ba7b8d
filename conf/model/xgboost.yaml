# Boosted trees, by XGBoost.
name: xgboost
