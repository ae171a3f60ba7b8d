"""One configuration's workflow as one tracked run."""

from collections.abc import Mapping
from typing import NamedTuple

from quakesift.platform.config.schema import RunConfig
from quakesift.platform.config.workflows import workflow_module
from quakesift.platform.tracking.run import Run, tracked
from quakesift.platform.tracking.store import Store


class Outcome(NamedTuple):
    """`failures` counts the points of a sweep that did not finish, and `unsent` the runs that
    wait for `quakesift push`.
    """

    run_id: str
    metrics: dict[str, float]
    summary: str
    failures: int = 0
    unsent: int = 0


def run_workflow(config: RunConfig, store: Store, tags: Mapping[str, str], name: str) -> Run:
    with tracked(config, store, tags, name) as run:
        workflow_module(config.workflow).run(config, run)
    return run


def outcome_of(run: Run, failures: int = 0, unsent: int = 0) -> Outcome:
    pages = [f"Page: {page}" for page in run.pages[:1]]
    if len(run.pages) > 1:
        pages = [f"Pages: {len(run.pages)} in {run.pages[0].parent}"]
    lines = [*run.summary, *pages, f"Files: {run.folder}", f"Run: {run.location}"]
    return Outcome(run.id, run.metrics, "\n".join(lines), failures, unsent + (not run.is_sent))
