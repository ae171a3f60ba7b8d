"""Writing simulated catalogs as a CSEP catalog forecast."""

import os

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.files import atomic_path
from quakesift.io.writing.text import as_text, iso_times, write_blocks

_HEADER = b"lon,lat,mag,time_string,depth,catalog_id,event_id\n"


def write_catalog_forecast(events: pd.DataFrame, count: int, path: str | os.PathLike[str]) -> None:
    """Write the file that `csep.load_catalog_forecast` reads.

    Parameters
    ----------
    events : DataFrame
        `time`, `latitude`, `longitude`, `depth`, `magnitude` and `catalog_id`, in that id's order.
    count : int
        The number of catalogs. An empty one gets a row with only its id, or a reader would not
        know of it.
    path : path
    """
    empty = pd.DataFrame({"catalog_id": np.setdiff1d(np.arange(count), events["catalog_id"])})
    numbered = events.assign(event_id=events.groupby("catalog_id").cumcount().astype("Int64"))
    table = pd.concat([numbered, empty]).sort_values("catalog_id", kind="stable")

    def lines(block: pd.DataFrame) -> pa.Array:
        def text(name: str) -> pa.Array:
            return as_text(block[name])[0].cast(pa.string())

        columns = [text(name) for name in ("longitude", "latitude", "magnitude")]
        columns += [iso_times(block["time"], "ms", zone="")]
        columns += [text(name) for name in ("depth", "catalog_id", "event_id")]
        return pc.binary_join_element_wise(*columns, ",", null_handling="replace")

    with atomic_path(path) as temporary, temporary.open("wb") as file:
        file.write(_HEADER)
        write_blocks(table, lines, file)
