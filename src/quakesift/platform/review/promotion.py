"""Choosing the version to promote, and warning if it is worse than the one that it replaces."""

import re

from quakesift.errors import InputError, require, warn
from quakesift.platform.config.schema import check_name
from quakesift.platform.models import registry
from quakesift.platform.review.compare import belongs_to
from quakesift.platform.review.pairing import CatalogScores
from quakesift.platform.review.ranking import Entry, settle_metric, size, smaller_is_better
from quakesift.platform.review.versions import rank_entries, version_entries
from quakesift.platform.tracking.delivery.record import MODEL, MODEL_FOLDER, Version
from quakesift.platform.tracking.delivery.versions import register
from quakesift.platform.tracking.store import ROLE, Store, find_run, store_errors

BEST = "best"


@store_errors()
def promote(
    name: str,
    which: str,
    alias: str,
    to: str | None = None,
    metric: str | None = None,
    evaluation: str | None = None,
) -> str:
    """`which` is a version, `best`, or a run's id. A sweep or an evaluation stands for its best."""
    registry.check_alias(alias)
    store, default = Store.open(), "accuracy"
    among = None
    if re.fullmatch(r"[0-9a-f]{6,32}", which):
        run = find_run(store, which)
        if run.data.params.get("workflow") == "evaluate":
            which, evaluation = BEST, run.info.run_id
        elif run.data.tags.get(ROLE) == "sweep":
            which, among = BEST, {r.info.run_id for r in store.runs() if belongs_to(r, [run])}
        else:
            which = _version_of(store, name, run.info.run_id)
    versions = version_entries(store, name, evaluation)
    rivals = versions
    if to is not None and to != name:
        exists = to in registry.registered_models(store)
        rivals = version_entries(store, to, evaluation) if exists else []
    before = next((each for each in rivals if alias in each["aliases"]), None)
    reason = ""
    if which == BEST:
        if among is not None:
            versions = [each for each in versions if each["run_id"] in among]
            require(versions, f"No point of that sweep registered a version of {name}.")
            # As in `compare`: a choice among a sweep's points would use up the test catalogs.
            if all("validation_accuracy" in each["metrics"] for each in versions):
                default = "validation_accuracy"
        ranking = rank_entries(store, versions, metric, default)
        require(
            ranking.ranked,
            f"No version of {name} has the metric {ranking.metric}"
            f"{' in that evaluation' if evaluation else '. Name another with --metric'}.",
        )
        if ranking.warning:
            warn(ranking.warning)
        if lacking := len(versions) - len(ranking.ranked):
            warn(
                f"Passed over, for lack of {ranking.metric}: {lacking} of {len(versions)} versions."
            )
        chosen = ranking.ranked[0]
        score = chosen["metrics"][ranking.metric]
        reason = f" It is the best of {len(ranking.ranked)} by {ranking.metric}, {score:.4g}."
    else:
        number = int(registry.find_version(store, f"{name}/{which}").version)
        chosen = next(each for each in versions if each["version"] == number)
    metric = settle_metric(store, [chosen, *filter(None, [before])], metric, default)
    done = registry.promote(name, str(chosen["version"]), alias, to)
    is_new = before and chosen["uri"] not in (before["uri"], before["promoted_from"])
    if before and is_new and (doubt := _doubt(store, chosen, before, metric)):
        undo = f"quakesift models promote {before['name']} {before['version']} {alias}"
        warn(f"{doubt} `{undo}` goes back.")
    return done + reason


def _version_of(store: Store, name: str, run_id: str) -> str:
    """A model that stayed with its run is registered now."""
    check_name("model", name)
    if own := [v for v in registry.versions_of(store, name) if v.run_id == run_id]:
        return str(max(int(each.version) for each in own))
    run = store.client.get_run(run_id)
    if address := run.data.tags.get(MODEL):
        other = " ".join(address.removeprefix("models:/").rsplit("/", 1))
        raise InputError(
            f"That run's model is {address}, not a version of {name}. Use `quakesift models "
            f"promote {other} ALIAS`, with `--to {name}` to copy it."
        )
    has_model = MODEL_FOLDER in (each.path for each in store.client.list_artifacts(run_id))
    require(
        has_model and run.info.status == "FINISHED", f"The run {run_id[:8]} has no finished model."
    )
    return register(store, run_id, Version(name)).rpartition("/")[2]


def _doubt(store: Store, new: Entry, old: Entry, metric: str) -> str | None:
    if metric not in old["metrics"]:
        return None
    if metric not in new["metrics"]:
        return f"{new['uri']} has no {metric}, so it may be worse than {old['uri']}."
    sign = -1 if smaller_is_better(metric) else 1
    values = f"{metric} {size(new, metric):.4g} against {size(old, metric):.4g}"
    lead = f"{new['uri']} is worse than {old['uri']}, which it replaces: {values}."
    if paired := CatalogScores(store, metric).difference(new, old):
        if sign * paired.mean >= 0:
            return None
        if paired.catalogs == 1:
            return f"{lead} One shared catalog cannot tell that from noise."
        noise = "within" if paired.verdict() == "within noise" else "beyond"
        return (
            f"{lead} On {paired.catalogs} shared catalogs the difference is {paired.mean:+.2g} "
            f"(95% interval {paired.interval}), which is {noise} noise."
        )
    is_worse = sign * size(new, metric) < sign * size(old, metric)
    data = "validation_data" if metric.startswith("validation_") else "test_data"
    if new[data] == old[data]:
        return lead if is_worse else None
    return (
        f"{new['uri']} {'seems' if is_worse else 'may be'} worse than {old['uri']}, which it "
        f"replaces: {values}, but on different catalogs. Score both with experiment=evaluate."
    )
