"""What the model is: triggering, the background map, and the parts of the full form."""

from quakesift.etas.model.triggering import GutenbergRichter, Triggering, omori_integral

__all__ = ["GutenbergRichter", "Triggering", "omori_integral"]
