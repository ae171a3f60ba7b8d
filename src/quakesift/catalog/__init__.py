"""Earthquakes in memory: events, their status, geometry and regions."""
