"""The declustering methods beside SeismoStats and bruces, and the command as a whole process."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

from harness import header, process, row, socal, timed
from peers import bruces_reasenberg, seismostats_mainshocks

from quakesift import decluster, read_catalog, simulate, write_catalog


def beside_peers() -> None:
    whole = read_catalog(socal())
    header(
        "Method, events",
        "Seconds",
        "With completeness=False",
        "Peer",
        "Peer's seconds",
        "Times faster",
        "Kept, ours and theirs",
        "Same label",
    )
    for method, name, peer, catalog in (
        ("gardner-knopoff", "SeismoStats", seismostats_mainshocks, whole),
        ("reasenberg", "bruces", bruces_reasenberg, whole[whole["magnitude"] >= 3]),
    ):
        peer(catalog.head(200))
        ours, result = timed(partial(decluster, catalog, method), 5)
        alone = timed(partial(decluster, catalog, method, completeness=False), 5)[0]
        theirs, flags = timed(partial(peer, catalog), 5 if name == "bruces" else 1)
        kept = result["is_mainshock"].fillna(False).to_numpy(bool)
        counts = f"{kept.sum():,} and {flags.sum():,}"
        row(
            method,
            ours,
            alone,
            name,
            theirs,
            f"{theirs / ours:.3g} and {theirs / alone:.3g}",
            counts,
            f"{(kept == flags).mean():.3%}",
        )
    row(
        "nn-thinning, 100 reshuffles",
        timed(lambda: decluster(whole, "nn-thinning"))[0],
        *[""] * 6,
    )


def whole_process(folder: Path) -> None:
    header("Command", "Seconds", "Peak memory, GB")
    row("`--help`", *min(process("-m", "quakesift", "--help")[:2] for _ in range(3)))
    command = "-m", "quakesift", "decluster", "-o", folder / "out.csv"
    # The same region and period, so that the larger catalog is ten times as dense.
    for count in (100_000, 1_000_000):
        catalog = simulate(events=count, region_km=2000, posterior=False, seed=1).head(count)
        write_catalog(catalog.iloc[:, :4], folder / "simulated.csv")
        row(
            f"`decluster`, {len(catalog):,} simulated events",
            *process(*command, folder / "simulated.csv")[:2],
        )


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as scratch:
        beside_peers()
        whole_process(Path(scratch))
