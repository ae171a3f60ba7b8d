"""Forecasts of strong aftershocks at any time and in any region, learned from real sequences."""
