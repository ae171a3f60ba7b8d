"""Features, estimators, metrics and the saved-model format."""
