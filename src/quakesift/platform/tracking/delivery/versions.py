"""Entering a run's model in the registry, once, with words and tags that say what it is."""

from mlflow.entities import Run as StoredRun

from quakesift.platform.tracking.delivery.record import MODEL, Version
from quakesift.platform.tracking.description import as_code
from quakesift.platform.tracking.permissions import needs
from quakesift.platform.tracking.store import Store, pages, unless_it_exists

_SCORES = ("validation_accuracy", "accuracy", "ceiling_gap", "brier", "tpr", "fpr")
_SETTINGS = {"model.name": "estimator", "chosen": "estimator", "method": "method"}
_USE = (
    "Its input is a catalog: a table with time, latitude, longitude and magnitude, under these "
    "or an agency's names, and any other columns."
)


def register(store: Store, run_id: str, version: Version) -> str:
    """The model's address. A second call finds the version that the first one made."""
    client, name = store.client, version.name
    run = client.get_run(run_id)
    source = f"{run.info.artifact_uri}/{version.folder}"
    with store.lock(), needs("EDIT", f"the registered model {name}"):
        earlier = pages(client.search_model_versions, f"run_id = '{run_id}'")
        entry = next((v for v in earlier if (v.name, v.source) == (name, source)), None)
        if entry is None:
            with unless_it_exists():
                client.create_registered_model(name)
            facts = _facts(run)
            entry = client.create_model_version(
                name,
                source,
                run_id,
                facts | version.tags,
                description=version.description or _describe(run, facts),
            )
    address = f"models:/{name}/{entry.version}"
    client.set_tag(run_id, MODEL, address)
    return address


def _facts(run: StoredRun) -> dict[str, str]:
    params, metrics, tags = run.data.params, run.data.metrics, run.data.tags
    facts = {
        "workflow": params.get("workflow"),
        "user": tags.get("mlflow.user"),
        "commit": tags.get("mlflow.source.git.commit"),
        "features": params.get("features.name"),
        **{label: params[key] for key, label in _SETTINGS.items() if key in params},
        **{name: f"{metrics[name]:.4g}" for name in _SCORES if name in metrics},
    }
    return {name: value for name, value in facts.items() if value}


def _describe(run: StoredRun, facts: dict[str, str]) -> str:
    """MLflow shows this as Markdown, so users' text goes in as code."""
    what = facts.get("estimator") or facts.get("method") or facts.get("workflow", "model")
    by = f" by {as_code(facts['user'])}" if "user" in facts else ""
    scores = ", ".join(f"{name} {facts[name]}" for name in _SCORES if name in facts)
    held_out = f" Held-out scores: {scores}." if scores else ""
    return f"{as_code(what)}, trained{by} in the run {as_code(run.info.run_name)}.{held_out} {_USE}"
