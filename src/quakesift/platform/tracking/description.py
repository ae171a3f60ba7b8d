"""The words that MLflow's interface shows beside a run: its result, key settings and summary."""

from collections.abc import Mapping, Sequence

from quakesift.platform.config.passwords import redact

# The tag that MLflow shows as a run's description, in Markdown.
DESCRIPTION = "mlflow.note.content"
_LONGEST = 4500  # Older servers take 5,000 characters in a tag.
_SCORES = {"validation_accuracy": "Validation accuracy", "accuracy": "Test accuracy"}
_KEY_SETTINGS = ("catalog", "selection.", "features.name", "model.", "method", "chosen", "seed")


def describe_run(
    headline: str, metrics: Mapping[str, float], params: Mapping[str, str], summary: Sequence[str]
) -> str:
    """The first line is all that the table of runs has room for."""
    scores = [f"{words} {metrics[name]:.2%}." for name, words in _SCORES.items() if name in metrics]
    settings = [
        f"{key}={value}"
        for key, value in params.items()
        if any(key == each or (each[-1] == "." and key.startswith(each)) for each in _KEY_SETTINGS)
        and value not in ("null", "[]")
    ]
    first = as_code(headline) if headline.strip() else " ".join(scores)
    # Indented lines are code in Markdown, so users' text stays text.
    lines = redact("\n".join([", ".join(settings), *summary])).splitlines()
    block = "\n".join(f"    {line}" for line in lines)
    return f"{first}\n\n{block}".strip("\n")[:_LONGEST]


def as_code(text: str) -> str:
    """Users' text within a line of Markdown."""
    return f"`{' '.join(redact(text).replace('`', ' ').split())[:500]}`"
