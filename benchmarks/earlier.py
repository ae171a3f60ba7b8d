"""The whole `decluster` command beside an earlier commit: earlier.py COMMIT [LARGE_CATALOG]."""

import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from harness import header, process, row, socal

from quakesift import sample_path


def main(commit: str, large: list[str], folder: Path) -> None:
    archive = folder / "source.tar"
    root = Path(__file__).parents[1]
    subprocess.run(["git", "archive", "-o", archive, commit, "src"], cwd=root, check=True)
    with tarfile.open(archive) as source:
        source.extractall(folder, filter="data")
    command = "-m", "quakesift", "decluster", "-o", folder / "out.csv"
    sources = folder / "src", root / "src"
    header("Catalog", f"Seconds at {commit}", "Its GB", "Seconds now", "GB", "Times faster")

    def compare(label: str, arguments: tuple, repeats: int, is_first: bool = False) -> None:
        turns = []
        for number in range(repeats):  # In turns, so that both meet the same state of the machine.
            if is_first:  # numba's cache is then empty, and later cases go on with it.
                os.environ["NUMBA_CACHE_DIR"] = str(folder / f"kernels-{number}")
            turns.append([process(*command, *arguments, source=each)[:2] for each in sources])
        earlier, now = map(min, zip(*turns, strict=True))
        row(label, *earlier, *now, earlier[0] / now[0])

    compare("The sample, first run", (sample_path(),), 2, is_first=True)
    compare("The sample, again", (sample_path(),), 3)
    compare(socal().name, (socal(), "--mc", 2), 5)
    for path in map(Path, large):
        compare(path.name, (path,), 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2:], Path(scratch))
