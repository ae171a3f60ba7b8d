import json
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import make_catalog, simulated

import quakesift
from quakesift import InputError, QuakesiftWarning
from quakesift.catalog.region import Region
from quakesift.hazard.grid import Grid
from quakesift.report.plots.hazard import plot_rate_map, plot_recurrence

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
WINDOWS = "--method", "gardner-knopoff"
NRML = {"n": "http://openquake.org/xmlns/nrml/0.5"}


def rates(catalog, **options):
    return quakesift.rates(catalog, "gardner-knopoff", **{"from_magnitude": 4, **options})


@pytest.fixture(scope="module")
def with_slab():
    crust, rng = simulated(events=3000).assign(depth=8.0), np.random.default_rng(0)
    sizes = 3 + rng.exponential(1 / np.log(10), 1500)
    slab = make_catalog(
        rng.uniform(0, 3650, 1500), *rng.normal(1, 0.1, (2, 1500)), sizes, depth=150.0
    )
    return crust, pd.concat([crust, slab], ignore_index=True)


def test_the_command_prints_the_names_of_the_contract_and_a_grid_of_that_rate(invoke, tmp_path):
    done = invoke("rates", quakesift.sample_path(), *WINDOWS, "--json", "-o", tmp_path / "a.csv")
    found, grid = json.loads(done.stdout), pd.read_csv(tmp_path / "a.csv")
    assert found["b_interval"][0] < found["b"] < found["b_interval"][1] < 1
    low, high = found["annual_rate_interval"]
    (counted,) = (row["counted"] for row in found["by_magnitude"] if row["magnitude"] == 5)
    assert low < counted < high and found["completeness"] == [{"year": 1981, "magnitude": 3.5}]
    assert list(grid) == ["longitude", "latitude", "annual_rate"] and grid["annual_rate"].min() > 0
    assert grid["annual_rate"].sum() == pytest.approx(found["annual_rate"])


def test_a_given_table_gives_hmtks_result(reference_data):
    path, table = (
        reference_data / "openquake" / "recurrence_catalog.csv",
        {1990: 3, 1960: 4, 1900: 5},
    )
    found = rates(path, count="all", from_magnitude=3, completeness=table)
    assert (found.b, found.annual_rate) == pytest.approx((1.0061, 100.45), rel=0.006)
    assert {row["year"]: row["magnitude"] for row in found.completeness} == table
    assert not found.warnings


def test_a_given_table_is_not_counted_before_the_start_of_the_selection(invoke, tmp_path):
    (table := tmp_path / "mc.csv").write_text("1950,4.5\n1981,3.5\n")
    options = "--start", "2000-01-01", "--count", "all", "--json", *WINDOWS
    given = invoke("rates", quakesift.sample_path(), *options, "--completeness", table)
    assert json.loads(given.stdout)["completeness"] == [{"year": 2000, "magnitude": 3.5}]


def test_a_given_table_that_claims_empty_years_is_used_and_doubted():
    with pytest.warns(QuakesiftWarning, match="If your table claims those years wrongly"):
        found = rates(simulated(), count="all", from_magnitude=3, completeness={1990: 3})
    assert found.annual_rate == pytest.approx(len(simulated()) / 20, rel=0.02)


def test_intervals_of_all_events_widen_with_their_clustering():
    def width(**world):
        found = rates(simulated(events=4000, **world), count="all", from_magnitude=3)
        return np.log(np.divide(*found.annual_rate_interval[::-1]))

    assert width(branching_ratio=0.85, alpha=2.1) > 2 * width(branching_ratio=0.0)


def test_an_extrapolated_rate_has_a_wide_interval_and_its_reason():
    with pytest.warns(QuakesiftWarning, match="extrapolation"):
        low, high = rates(simulated(events=150), from_magnitude=6).annual_rate_interval
    assert high > 5 * low


@pytest.mark.slow
def test_the_western_us_has_one_believable_b_in_every_command(reference_data, invoke):
    path = reference_data / "catalogs" / "us_west_nshm_1769_2006.csv.gz"
    printed = json.loads(invoke("info", path, "--json").stdout)["b"]
    summary = quakesift.diagnose(quakesift.decluster(path)).b
    assert summary["all"].b == pytest.approx(printed) and 0.7 < printed < 0.95
    assert summary["mainshocks"].b == pytest.approx(quakesift.rates(path).b)
    assert 0.7 < summary["mainshocks"].b < printed


