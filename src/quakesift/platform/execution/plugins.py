"""Running tasks through one of Hydra's launcher plugins, such as joblib or submitit.

Each job is given only the name of a file that holds its task. A launcher sends its function with
every job, which would otherwise carry the whole sweep each time.
"""

import os
import pickle
import shutil
import traceback
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from hydra import compose, initialize
from hydra._internal.callbacks import Callbacks
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from quakesift.errors import InputError, require

_JOB = "quakesift_job"


class LostJobError(InputError):
    """The launcher has no word from a job, which may still have done its work."""


def is_slurm(launcher: Mapping[str, Any]) -> bool:
    return str(launcher.get("_target_")).endswith("SlurmLauncher")


def check_launcher(launcher: Mapping[str, Any]) -> None:
    target = str(launcher.get("_target_"))
    require(
        target in Plugins.instance().class_name_to_class,
        f"The launcher {target} is not an installed Hydra plugin.",
    )
    require(
        not is_slurm(launcher) or shutil.which("sbatch"),
        "There is no sbatch here. Run this where SLURM takes jobs, or try "
        "hydra/launcher=submitit_local.",
    )
    for key in ("nodes", "tasks_per_node"):
        require(
            launcher.get(key, 1) == 1,
            f"hydra.launcher.{key} must be 1, or each point would run several times. For more "
            "cores, set hydra.launcher.cpus_per_task.",
        )
    require(launcher.get("n_jobs") != 0, "hydra.launcher.n_jobs cannot be 0. -1 is every core.")


def launch_all(
    launcher: Mapping[str, Any],
    folder: Path,
    function: Callable[..., Any],
    tasks: Sequence[tuple[Any, ...]],
) -> list[Future]:
    """`function(*task)` for each task, once all have ended. `folder` gets the jobs' logs."""
    # A task may hold the password of a store.
    (waiting := folder / "tasks").mkdir(0o700, parents=True, exist_ok=True)
    for number, task in enumerate(tasks):
        (waiting / str(number)).write_bytes(pickle.dumps((Path.cwd(), function, task)))
    try:
        returned = _launch(launcher, folder, partial(_job, waiting), len(tasks))
        outcomes = [partial(getattr, each, "return_value") for each in returned]
    except Exception as error:
        # A job that was killed ends submitit's wait for all the later ones.
        outcomes = [partial(_await, job, folder) for job in _submitted(error)]
        outcomes = outcomes or [partial(_lose, error)] * len(tasks)
    except BaseException as error:
        for job in _submitted(error):
            with suppress(Exception):
                job.cancel()
        shutil.rmtree(waiting, ignore_errors=True)
        raise
    futures = [_settled(outcome) for outcome in outcomes]
    shutil.rmtree(waiting, ignore_errors=True)
    for path in (*folder.iterdir(), folder):
        with suppress(OSError):
            path.rmdir()  # Hydra makes a folder for each job, and ours write elsewhere.
    return futures


def _launch(
    launcher: Mapping[str, Any], folder: Path, job: Callable[[DictConfig], Any], count: int
) -> Sequence[Any]:
    hydra = {
        "job": {"name": "quakesift", "chdir": False},
        "sweep": {"dir": str(folder).replace("${", r"\${")},
        "output_subdir": None,
    }
    quiet = [{f"override hydra/{name}_logging": "none"} for name in ("hydra", "job")]
    ConfigStore.instance().store(_JOB, {"defaults": ["_self_", *quiet], "task": 0, "hydra": hydra})
    with initialize(version_base="1.3"):
        config = compose(_JOB, return_hydra_config=True)
        OmegaConf.set_struct(config, False)
        config.hydra.launcher = dict(launcher)
        context = HydraContext(GlobalHydra.instance().config_loader(), Callbacks())
        plugin = Plugins.instance().instantiate_launcher(context, job, config)
        return plugin.launch([[f"task={number}"] for number in range(count)], initial_job_idx=0)


def _job(waiting: Path, config: DictConfig) -> Any:
    """An error is returned with its traceback as a note, since pickling would drop that."""
    home, function, task = pickle.loads((waiting / str(config.task)).read_bytes())
    os.chdir(home)
    try:
        return function(*task)
    except Exception as error:
        error.add_note(traceback.format_exc())
        return error


def _submitted(error: BaseException) -> list[Any]:
    """submitit's launcher keeps its jobs to itself, in a local variable."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        if frame.f_code.co_name == "launch" and "submitit" in frame.f_globals["__name__"]:
            return list(frame.f_locals.get("jobs", []))
    return []


def _await(job: Any, folder: Path) -> Any:
    try:
        returned = job.result()
    except Exception:
        raise LostJobError(
            f"The job {job.job_id} ended without a result, perhaps for lack of time or memory. "
            f"See its log under {folder}, and hydra.launcher.timeout_min and mem_gb."
        ) from None
    return returned.return_value


def _lose(error: Exception) -> None:
    cause = " ".join(str(error).split())[:400]
    raise LostJobError(f"The launcher failed: {type(error).__name__}: {cause}") from error


def _settled(outcome: Callable[[], Any]) -> Future:
    future: Future = Future()
    try:
        value = outcome()
    except Exception as error:
        value = error
    (future.set_exception if isinstance(value, Exception) else future.set_result)(value)
    return future
