"""Registered models, and what plain MLflow loads from them."""
