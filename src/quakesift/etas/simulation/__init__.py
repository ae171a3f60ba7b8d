"""Labelled synthetic catalogs, and the best accuracy that they allow."""

from quakesift.etas.simulation.catalogs import ceiling, simulate_world

__all__ = ["ceiling", "simulate_world"]
