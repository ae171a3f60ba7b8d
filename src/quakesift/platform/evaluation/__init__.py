"""Scoring declustering methods on catalogs with known labels."""
