"""The raw catalogs in data/, which DVC versions as a whole in data.dvc."""

from pathlib import Path

from quakesift.workflows.provenance import file_digest


def dvc_hashes(path: Path) -> dict[str, str]:
    return {"dvc_md5": file_digest(path, "md5")}
