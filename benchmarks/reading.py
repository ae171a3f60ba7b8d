"""Time and memory of reading and writing catalogs, beside ObsPy and plain pandas.

Run it where ObsPy is installed. Each measurement is the best of three in a fresh process, after
imports. Memory is the growth of the process's peak, as Linux reports it.
"""

import multiprocessing
import re
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from quakesift import read_catalog, write_catalog


def invented(n: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "time": pd.to_datetime(np.sort(rng.integers(4e11, 17e11, n)), unit="ms", utc=True),
            "latitude": rng.uniform(32, 37, n).round(4),
            "longitude": rng.uniform(-121, -114, n).round(4),
            "depth": rng.uniform(0, 20, n).round(2),
            "magnitude": (1 + rng.exponential(0.43, n)).round(2),
            "magnitude_type": "ml",
            "event_type": "earthquake",
            "id": [f"ci{at:08}" for at in range(n)],
        }
    )


def peak_mb() -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def read_once(reader: str, path: Path, n: int) -> tuple[float, float]:
    if reader == "ObsPy":
        import obspy
    before, start = peak_mb(), time.perf_counter()
    if reader == "ObsPy":
        events = obspy.read_events(path, format="QUAKEML")
    elif reader == "pandas":
        events = pd.read_csv(path, parse_dates=["time"])
    else:
        events = read_catalog(path)
    seconds = time.perf_counter() - start
    assert len(events) == n
    return seconds, peak_mb() - before


def measure(reader: str, path: Path, n: int) -> tuple[float, float]:
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        return min(pool.submit(read_once, reader, path, n).result() for _ in range(3))


def main() -> None:
    cases = [
        ("xml", 10_000, ["quakesift", "ObsPy"]),
        ("xml", 100_000, ["quakesift"]),
        ("csv", 100_000, ["quakesift", "pandas"]),
        ("csv", 1_000_000, ["quakesift", "pandas"]),
    ]
    results = {}
    print("| Format | Events | Our writing (s) | Reader | Reading (s) | Memory (MB) |")
    print("|---|--:|--:|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for extension, n, readers in cases:
            path, catalog = Path(folder) / f"catalog.{extension}", invented(n)
            start = time.perf_counter()
            write_catalog(catalog, path)
            writing = time.perf_counter() - start
            for reader in readers:
                seconds, mb = results[extension, n, reader] = measure(reader, path, n)
                print(
                    f"| {extension} | {n:,} | {writing:.2f} | {reader} | {seconds:.2f} | {mb:.0f} |"
                )
    ratio = results["xml", 10_000, "ObsPy"][0] / results["xml", 10_000, "quakesift"][0]
    print(f"\nQuakeML reads {ratio:.0f} times faster than with ObsPy.")
    for extension, n in (("xml", 10_000), ("csv", 100_000)):
        more = np.divide(
            results[extension, 10 * n, "quakesift"], results[extension, n, "quakesift"]
        )
        print(
            f"Ten times the {extension} rows: {more[0]:.1f}× the time, {more[1]:.1f}× the memory."
        )


if __name__ == "__main__":
    main()
