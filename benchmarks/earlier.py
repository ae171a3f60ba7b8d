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
    header("Catalog", f"Seconds at {commit}", "Its GB", "Seconds now", "GB")
    cases = [((socal(), "--mc", 2), 3), *(((Path(path),), 1) for path in large)]
    for arguments, repeats in cases:
        both = [
            min(process(*command, *arguments, source=each)[:2] for _ in range(repeats))
            for each in sources
        ]
        row(arguments[0].name, *both[0], *both[1])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2:], Path(scratch))
