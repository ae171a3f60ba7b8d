"""Forecasts of aftershocks. `run.py` and `loading.py` serve every kind of model."""
