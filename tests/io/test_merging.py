"""One earthquake from several agencies is merged; doublets and aftershocks are not."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from builders import make_catalog

from quakesift import InputError, QuakesiftWarning, decluster, read_catalog, sample_path
from quakesift.io.frame import as_catalog, row_status
from quakesift.io.merging import warn_of_duplicates

SECOND = 1 / 86_400


@pytest.fixture(scope="module")
def original():
    return read_catalog(sample_path())[["time", "latitude", "longitude", "depth", "magnitude"]]


def perturbed(catalog, seed=0, seconds=1.5, km=4, units=0.15):
    noise = np.random.default_rng(seed).normal(size=(4, len(catalog)))
    return catalog.assign(
        time=catalog["time"] + pd.to_timedelta((noise[0] * seconds * 1000).round(), "ms"),
        latitude=catalog["latitude"] + noise[1] * km / 111,
        longitude=catalog["longitude"] + noise[2] * km / 111,
        magnitude=(catalog["magnitude"] + noise[3] * units).round(2),
    )


def joined(**catalogs):
    return pd.concat([part.assign(agency=name) for name, part in catalogs.items()])


def used(catalog):
    return catalog[row_status(catalog) == "used"]


def test_twins_are_warned_of_and_stay_until_merging_is_asked_for(original):
    both = joined(A=original[:30], B=perturbed(original[:30]))
    with pytest.warns(QuakesiftWarning, match=r"30 rows may duplicate.*--merge"):
        assert len(used(read_catalog(both))) == 60
    both.attrs = {}
    with pytest.warns(QuakesiftWarning, match=r"read_catalog\(catalog, merge=True\)"):
        warn_of_duplicates(as_catalog(both))


@pytest.mark.parametrize("told_by", ["agency", "file", "nothing", "the same agency"])
def test_a_catalog_joined_with_a_perturbed_copy_merges_back(original, told_by):
    both = joined(A=original, B=perturbed(original))
    source = {
        "agency": both,
        "file": [original, perturbed(original)],
        "nothing": both.drop(columns="agency"),
        "the same agency": both.assign(agency="A"),
    }[told_by]
    merged = read_catalog(source, merge=True)
    assert len(used(merged)) == pytest.approx(len(original), rel=0.002)
    counts = [decluster(x, "gardner-knopoff")["is_background"].sum() for x in (merged, original)]
    assert counts[0] == pytest.approx(counts[1], rel=0.03)


def test_the_order_of_preference_picks_among_three_agencies_in_any_row_order(original):
    rows = original[::40]
    three = joined(A=rows, B=perturbed(rows[:100], 1), C=perturbed(rows[:50], 2))
    for seed in range(2):
        merged = read_catalog(three.sample(frac=1, random_state=seed), prefer="c,B")
        wanted = {"A": len(rows) - 100, "B": 50, "C": 50}
        assert used(merged)["agency"].value_counts().to_dict() == wanted
        kept = pd.to_datetime(merged["merged_into"].dropna())
        assert kept.isin(used(merged)["time"].dt.floor("ms")).all()


def test_preference_names_files_and_decides_between_exact_repeats(original, tmp_path):
    original[:20].assign(magnitude=3.0).to_csv(tmp_path / "isc.csv", index=False)
    original[:20].to_csv(tmp_path / "neic.csv", index=False)
    files = [tmp_path / "neic.csv", tmp_path / "isc.csv"]
    assert used(read_catalog(files, prefer="isc"))["magnitude"].tolist() == [3] * 20
    with pytest.raises(InputError, match="Unknown agency or file in --prefer 'JMA'"):
        read_catalog(files, prefer="JMA")


def test_a_merger_survives_writing_and_reading(original, invoke):
    text = joined(A=original[:30], B=perturbed(original[:30])).to_csv(index=False)
    result = invoke("decluster", "-", "--prefer", "B", "--method", "gardner-knopoff", input=text)
    with warnings.catch_warnings(action="error"):
        assert used(read_catalog(io.StringIO(result.stdout)))["agency"].tolist() == ["B"] * 30


def test_a_doublet_that_both_agencies_saw_stays_two_events(original):
    pair = make_catalog([0.3, 0.3 + 3 * SECOND], 10.0, [20.0, 20.02], [6.0, 6.1])
    ours = pd.concat([original[:100], pair])
    merged = read_catalog(joined(A=ours, B=perturbed(ours, seconds=0.5)), merge=True)
    assert used(merged)["agency"].tolist() == ["A"] * 102


@pytest.mark.filterwarnings("error")
def test_dense_aftershocks_and_a_few_doublets_are_neither_merged_nor_warned_of(original):
    rng = np.random.default_rng(0)
    days = np.sort(10 ** rng.uniform(-3, 0, 3000))
    place = rng.normal(0, 0.02, (2, 3000))
    dense = make_catalog(days, *place, (2 + rng.exponential(0.43, 3000)).round(1))
    sparse = original[::30]
    doublets = sparse[:6].assign(time=sparse["time"][:6] + pd.Timedelta(seconds=7))
    for catalog in (
        dense,
        dense.assign(agency=rng.choice([*"AB"], 3000)),
        pd.concat([sparse, doublets]),
    ):
        read_catalog(catalog)
        assert read_catalog(catalog, merge=True)["merged_into"].isna().all()


def test_southern_california_loses_under_a_thousandth_to_merging(reference_data):
    path = reference_data / "catalogs" / "socal_scedc_1981_2019_m2.csv.gz"
    assert read_catalog(path, merge=True)["merged_into"].notna().mean() < 0.001