def test_cells_keep_their_order_and_the_rate_is_that_within_them():
    catalog = simulated(events=4000, background="uniform", branching_ratio=0.1)
    cells = Grid.covering(Region.box(0, 3, -3, 3), 0.2).table().sample(frac=1, random_state=0)
    found = rates(catalog, cells=cells, count="all")
    assert (found.grid[["longitude", "latitude"]].to_numpy() == cells.to_numpy()).all()
    assert found.grid["annual_rate"].sum() == pytest.approx(found.annual_rate)
    assert found.annual_rate == pytest.approx(rates(catalog, count="all").annual_rate / 2, rel=0.1)


def test_deep_events_leave_the_shallow_map_alone(with_slab):
    cells = Grid.covering(Region.box(-4, 4, -4, 4), 0.1).table()
    alone, both = (quakesift.rates(each, cells=cells, count="all").grid for each in with_slab)
    shares = (each / each.sum() for each in (alone["annual_rate"], both["shallow_annual_rate"]))
    assert np.abs(np.subtract(*shares)).sum() < 0.1
    near = np.hypot(both["longitude"] - 1, both["latitude"] - 1) < 0.5
    assert both["deep_annual_rate"][near].sum() > 0.9 * both["deep_annual_rate"].sum()


@pytest.mark.parametrize("seed", range(3))
def test_the_map_turns_with_the_globe_and_ignores_the_order_of_rows(seed):
    catalog, turn = simulated(), [180, -97, 179][seed]
    cells = Grid.covering(Region.box(-3, 3, -3, 3), 0.2).table()

    def turned(table):
        return table.assign(longitude=(table["longitude"] + turn + 180) % 360 - 180)

    moved = rates(turned(catalog).sample(frac=1, random_state=seed), cells=turned(cells))
    expected = rates(catalog, cells=cells).grid["annual_rate"]
    assert moved.grid["annual_rate"].to_numpy() == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("kernel", ["learned", "adaptive", "fixed"])
def test_a_poorly_recorded_half_gets_about_its_true_share(kernel):
    catalog = simulated(events=20_000, background="uniform", branching_ratio=0.1)
    catalog = catalog[(catalog["longitude"] < 0) | (catalog["magnitude"] >= 4)]
    grid = quakesift.rates(catalog, "reasenberg", kernel=kernel, cell_size=0.25).grid
    east = grid["annual_rate"][grid["longitude"] > 0].sum() / grid["annual_rate"].sum()
    assert 0.38 < east < 0.62  # It has 9% of the recorded events.


def test_stored_rules_give_the_map_that_they_gave():
    stored = Path(__file__).parents[1] / "stored"
    found = rates(stored / "catalog.csv", map_rules=str(stored / "map_v1.json"), cell_size=1)
    assert found.grid["annual_rate"].max() / found.annual_rate == pytest.approx(0.0823, rel=0.03)


def test_the_packaged_rules_are_those_of_the_published_experiment():
    from quakesift.hazard.learned import PACKAGED

    published = Path(__file__).parents[2] / "experiments" / "map_tuning_regions" / "map.json"
    assert PACKAGED.read_text() == published.read_text()
    assert json.loads(PACKAGED.read_text())["learned_from"]["end"] == "2005-01-01"


def test_pycsep_loads_the_forecast(tmp_path):
    csep = pytest.importorskip("csep")
    found = rates(simulated(), from_magnitude=3.95, cell_size=0.25)
    assert "5 years" in found.write(tmp_path / "a.dat", years=5)[0]
    forecast = csep.load_gridded_forecast(str(tmp_path / "a.dat"))
    assert forecast.event_count == pytest.approx(5 * found.annual_rate) and forecast.data.min() > 0
    cell = forecast.get_index_of(found.grid["longitude"], found.grid["latitude"])
    assert forecast.spatial_counts()[cell] == pytest.approx(5 * found.grid["annual_rate"])
    first, second = forecast.magnitude_counts()[:2]
    assert first / second == pytest.approx(10 ** (0.1 * found.b), rel=1e-3)


