"""The whole `decluster` command beside an earlier commit: earlier.py COMMIT [LARGE_CATALOG]."""

import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from harness import header, process, row, socal


def main(commit: str, large: list[str], folder: Path) -> None:
    archive = folder / "source.tar"
    root = Path(__file__).parents[1]
    subprocess.run(["git", "archive", "-o", archive, commit, "src"], cwd=root, check=True)
    with tarfile.open(archive) as source:
        source.extractall(folder, filter="data")
    command = "-m", "quakesift", "decluster", "-o", folder / "out.csv"
    sources = folder / "src", root / "src"
    for each in sources:  # Compiles the kernels.
        process(*command, socal(), source=each)
    header("Catalog", f"Seconds at {commit}", "Its GB", "Seconds now", "GB", "Times faster")
    cases = [((socal(), "--mc", 2), 5), *(((Path(path),), 1) for path in large)]
    for arguments, repeats in cases:
        # In turns, so that both meet the same state of the machine.
        turns = [
            [process(*command, *arguments, source=each)[:2] for each in sources]
            for _ in range(repeats)
        ]
        earlier, now = map(min, zip(*turns, strict=True))
        row(arguments[0].name, *earlier, *now, earlier[0] / now[0])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2:], Path(scratch))
