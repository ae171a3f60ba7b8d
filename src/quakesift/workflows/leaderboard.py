"""Every method on the same unseen catalogs of each world, and the model with a world left out."""

from dataclasses import dataclass, field

import pandas as pd

from quakesift.declustering.methods import METHODS
from quakesift.declustering.methods.learned import PACKAGED_MODEL
from quakesift.errors import require, unknown
from quakesift.evaluation.scoring import find_peer
from quakesift.learn.examples import POSTERIOR, pool
from quakesift.learn.model import Model
from quakesift.platform.config.schema import check_name
from quakesift.platform.datasets.draws import log_draws
from quakesift.platform.datasets.simulated import fill_cache, log_catalogs, recipes
from quakesift.platform.evaluation.leaderboard import Entry, score_entry
from quakesift.platform.tracking.run import Run
from quakesift.platform.training.estimator import ModelConfig, fit_model, score_catalogs
from quakesift.report.plots.leaderboard import plot_gaps
from quakesift.report.tables import text_table
from quakesift.workflows.learned import WorldsConfig, world_splits

_HEADLINE = [
    "accuracy",
    "ceiling_gap",
    "largest_accuracy",
    "mainshock_accuracy",
    "brier",
    "count_error_size",
    "b_bias",
    "cpu_seconds",
]
_LARGE_ENOUGH = 2000


@dataclass(frozen=True)
class BenchmarkGroup:
    """Methods that meet the same test catalogs of each world.

    Parameters
    ----------
    methods
        The names of the methods.
    catalogs
        How many catalogs of each world they meet.
    prefer_under
        Catalogs of this many events or more are taken last, the smallest first.
    with_peers
        Whether the `peers` take part too.
    """

    methods: list[str]
    catalogs: int
    prefer_under: int | None = None
    with_peers: bool = False

    def __post_init__(self) -> None:
        require(self.methods and self.catalogs >= 1, "A group needs a method and a catalog.")
        for method in self.methods:
            if method not in METHODS:
                raise unknown("method", method, METHODS)


@dataclass(frozen=True, kw_only=True)
class Config(WorldsConfig):
    """The keys of `experiment=leaderboard`.

    Parameters
    ----------
    heats
        Groups of methods, by name. Those of one group meet the same catalogs.
    peers
        Other people's methods, by name. Each is `module:function`, for a function from a catalog to
        its probabilities.
    left_out_events
        The packaged model is trained again without each world in turn, on this many events of each
        catalog. 0 skips that.
    """

    heats: dict[str, BenchmarkGroup]
    peers: dict[str, str] = field(default_factory=dict)
    left_out_events: int = 400

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.heats, "heats is empty.")
        require(self.left_out_events >= 0, "left_out_events cannot be negative.")
        for name in (*self.heats, *self.peers):
            check_name("heat or peer", name)
        for name, address in self.peers.items():
            require(name not in METHODS, f"The peer {name} has the name of one of our methods.")
            find_peer(address)


def run(config: Config, run: Run) -> None:
    count = max(group.catalogs for group in config.heats.values())
    tests = {
        name: recipes(world, count, config.seed, "test", name)
        for name, world in config.worlds.items()
    }
    fill_cache(run, [recipe for each in tests.values() for recipe in each], None)
    sizes = {}
    for name, each in tests.items():
        facts = log_catalogs(run, name, "test", (recipe.catalog() for recipe in each))
        log_draws(run, name, config.worlds[name], facts)
        sizes[name] = facts["n_events"]
    for name, group in config.heats.items():
        run.note(f"Group {name}: {group.catalogs} catalogs of each world.")
        methods = {m: m for m in group.methods} | (config.peers if group.with_peers else {})
        entries = {
            (world, number, label): Entry(method, tests[world][number])
            for world in tests
            for number in _choose(sizes[world], group)
            for label, method in methods.items()
        }
        scores = pd.DataFrame(
            run.workers.map(score_entry, list(entries.values()), f"Group {name}"),
            pd.MultiIndex.from_tuples(entries, names=["world", "catalog", "method"]),
        ).reset_index()
        _log_group(run, name, scores)
    if config.left_out_events and len(config.worlds) > 1:
        table = _leave_one_world_out(config, run)
        run.log_table("leave_one_world_out", table)
        run.say(f"Points below the ceiling, by training set:\n{text_table(table)}")


def _choose(sizes: pd.Series, group: BenchmarkGroup) -> list[int]:
    order = (
        sizes.index
        if group.prefer_under is None
        else sizes.clip(group.prefer_under - 1).argsort(kind="stable")
    )
    return [int(number) for number in list(order)[: group.catalogs]]


def _log_group(run: Run, name: str, scores: pd.DataFrame) -> None:
    """A catalog that any method refused is left out of every method's means."""
    run.log_table(f"{name}_catalogs", scores, publish=False)
    refused = scores.groupby(["world", "catalog"])["refused"].transform("max") > 0
    require(not refused.all(), f"Every catalog of the group {name} was refused by some method.")
    if refused.any():
        run.say(f"{name}: {int(scores['refused'].sum())} refusals; those catalogs are left out.")
    scores = scores[~refused].drop(columns=["catalog", "refused"])
    scores["count_error_size"] = scores["count_error"].abs()
    worst = scores["ceiling_gap"].where(scores["events"] > _LARGE_ENOUGH)
    by_world = scores.groupby(["world", "method"], sort=False)
    table = by_world.mean().assign(
        catalogs=by_world.size(), worst_gap=worst.groupby([scores["world"], scores["method"]]).max()
    )
    run.log_table(name, table.reset_index())
    overall = table.groupby("method", sort=False).mean().reindex(columns=_HEADLINE)
    for method, row in overall.iterrows():
        run.log_metrics(row.to_dict(), prefix=f"{name}/{method}/")
    run.say(f"{name}, mean over worlds:\n{text_table(overall.reset_index())}")
    with run.figure(name, columns=2) as (first, second):
        second.remove()
        first.set_subplotspec(first.get_gridspec()[:])
        plot_gaps(first, table["ceiling_gap"].unstack(sort=False))


def _leave_one_world_out(config: Config, run: Run) -> pd.DataFrame:
    """Scored on validation catalogs, whose features the model's own experiment has cached."""
    packaged = Model.load(PACKAGED_MODEL)
    estimator, features = ModelConfig.from_config(packaged.metadata["estimator"]), packaged.features
    train, validation = (
        world_splits(config, run, split, features) for split in ("train", "validation")
    )
    pooled = {
        name: pool(split, config.left_out_events, config.seed) for name, split in train.items()
    }

    def trained_without(world: str | None) -> Model:
        run.note(f"Training {f'without {world}' if world else 'on every world'}.")
        table = pd.concat([part for name, part in pooled.items() if name != world])
        return fit_model(estimator, features, table, config.seed, POSTERIOR)[0]

    complete = trained_without(None)
    return pd.DataFrame(
        {
            "world": world,
            "with_it": score_catalogs(complete, split)["ceiling_gap"].mean(),
            "without_it": score_catalogs(trained_without(world), split)["ceiling_gap"].mean(),
        }
        for world, split in validation.items()
    )
