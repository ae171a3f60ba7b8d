"""Forecasts of how many earthquakes a region will have, and where, from an ETAS fit."""
