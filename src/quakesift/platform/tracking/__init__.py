"""The MLflow store: reaching it, and recording runs in it."""
