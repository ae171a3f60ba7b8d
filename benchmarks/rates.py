"""`quakesift rates`: its accuracy, its tables on real catalogs, its speed, and OpenQuake's verdict.

python benchmarks/rates.py centuries | tables | speed | openquake PYTHON

PYTHON is the interpreter of an environment that has OpenQuake.
"""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from harness import header, process, reference, row
from scipy.stats import binom

import quakesift
from quakesift.catalog.events import decimal_years
from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.table import table_text

sys.path.append(str(Path(__file__).parents[1] / "tests"))

JOB = """[general]
description = quakesift
calculation_mode = classical
sites = -117.6 35.7
source_model_file = source.xml
gsim = BooreEtAl2014
investigation_time = 50
intensity_measure_types_and_levels = {"PGA": [0.05, 0.1, 0.2, 0.4]}
truncation_level = 3
maximum_distance = 100
width_of_mfd_bin = 0.1
rupture_mesh_spacing = 5
reference_vs30_value = 760
"""
IN_OPENQUAKE = """
import json
from openquake.calculators.base import run_calc
from openquake.hazardlib import nrml, sourceconverter
from openquake.commonlib.logs import dbcmd
dbcmd("upgrade_db")
converter = sourceconverter.SourceConverter(50, 5, width_of_mfd_bin=0.1)
points = (p for group in nrml.to_python("source.xml", converter) for many in group for p in many)
total = sum(rate for point in points for _, rate in point.get_annual_occurrence_rates())
curve = run_calc("job.ini").datastore["hcurves-stats"][:].ravel().tolist()
print(json.dumps([total, curve]))
"""


def centuries() -> None:
    from centuries import century

    header("Centuries", "Counted", "Mean error", "Bias", "Rate covered", "Bias of b", "b covered")
    for clustered, count, number in ((False, "mainshocks", 60), (True, "all", 60)):
        scores = []
        for seed in range(2000, 2000 + number):
            truth = century(seed, clustered)
            # The count of all events does not depend on the method, so a quick one will do.
            found = quakesift.rates(truth.catalog, "reasenberg" if clustered else None, count=count)
            (low, high), (least, most) = found.annual_rate_interval, found.b_interval
            error = found.annual_rate / truth.rate - 1
            covered = low < truth.rate < high, least < truth.b < most
            scores.append((abs(error), error, covered[0], found.b - truth.b, covered[1]))
        forms = "{:.1%}", "{:+.1%}", "{:.0%}", "{:+.3f}", "{:.0%}"
        name = f"{number} {'ETAS' if clustered else 'Poisson'}"
        row(name, count, *map(str.format, forms, np.mean(scores, axis=0)))


def tables() -> None:
    header("Catalog", "Complete", "Lowest ratio", "Rows short of 3/4", "b", "M ≥ 5", "Changes")
    for path in sorted(reference("catalogs").glob("*.csv.gz")):
        found = quakesift.rates(path)
        coverage, events, ratios, short = found.past.coverage, found.counted, [], 0
        spans, years = coverage.spans(coverage.table), decimal_years(events.time_us)
        for k, (start, mc) in list(enumerate(coverage.table))[1:]:
            own = years[at_least(events.magnitude, mc) & (years >= start)]
            added, odds = (own < coverage.table[k - 1].year).sum(), spans[k] / spans[:k].sum()
            ratios.append(added / max(len(own) - added, 1) / odds)
            short += binom.cdf(added, len(own), 0.75 * odds / (1 + 0.75 * odds)) < 0.05
        row(
            path.name.split(".")[0],
            table_text(found.completeness),
            f"{min(ratios):.2f}" if ratios else "",
            short,
            f"{found.b:.2f}",
            "{:.3g} ({:.3g} to {:.3g})".format(found.annual_rate, *found.annual_rate_interval),
            ", ".join(f"{each.ratio:.2g}× until {each.end:.0f}" for each in found.changes),
        )


def speed() -> None:
    california = reference("catalogs/california_1981_2025_m25.csv.gz")
    globe = reference("catalogs/global_comcat_1800_2025.csv.gz")
    header("Command", "Seconds", "GB")
    with tempfile.TemporaryDirectory() as folder:
        out = "-o", Path(folder) / "out.csv"
        process("-m", "quakesift", "rates", quakesift.sample_path(), *out)  # Compiles the kernels.
        for name, arguments in {
            "decluster, California": ("decluster", california, *out),
            "rates, California": ("rates", california, *out),
            "rates, the globe at 0.1°": ("rates", globe, "--cell-size", 0.1, *out),
        }.items():
            seconds, gigabytes, _ = process("-m", "quakesift", *arguments)
            row(name, f"{seconds:.1f}", f"{gigabytes:.2f}")


def openquake(python: str) -> None:
    found = quakesift.rates(quakesift.sample_path(), cell_size=0.2)
    with tempfile.TemporaryDirectory() as folder:
        found.write(Path(folder) / "source.xml")
        (Path(folder) / "oqdata").mkdir()
        (Path(folder) / "job.ini").write_text(JOB)
        # CI stops OpenQuake from asking a server for its latest version.
        env = os.environ | {"CI": "1", "OQ_DISTRIBUTE": "no", "HOME": folder}
        env["NUMBA_DISABLE_JIT"] = "1"  # Compiling takes minutes, and so small a job does not.
        command = [Path(python).absolute(), "-c", IN_OPENQUAKE]
        done = subprocess.run(command, cwd=folder, env=env, stdout=subprocess.PIPE, check=True)
    total, curve = json.loads(done.stdout.splitlines()[-1])
    header(
        "Our rate", "OpenQuake's", "Chance in 50 years of 0.05, 0.1, 0.2 and 0.4 g at Ridgecrest"
    )
    row(f"{found.annual_rate:.6f}", f"{total:.6f}", ", ".join(f"{each:.3f}" for each in curve))
    if abs(total / found.annual_rate - 1) > 1e-4 or not 0 < curve[-1] < curve[0]:
        sys.exit("OpenQuake does not agree.")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (centuries, tables, speed, openquake)}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    with warnings.catch_warnings(action="ignore"):
        parts[sys.argv[1]](*sys.argv[2:])
