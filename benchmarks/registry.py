"""How often the paired test, and the warning of a catalog out of range, raise a false alarm."""

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.declustering.scope import Scope, profile
from quakesift.etas.simulation import simulate_world
from quakesift.evaluation.paired import paired_difference
from quakesift.learn.examples import LABEL, examples, pool
from quakesift.learn.features import FeatureSet
from quakesift.platform.config.compose import load_config
from quakesift.platform.training.estimator import fit_model

FORESTS, TRAIN, TEST, DRAWS = 12, 10, 150, 4000


def accuracies(catalogs: list[pd.DataFrame]) -> np.ndarray:
    """A row for each test catalog, and a column for each forest. Only their seeds differ."""
    tables = [examples(catalog, "forest") for catalog in catalogs]
    train, test = pool(tables[:TRAIN], 3000, 0), pool(tables[TRAIN:], None, 0)
    forest, columns = load_config([]).model, []
    for seed in range(FORESTS):
        model, _ = fit_model(forest, FeatureSet(), train, seed)
        right = (model.predict(test) >= 0.5) == test[LABEL]
        columns.append(right.groupby(test["catalog"]).mean())
    return np.transpose(columns)


def called_worse(scores: np.ndarray, catalogs: int, models: int) -> float:
    rng, called = np.random.default_rng(0), []
    for _ in range(DRAWS // (models - 1)):
        met = scores[rng.integers(TEST, size=catalogs)][:, rng.permutation(FORESTS)[:models]]
        best, *others = map(pd.Series, met.T[np.argsort(-met.mean(axis=0))])
        called += [paired_difference(each, best, models).verdict() == "worse" for each in others]
    return float(np.mean(called))


def called_outside(profiles: list[dict[str, float]], catalogs: int) -> float:
    rng, called = np.random.default_rng(0), []
    for _ in range(DRAWS):
        new, *known = (profiles[n] for n in rng.permutation(len(profiles))[: catalogs + 1])
        called.append(bool(Scope.of(known).outside(new)))
    return float(np.mean(called))


def main() -> None:
    world = load_config(["etas=small", "etas.duration_days=500"]).etas
    catalogs = [simulate_world(world, (1, n), posterior=False) for n in range(TRAIN + TEST)]
    scores = accuracies(catalogs)
    means = scores.mean(axis=0)
    print(f"The forests' accuracies span {100 * np.ptp(means):.2f} points. Called worse:")
    for kind, table in (("made equal", scores - means), ("as trained", scores)):
        for models in (2, 6):
            shares = (f"{called_worse(table, n, models):.1%} on {n}" for n in (3, 5, 10, 20))
            print(f"{models} forests {kind}: {', '.join(shares)} catalogs")
    profiles = [profile(Events.from_frame(catalog)) for catalog in catalogs]
    for count in (3, 10, 30):
        print(f"Trained on {count} catalogs: {called_outside(profiles, count):.1%} called outside")


if __name__ == "__main__":
    main()