def test_the_source_model_holds_our_rate_and_states_its_assumptions(with_slab, tmp_path):
    found, region = rates(with_slab[1], count="all", cell_size=0.5), 'Ours & <"theirs"> -->'
    notes = found.write(tmp_path / "a.xml", max_magnitude=8, tectonic_region=region)
    root = ET.parse(tmp_path / "a.xml").getroot()
    groups = root.findall(".//n:sourceGroup", NRML)
    assert [each.get("tectonicRegion") for each in groups] == [region, "Subduction IntraSlab"]
    listed = [np.array(each.find(".//n:occurRates", NRML).text.split(), float) for each in groups]
    totals = found.grid[["shallow_annual_rate", "deep_annual_rate"]].sum()
    assert [each.sum() for each in listed] == pytest.approx(totals.tolist(), rel=1e-5)
    assert len(listed[0]) == 40 * len(found.grid)
    assert "largest magnitude is 8" in notes[0] and notes[0] in (tmp_path / "a.xml").read_text()


def test_a_few_deep_events_leave_a_source_model_with_one_tectonic_region(with_slab, tmp_path):
    catalog = with_slab[1].iloc[: len(with_slab[0]) + 100]
    quakesift.rates(catalog, "reasenberg", count="all", cell_size=1).write(tmp_path / "a.xml")
    groups = ET.parse(tmp_path / "a.xml").findall(".//n:sourceGroup", NRML)
    assert [each.get("tectonicRegion") for each in groups] == ["Active Shallow Crust"] * 2


def test_the_figures_draw_the_fitted_law_and_the_map_without_given_axes(catalog_file):
    found = quakesift.rates(catalog_file, "gardner-knopoff", cell_size=1)
    magnitude, rate = plot_recurrence(found).lines[0].get_xydata().T
    assert rate[np.isclose(magnitude, 5)] == pytest.approx([found.annual_rate])
    densest = (1e4 * found.grid["annual_rate"] / found.cells.area_km2).max()
    assert plot_rate_map(found).images[0].get_array().max() == pytest.approx(densest)


@pytest.mark.slow
def test_the_report_has_its_figures_and_compares_the_methods(invoke, catalog_file, tmp_path):
    done = invoke("rates", catalog_file, *WINDOWS, "--report", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    assert done.exit_code == 0 and page.count("<img") == 4
    assert all(f"<td>{name}</td>" in page for name in ("no declustering", "learned", "reasenberg"))
    assert f"<b>{done.stdout.split()[1]}</b>" in page


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--cells", "far.csv"], "No earthquake of the catalog lies in the cells"),
        (["--cells", "odd.csv"], "do not form a grid"),
        (["--cells", "far.csv", "-o", "far.csv"], "would overwrite"),
        (["--cell-size", "0"], "cell size must be"),
        (["--region", "0,1,0,1"], "leaves no event"),
        (["--min-magnitude", "5.4"], "Too few events"),
        (["--max-magnitude", "3.7"], "too narrow a range"),
        (["--from-magnitude", "nan"], "must be a magnitude"),
        (["-o", "rates.txt"], "End it with .csv"),
        (["--set", "kernel=adaptiv"], "Did you mean 'adaptive'"),
        (["--set", "max_magnitud=7"], "Did you mean 'max_magnitude'"),
        (["--set", "map_rules=odd.csv"], "Cannot read map rules"),
        (["--set", "max_magnitude=4", "-o", "a.xml"], "above the lowest magnitude"),
    ],
)
def test_bad_input_gets_its_reason(invoke, catalog_file, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    Path("far.csv").write_text("longitude,latitude\n0,0\n1,0\n")
    Path("odd.csv").write_text("longitude,latitude\n-120,35\n-119,35\n-117.6,35\n")
    done = invoke("rates", catalog_file, *WINDOWS, *options)
    assert done.exit_code == 2 and cause in done.stderr and not done.stdout


def test_python_refuses_an_unknown_count():
    with pytest.raises(InputError, match="Did you mean 'mainshocks'"):
        rates(simulated(), count="mainshock")
