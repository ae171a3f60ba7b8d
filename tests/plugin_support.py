"""Making a package's entry points visible, as installing it would."""

import tomllib
from pathlib import Path

PACKAGE = Path(__file__).parent / "plugin_package"


def write_metadata(folder, name="ourlab", points=None):
    """`points` maps a group to its entries; by default they are those of `PACKAGE`."""
    project = tomllib.loads((PACKAGE / "pyproject.toml").read_text())["project"]
    (info := folder / f"{name}-1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    (info / "top_level.txt").write_text(name)
    groups = (
        f"[{group}]\n" + "".join(f"{key} = {value}\n" for key, value in entries.items())
        for group, entries in (points or project["entry-points"]).items()
    )
    (info / "entry_points.txt").write_text("\n".join(groups))
