"""Which way each metric points."""

import re

_SMALLER_IS_BETTER = re.compile(
    r"brier(?!_skill)|gap|error|loss|lost|changed|false|fpr|bias|seconds|abstentions|refused|_std$"
)


def smaller_is_better(metric: str) -> bool:
    """scikit-learn's scorers negate their losses, as in neg_log_loss."""
    name = metric.rpartition("/")[2]
    is_negated = "neg_" in name and not name.endswith("_std")
    return bool(_SMALLER_IS_BETTER.search(name)) and not is_negated
