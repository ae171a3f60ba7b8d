"""Catalogs with known labels, and their cache."""
