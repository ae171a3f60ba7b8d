"""Choosing the version to promote, and warning if it is worse than the one that it replaces."""

import re

from quakesift.errors import InputError, require, warn
from quakesift.evaluation.paired import Difference
from quakesift.platform.config.schema import check_name
from quakesift.platform.evaluation.direction import smaller_is_better
from quakesift.platform.models import registry
from quakesift.platform.review.compare import belongs_to
from quakesift.platform.review.pairing import CatalogScores, caution, units
from quakesift.platform.review.ranking import Entry, rank, settle_metric, size
from quakesift.platform.review.versions import evaluated, rank_entries, version_entries
from quakesift.platform.tracking.delivery.record import MODEL, MODEL_FOLDER, Version
from quakesift.platform.tracking.delivery.versions import register
from quakesift.platform.tracking.store import ROLE, Store, find_run, store_errors

BEST = "best"
_VALIDATION = "validation_accuracy"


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
        # A choice by the test catalogs would use them up.
        if any(_VALIDATION in each["metrics"] for each in versions):
            default = _VALIDATION
        chosen, reason = _best(store, versions, metric, default, evaluation)
    else:
        number = int(registry.find_version(store, f"{name}/{which}").version)
        chosen = next(each for each in versions if each["version"] == number)
    metric = settle_metric(store, [chosen, *filter(None, [before])], metric, default)
    if evaluation and (doubt := _behind_a_method(store, chosen, evaluation, metric)):
        warn(doubt)
    done = registry.promote(name, str(chosen["version"]), alias, to)
    is_new = before and chosen["uri"] not in (before["uri"], before["promoted_from"])
    if before and is_new and (doubt := _doubt(store, chosen, before, metric)):
        undo = f"quakesift models promote {before['name']} {before['version']} {alias}"
        warn(f"{doubt} `{undo}` goes back.")
    return done + reason


def _best(
    store: Store, versions: list[Entry], metric: str | None, default: str, evaluation: str | None
) -> tuple[Entry, str]:
    """The best version, and a sentence that says by which score."""
    require(versions, "That model has no versions.")
    ranking = rank_entries(store, versions, metric, default)
    require(
        ranking.ranked,
        f"No version of {versions[0]['name']} has the metric {ranking.metric}"
        f"{' in that evaluation' if evaluation else '. Name another with --metric'}.",
    )
    if ranking.warning:
        warn(ranking.warning)
    if lacking := len(versions) - len(ranking.ranked):
        warn(f"Passed over, for lack of {ranking.metric}: {lacking} of {len(versions)} versions.")
    chosen = ranking.ranked[0]
    score = chosen["metrics"][ranking.metric]
    reason = f" It is the best of {len(ranking.ranked)} by {ranking.metric}, {score:.4g}"
    if evaluation:
        reason += f", in the evaluation {chosen['scored_by'][:8]}"
    elif not metric and ranking.metric != _VALIDATION:
        reason += ". That is its test score, as no version has one on validation catalogs"
    return chosen, f"{reason}. {caution([chosen], ranking.metric) or ''}".rstrip()


def _behind_a_method(store: Store, chosen: Entry, evaluation: str, metric: str) -> str | None:
    """The best version of a model may still be worse than a method that needs no model."""
    rows = evaluated(store, evaluation, chosen["name"])
    ranked = rank([each for each in rows if not each["model"]], metric, None)[0]
    if not ranked or metric not in chosen["metrics"]:
        return None
    rival, sign = ranked[0], -1 if smaller_is_better(metric) else 1
    if sign * size(chosen, metric) >= sign * size(rival, metric):
        return None
    paired = CatalogScores(store, metric).difference(chosen, rival)
    noise = f" The difference is {_against_noise(paired)}." if paired and paired.interval else ""
    return (
        f"In that evaluation {rival['method']} did better than {chosen['uri']}: {metric} "
        f"{size(rival, metric):.4g} against {size(chosen, metric):.4g}.{noise}"
    )


def _against_noise(paired: Difference) -> str:
    noise = "within" if paired.verdict() == "within noise" else "beyond"
    return f"{paired.mean:+.2g} (95% interval {paired.interval}), which is {noise} noise"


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
        shared = f"On {paired.catalogs} {units(metric)}"
        return f"{lead} {shared} the difference is {_against_noise(paired)}."
    is_worse = sign * size(new, metric) < sign * size(old, metric)
    data = "validation_data" if metric.startswith("validation_") else "test_data"
    if new[data] == old[data]:
        return lead if is_worse else None
    return (
        f"{new['uri']} {'seems' if is_worse else 'may be'} worse than {old['uri']}, which it "
        f"replaces: {values}, but on different catalogs. Score both with experiment=evaluate."
    )
