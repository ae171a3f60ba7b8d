# The store at `MLFLOW_TRACKING_URI` if that is set, and otherwise SQLite under `experiments/store`.
# This is the default.
tags: {}
