"""Training a forecaster on a catalog, and scoring it beside its rivals."""
