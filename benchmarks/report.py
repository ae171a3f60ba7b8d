"""What `decluster --report` adds to a run, and the size of the page.

Each time is a whole process, the best of three after one run that fills numba's cache.
The Southern California catalogs are read from QUAKESIFT_REFERENCE_DATA.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from quakesift import sample_path

THREE_METHODS = ["--method", "learned", "--method", "nn-threshold", "--method", "gardner-knopoff"]


def seconds(*arguments: object) -> float:
    command = [sys.executable, "-m", "quakesift", "decluster", *map(str, arguments)]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    catalogs = Path(os.environ["QUAKESIFT_REFERENCE_DATA"], "catalogs")
    socal = catalogs / "socal_scedc_1981_2019_m2.csv.gz"
    cases = {
        "California sample": [sample_path()],
        "Southern California, M ≥ 2": [socal],
        "The same, three methods": [socal, *THREE_METHODS],
    }
    print("| Catalog | Without (s) | With (s) | Added (s) | Page (MB) |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        page, output = Path(folder, "report.html"), ["-o", Path(folder, "result.csv")]
        seconds(sample_path(), *THREE_METHODS, *output, "--report", page)
        for name, arguments in cases.items():
            without, with_report = (
                min(seconds(*arguments, *output, *report) for _ in range(3))
                for report in ([], ["--report", page])
            )
            print(
                f"| {name} | {without:.1f} | {with_report:.1f} | {with_report - without:.1f} "
                f"| {page.stat().st_size / 1e6:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
