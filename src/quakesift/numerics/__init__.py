"""Numerical tools that know nothing of earthquakes."""
