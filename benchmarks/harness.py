"""What the benchmarks share: reference catalogs, timers and a Markdown table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any


def reference(name: str) -> Path:
    if "QUAKESIFT_REFERENCE_DATA" not in os.environ:
        sys.exit("Set QUAKESIFT_REFERENCE_DATA to the folder of reference catalogs.")
    return Path(os.environ["QUAKESIFT_REFERENCE_DATA"]) / name


def socal() -> Path:
    return reference("catalogs/socal_scedc_1981_2019_m2.csv.gz")


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The shortest time in seconds, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def process(*arguments: Any, source: Path | None = None) -> tuple[float, float, str]:
    """Run Python with the arguments: its seconds, its peak memory in GB and its output.

    The peak is read from /proc, since a child's resource usage starts from its parent's.
    `source` is a folder to import quakesift from instead.
    """
    start, peak_kb = time.perf_counter(), 0
    command = [sys.executable, *map(str, arguments)]
    env = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    with subprocess.Popen(
        command, env=env, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as child:
        while True:
            status = Path(f"/proc/{child.pid}/status").read_text().partition("VmHWM:")[2]
            peak_kb = max(peak_kb, int(status.split()[0]) if status else 0)
            try:
                output = child.communicate(timeout=0.05)[0]
                break
            except subprocess.TimeoutExpired:
                continue
    if child.returncode:
        sys.exit(f"Failed: {' '.join(command)}")
    return time.perf_counter() - start, peak_kb * 1024 / 1e9, output


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: Any) -> None:
    print(
        "|",
        " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells),
        "|",
        flush=True,
    )
