import pandas as pd
import pytest

import quakesift
from quakesift.declustering.summary import summary_lines

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")


@pytest.fixture(scope="module")
def catalog():
    return quakesift.read_catalog(quakesift.sample_path()).head(800)


def rows(result: pd.DataFrame) -> dict[str, str]:
    return {line[:12].strip(): " ".join(line[12:].split()) for line in summary_lines(result)}


def test_it_counts_the_mainshocks_that_the_background_lacks(catalog):
    result = quakesift.decluster(catalog, "gardner-knopoff")
    lacking = (result["is_mainshock"] & ~result["is_background"]).sum()
    assert lacking > 1 and f"In {lacking} clusters a foreshock" in rows(result)["Mainshocks"]
    assert "count mainshocks" in rows(result)["Mainshocks"]


def test_without_foreshocks_or_probabilities_it_gives_no_advice(catalog):
    said = rows(quakesift.decluster(catalog, "gardner-knopoff", foreshock_fraction=0))
    assert "the two sets are the same" in said["Mainshocks"]
    assert "hazard" not in said["Mainshocks"] and not {"Labels", "Expected"} & set(said)


@pytest.mark.parametrize(("select", "other"), [("threshold", "sample"), ("sample", "threshold")])
def test_it_names_the_other_way_to_label(catalog, select, other):
    said = rows(quakesift.decluster(catalog, "nn-thinning", select=select))["Labels"]
    assert f"--select {other}" in said and f"--select {select}" not in said


def test_the_mainshocks_b_value_and_its_lowest_magnitude_are_those_of_rates():
    sample = quakesift.sample_path()
    law = quakesift.rates(sample, method="gardner-knopoff").law
    said = rows(quakesift.decluster(sample, "gardner-knopoff"))["b-value"]
    assert said.endswith(f"mainshocks {law.b:.2f} ± {law.b_error:.2f} from M {law.lowest:g}")


def test_it_fits_a_narrow_terminal(catalog):
    lines = "\n".join(summary_lines(quakesift.decluster(catalog, "nn-thinning"))).splitlines()
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize("method", ["gardner-knopoff", "reasenberg"])
def test_without_completeness_the_labels_and_a_later_summary_stay(catalog, method):
    whole, bare = (quakesift.decluster(catalog, method, completeness=c) for c in (None, False))
    pd.testing.assert_frame_equal(whole.drop(columns="mc_local"), bare.drop(columns="mc_local"))
    assert bare["mc_local"].isna().all() and bare.attrs["declustering"]["completeness"] is None
    assert rows(bare) == {name: text for name, text in rows(whole).items() if name != "Check"}
