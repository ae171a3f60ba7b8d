"""Catalogs: reading, writing, geometry and summary statistics."""
