"""Keeping a DVC stage's dependencies complete."""

import io
import os
from collections.abc import Iterable
from pathlib import Path

from ruamel.yaml import YAML

from quakesift.files import write_text


def declare_dependencies(files: Iterable[Path]) -> list[Path]:
    """Add to the running stage's `deps` the files that they do not cover, and return those.

    dvc.yaml cannot say that a setting is a dependency only when it names a file.
    """
    pipeline, editor = Path("dvc.yaml"), YAML()
    if "DVC_STAGE" not in os.environ or not pipeline.is_file():
        return []
    editor.preserve_quotes, editor.width = True, 200
    editor.indent(mapping=2, sequence=4, offset=2)
    document = editor.load(pipeline.read_text(encoding="utf-8"))
    stage = document.get("stages", {}).get(os.environ["DVC_STAGE"].rpartition(":")[2])
    if stage is None or "cmd" not in stage:
        return []
    declared = [Path(each).resolve() for each in stage.get("deps", [])]
    missing = [f for f in files if not any(map(f.resolve().is_relative_to, declared))]
    if missing:
        stage.setdefault("deps", []).extend(file.as_posix() for file in missing)
        editor.dump(document, text := io.StringIO())
        write_text(pipeline, text.getvalue())
    return missing
