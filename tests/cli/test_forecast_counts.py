import json

import pandas as pd
import pytest
from regions import fit_of

from quakesift import sample_path

COLUMNS = ["days", "min_magnitude", "probability", "expected", "low", "median", "high"]
LANDERS = "--mainshock", "1992-06-28T11:57", "--as-of", "1992-06-29"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fit_of("classic").save("fit.json")
    return tmp_path


def test_a_region_gets_its_counts_its_files_and_its_page(invoke, folder):
    options = "--days", 7, "--as-of", "1992-06-29", "--fit", "fit.json", "--simulations", 500
    files = "-o", "grid.csv", "--catalogs", "all.csv", "--report", "page.html"
    run = invoke("forecast", sample_path(), *options, *files, "--json")
    result = json.loads(run.stdout)
    assert list(result["counts"][0]) == COLUMNS and not result["warnings"]
    grid = pd.read_csv("grid.csv")
    assert list(grid) == ["longitude", "latitude", "expected"]
    assert grid["expected"].sum() == pytest.approx(result["counts"][0]["expected"])
    assert pd.read_csv("all.csv")["catalog_id"].max() == 499
    for part in (result["explanation"], "not an official warning"):
        assert part in (folder / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("model", ["global", "reasenberg-jones"])
def test_a_mainshock_gets_counts_and_a_map(invoke, model):
    asked = "forecast", sample_path(), *LANDERS, "--model", model
    result = json.loads(invoke(*asked, "--json", "-o", "map.dat").stdout)
    counts = pd.DataFrame(result["counts"]).set_index(["days", "min_magnitude"])
    assert counts.index.tolist() == [(d, m) for d in (1, 7, 30) for m in (4, 5, 6, 7, 8)]
    week = counts["expected"][7, 5]
    assert sum(cell["expected"] for cell in result["map"]["grid"]) == pytest.approx(week)
    assert pd.read_csv("map.dat", sep="\t", header=None)[8].sum() == pytest.approx(week)
    for part in (result["explanation"], "95% range", "The rate is highest at latitude 34.", "█"):
        assert part in invoke(*asked).stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Give either --mainshock"),
        ([*LANDERS, "--days", 1], "Give either --mainshock"),
        ([*LANDERS, "--fit", "fit.json"], "--fit goes with --days"),
        ([*LANDERS, "--model", "california", "-o", "map.csv"], "no map to write"),
        (["--days", 1, "--model", "global"], "--model goes with --mainshock"),
        (["--days", "nan"], "days must be"),
        (["--days", 1, "--fit", "fit.json", "--mc", 3], "has its own Mc"),
        (["--days", 1, "--fit", "absent.json"], "Cannot read absent.json"),
        (["--days", 1, "-o", "map.xml"], "Name it .csv"),
        (["--days", 1, "-o", "a.csv", "--catalogs", "a.csv"], "would overwrite"),
        (["--days", 1, "--fit", "fit.json", "--report", "fit.json"], "would overwrite"),
        (["--days", 1, "--from-magnitude", 2], "complete only from about M 3.5"),
        (["--days", 1, "--as-of", "1981-02-01"], "a fit needs 50"),
    ],
)
def test_bad_input_gets_a_message_and_writes_nothing(invoke, folder, options, message):
    run = invoke("forecast", sample_path(), *options)
    assert (run.exit_code, run.stdout) == (2, "") and message in run.stderr
    assert [path.name for path in folder.iterdir()] == ["fit.json"]
