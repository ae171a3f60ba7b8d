"""From a catalog to what a hazard model takes: rates by magnitude, and maps."""
