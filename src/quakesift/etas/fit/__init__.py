"""Estimating the model from a catalog."""

from typing import Any


def __getattr__(name: str) -> Any:
    """The classic fit is imported on first use, since the stored fit builds on this package."""
    if name not in ("FitSettings", "fit_events"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from quakesift.etas.fit import classic

    return getattr(classic, name)
