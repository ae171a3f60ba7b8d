"""Single values as catalogs spell them: cells, numbers, times and magnitude scales."""
