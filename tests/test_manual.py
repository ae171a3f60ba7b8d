"""The commands and examples in the README and docs, each page in order in an empty folder."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from quakesift import sample_path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- (long|network|illustration) -->\n)?```(\w*)\n(.*?)^```$", re.M | re.S)


def runnable(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [(kind, code) for skip, kind, code in blocks if not skip and kind in ("sh", "python")]


def plain_commands(code):
    """The arguments of each line, if all call quakesift and need nothing of a shell."""
    lines = code.replace("\\\n", "").strip().splitlines()
    if all(
        re.fullmatch(r"""quakesift( +([\w@%+=:,./-]|'[^']*'|"[^"$`\\!]*")+)+""", n) for n in lines
    ):
        return [shlex.split(line)[1:] for line in lines]
    return None


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(runnable, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, invoke, monkeypatch):
    """Starting a process takes longer than most commands, so only the README's each get one."""
    shutil.copy(sample_path(), tmp_path / "catalog.csv")
    monkeypatch.chdir(tmp_path)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = os.environ | {"PATH": path, "MPLBACKEND": "Agg"}
    # Neighbouring Python blocks share their variables, as they would for a reader.
    scripts = []
    for kind, code in runnable(page):
        if scripts and scripts[-1][0] == kind == "python":
            scripts[-1][1] += code
        else:
            scripts.append([kind, code])
    for kind, code in scripts:
        if kind == "sh" and page.name != "README.md" and (commands := plain_commands(code)):
            for arguments in commands:
                result = invoke(*arguments)
                assert result.exit_code == 0, f"{arguments}\n{result.stderr}"
            continue
        command = ["bash", "-euo", "pipefail"] if kind == "sh" else [sys.executable]
        done = subprocess.run([*command, "-c", code], env=env, capture_output=True, text=True)
        assert done.returncode == 0, f"{code}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings_that_exist(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
