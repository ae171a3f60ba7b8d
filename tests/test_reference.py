"""The generated reference of experiment keys and settings says what the code does."""

import re
import sys
from dataclasses import dataclass, fields
from pathlib import Path

import pytest

from quakesift.declustering.default.settings import DefaultSettings
from quakesift.etas.fit.request import FitSettings
from quakesift.platform.config.compose import PACKAGED_CONF

DOCS = Path(__file__).parents[1] / "docs"
sys.path.append(str(DOCS / "_ext"))

import configuration  # noqa: E402
import described  # noqa: E402
import experiments_page  # noqa: E402
import key_tables  # noqa: E402

SOURCES = list(dict.fromkeys(s for page in configuration.PAGES.values() for s in page.sources()))


@dataclass
class Base:
    """Settings.

    Parameters
    ----------
    near, far : float
        Two distances,
        in km.
    gone
        It was renamed.

    Attributes
    ----------
    extra
        This is no parameter.
    """

    near: float = 1.0
    far: float | None = None


@dataclass
class Derived(Base):
    """More settings.

    Parameters
    ----------
    far
        Another meaning.
    blank
    """

    far: float | None = 2.0
    blank: int = 0
    extra: int = 0


@pytest.fixture(scope="module")
def sections():
    """The text under each label of the two pages."""
    found = {}
    for name in configuration.PAGES:
        page = configuration.filled(name, (DOCS / f"{name}.md").read_text(encoding="utf-8"))
        _, *parts = re.split(r"^\(([\w-]+)\)=$", page, flags=re.M)
        found |= zip(parts[::2], parts[1::2], strict=True)
    return found


def row(section, key):
    (line,) = re.findall(rf"^\| `{re.escape(key)}` \|.*", section, re.M)
    return line


def listed_keys(section):
    return set(re.findall(r"`([\w.]+)`", "".join(re.findall(r"^\|[^|]*", section, re.M))))


@pytest.mark.parametrize("source", SOURCES, ids=lambda s: f"{s.__module__}.{s.__name__}")
def test_every_key_has_a_description_and_every_description_a_key(source):
    assert described.faults(source) == []


def test_missing_empty_and_stale_descriptions_are_found():
    assert [fault.rpartition(__name__)[2] for fault in described.faults(Derived)] == [
        ".Derived does not describe blank.",
        ".Derived does not describe extra.",
        ".Base describes gone, which it does not have.",
    ]


def test_a_key_takes_the_nearest_description_and_default():
    near, far, *_ = described.keys_of(Derived)
    assert (near.default, near.entry.text) == (1.0, "Two distances, in km.")
    assert (far.default, far.entry.text) == (2.0, "Another meaning.")


def test_only_backticks_are_markup_in_a_description():
    text = key_tables.prose("Give size=paper, <name>, a*b or `c*<d>`.")
    assert text == r"Give `size=paper`, \<name>, a\*b or `c*<d>`."


def test_every_option_of_every_group_says_what_it_is():
    files = list(PACKAGED_CONF.glob("*/*.yaml"))
    assert files
    assert [file for file in files if not experiments_page.comment_of(file).endswith(".")] == []


def test_an_experiment_shows_the_values_that_it_composes_to(sections):
    assert "`tuning.trials=30`" in row(sections["experiment-tune"], "tuning")
    assert "tuning.trials" not in row(sections["experiment-train"], "tuning")
    # The file says null, and the class says 0.
    assert "`catalogs.validation=5`" in row(sections["experiment-train"], "catalogs")
    assert "`100`" in row(sections["experiment-leaderboard"], "left_out_events")
    assert "`30`" in row(sections["experiment-learned"], "training.train")
    assert "`0.3`" in row(sections["estimator-random_forest"], "model.max_samples")


def test_a_group_shows_its_option_and_only_what_the_experiment_changes_in_it(sections):
    world = row(sections["experiment-forest_comparison"], "etas")
    assert "[`table1`]" in world
    assert re.findall(r"`etas\.[^`]*`", world) == ["`etas.duration_days=2000`"]


def test_the_settings_of_a_method_and_of_each_form_are_all_listed(sections):
    assert listed_keys(sections["settings-learned"]) == {f.name for f in fields(DefaultSettings)}
    classic, full = (listed_keys(sections[f"settings-{f}-form"]) for f in ("classic", "full"))
    assert {"form", *classic, *full} == {each.name for each in fields(FitSettings)}
    assert "exact_up_to" in classic - full and "fading" in full - classic
    assert "`20`" in row(sections["settings-full-form"], "rounds")
    assert "`8`" in row(sections["settings-learned"], "rounds")


def test_every_link_within_the_pages_has_a_target(sections):
    links = set(re.findall(r"\]\(#([\w-]+)\)", "".join(sections.values())))
    assert links and links <= set(sections)
