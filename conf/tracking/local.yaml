# MLFLOW_TRACKING_URI if it is set, and otherwise SQLite under experiments/store.
tags: {}
