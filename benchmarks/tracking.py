"""What tracking adds to a 30-trial random forest study, at the size of `experiment=tune`.

Each trial's cross-validation is timed as it runs, and all the rest of the tracked run counts as
overhead: MLflow's records, the stored study and Optuna's sampling. Both then see the same state of
the machine. The store exists beforehand, and trials run one at a time in this process.
"""

import os
import tempfile
import time
from contextlib import chdir

import optuna
import pandas as pd

from quakesift.learn.examples import pool
from quakesift.platform.config.compose import load_config
from quakesift.platform.datasets.simulated import recipes
from quakesift.platform.tracking.run import tracked
from quakesift.platform.tracking.store import Store
from quakesift.platform.tuning import space, trials


def main() -> None:
    config = load_config(["experiment=tune", "tuning.trials=30", "execution=serial"])
    sources = recipes(config.etas, config.catalogs.train, config.seed, "train")
    tables = (recipe.examples(config.features.name) for recipe in sources)
    table = pool(tables, config.catalogs.events_per_catalog, config.seed)
    store = Store.open("sqlite:///store/mlflow.db", create=True)
    store.experiment_id(config.name)
    fitting_s = []

    def timed(problem: space.Problem, trial: optuna.Trial) -> pd.DataFrame:
        start = time.perf_counter()
        scores = space.cross_validate(problem, trial)
        fitting_s.append(time.perf_counter() - start)
        return scores

    trials.cross_validate = timed
    start = time.perf_counter()
    with tracked(config, store) as run:
        trials.tune(run, table, config.features.names, config.model, config.search, config.tuning)
    whole_s, bare_s = time.perf_counter() - start, sum(fitting_s)

    print("| Trials | Events | Cross-validation alone (s) | Tracked study (s) | Added |")
    print("|---|---|---|---|---|")
    cells = len(fitting_s), f"{len(table):,}", f"{bare_s:.1f}", f"{whole_s:.1f}"
    print(f"| {' | '.join(map(str, cells))} | {whole_s / bare_s - 1:.1%} |")


if __name__ == "__main__":
    os.environ.pop("QUAKESIFT_OPTUNA_URI", None)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        main()
