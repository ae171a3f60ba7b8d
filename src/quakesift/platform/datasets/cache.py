"""Tables that are kept under a digest of what they were made from."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd
import pyarrow as pa
from filelock import FileLock

from quakesift.catalog.events import Events
from quakesift.declustering.scope import profile
from quakesift.files import atomic_path
from quakesift.learn.examples import examples
from quakesift.learn.features import FEATURE_SETS, FeatureSet, Named
from quakesift.platform.tracking.store import EXPERIMENTS, make_folder
from quakesift.platform.versioning.provenance import code_digest

CACHE = EXPERIMENTS / "cache"


def feature_code(feature_set: Named) -> list[object]:
    """The name and settings of a feature set, and digests of the code that computes it."""
    chosen = FeatureSet.named(feature_set)
    ours = code_digest("quakesift.learn.examples", "quakesift.declustering.scope")
    return [chosen.name, chosen.settings, ours, FEATURE_SETS.code(chosen.name)]


def labelled(catalog: pd.DataFrame, feature_set: Named) -> pd.DataFrame:
    table = examples(catalog, feature_set)
    table.attrs = catalog.attrs | {"profile": profile(Events.from_frame(catalog))}
    return table


def cached(path: Path, make: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    """Processes that want the same table wait for the first. A damaged file is made again."""
    make_folder(path.parent)
    with FileLock(path.with_suffix(".lock")):
        try:
            return pd.read_parquet(path, page_checksum_verification=True)
        except (OSError, pa.ArrowException):
            pass
        table = make()
        with atomic_path(path) as temporary:
            table.to_parquet(temporary, use_dictionary=False, write_page_checksum=True)
        return table
