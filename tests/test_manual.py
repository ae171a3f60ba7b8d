"""The commands and examples in the README and docs, each page in order in an empty folder.

The tutorials are run by `make docs`, whose own guards are tested here on a site of two pages.
"""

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
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
# Most of their headings exist only on the site, where `make docs` checks the links to them.
GENERATED = [
    DOCS / f"reference/{n}.md" for n in ("commands", "configuration", "python", "settings")
]
BLOCK = re.compile(
    r"^(?:<!-- (long|network|illustration) -->\n)?```([^\n]*)\n(.*?)^```$", re.M | re.S
)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def runnable(page):
    if page.parent.name == "tutorials":
        return []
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
@pytest.mark.parametrize("page", list(filter(runnable, PAGES)), ids=name_of)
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


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files_and_headings_that_exist(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor and path.resolve() not in GENERATED:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.fixture
def build_site(tmp_path):
    """Build an index and a tutorial with the manual's own configuration, in a small repository."""
    pytest.importorskip("myst_nb", reason="the docs extra is not installed")
    docs = tmp_path / "docs"
    for name in ("_ext", "_static"):
        shutil.copytree(DOCS / name, docs / name)
    shutil.copy(DOCS / "conf.py", docs)
    (docs / "tutorials").mkdir()
    (tmp_path / "results").mkdir()
    for name in ("tracked.csv", "private.csv"):
        (tmp_path / "results" / name).write_text("1\n", encoding="utf-8")
    for arguments in (["init"], ["add", "results/tracked.csv"]):
        subprocess.run(["git", *arguments], cwd=tmp_path, check=True, capture_output=True)

    def build(text, cell):
        index = f"# Index\n\n{text}\n\n```{{toctree}}\ntutorials/one\n```\n"
        header = "---\nfile_format: mystnb\nkernelspec: {name: python3}\n---\n"
        tutorial = f"{header}# One\n\n```{{code-cell}}\n{cell}\n```\n"
        (docs / "index.md").write_text(index, encoding="utf-8")
        (docs / "tutorials/one.md").write_text(tutorial, encoding="utf-8")
        command = [sys.executable, "-m", "sphinx", "--fail-on-warning", docs, tmp_path / "site"]
        return subprocess.run(command, capture_output=True, encoding="utf-8")

    return build


@pytest.mark.slow
def test_the_site_holds_its_outputs_and_linked_files_and_needs_no_other_host(build_site, tmp_path):
    done = build_site("$x^2$ is in the [results](../results/).", "!quakesift \\\n    --version")
    assert done.returncode == 0, done.stderr
    site = tmp_path / "site"
    index = (site / "index.html").read_text(encoding="utf-8")
    assert "<msup>" in index and 'href="repository/results/index.html"' in index
    assert not re.search(r'<(script|link|img)[^>]*(src|href)="(https?:)?//', index)
    assert [path.name for path in site.glob("repository/results/*.csv")] == ["tracked.csv"]
    (notebook,) = site.glob("_downloads/*/one.ipynb")
    for path in (notebook, site / "tutorials/one.html"):
        assert "quakesift, version" in path.read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_command_that_fails_in_a_tutorial_fails_the_build(build_site):
    done = build_site("", "!quakesift nonsense")
    assert done.returncode and "No such command 'nonsense'" in done.stderr
