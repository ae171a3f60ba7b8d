"""The real catalog that ships with the package."""

from pathlib import Path


def sample_path() -> Path:
    """The path of the packaged catalog: California from 1981, M ≥ 3.5.

    Returns
    -------
    pathlib.Path
        A CSV file, cut from the USGS Comprehensive Catalog (ComCat).

    Examples
    --------
    >>> import quakesift
    >>> len(quakesift.read_catalog(quakesift.sample_path()))
    7894
    """
    return Path(__file__).parents[1] / "assets" / "california.csv"
