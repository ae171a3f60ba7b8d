"""The MLflow store: reaching it, recording runs in it, and comparing them."""
