"""The real catalog that ships with the package."""

from pathlib import Path


def sample_path() -> Path:
    """California from 1981, M ≥ 3.5, from the USGS Comprehensive Catalog (ComCat)."""
    return Path(__file__).parents[1] / "assets" / "california.csv"
