import json

import pytest
from sequences import ORIGIN, sequence

from quakesift import sample_path

PUBLISHED = "--model", "california"
DEFAULT = "forecast", sample_path(), "--mainshock", "2019-07-04T17:33"
RIDGECREST = *DEFAULT, *PUBLISHED


def test_ridgecrest_is_a_twice_and_then_stops(invoke):
    run = invoke(*RIDGECREST, "--json")
    assert (run.exit_code, run.stderr) == (0, "")
    result = json.loads(run.stdout)
    assert [horizon["verdict"] for horizon in result["horizons"]] == ["A", "A"] + [None] * 8
    assert [horizon["p_a"] for horizon in result["horizons"][2:]] == [None] * 8
    assert result["horizons"][0]["evidence"][0]["threshold"] == 2.5
    assert result["applies_to"]["radius_km"] == pytest.approx(0.02 * 10**3.2)
    assert result["strong_event"]["time"].startswith("2019-07-05T11:07")


def keys(value, path=""):
    if isinstance(value, list):
        return {path} | {key for item in value for key in keys(item, path)}
    items = value.items() if isinstance(value, dict) else ()
    return {path} | {key for name, item in items for key in keys(item, f"{path}.{name}")}


@pytest.mark.parametrize("model", [[], ["--model", "reasenberg-jones"]])
def test_the_json_keeps_the_published_models_fields_and_adds_the_outlook(invoke, model):
    run = invoke(*DEFAULT, *model, "--json", "--as-of", "2019-07-05T12:00")
    assert (run.exit_code, run.stderr) == (0, "")
    result, old = json.loads(run.stdout), json.loads(invoke(*RIDGECREST, "--json").stdout)
    assert {key for key in keys(old) if ".evidence." not in key} < keys(result)
    assert result["model"]["method"] == ("reasenberg_jones" if model else "learned")
    assert [each["p_a"] is None for each in result["horizons"]] == [False] * 2 + [True] * 8
    assert len(result["outlook"]) == 8
    assert all(0 < row["usual"] < row["probability"] < 1 for row in result["outlook"][:3])
    assert all(row["drivers"][0]["factor"] > 1 for row in result["outlook"][:4])


def test_the_default_answers_after_an_hour_and_says_what_drove_it(invoke):
    run = invoke(*DEFAULT, "--as-of", "2019-07-04T18:34")
    assert (run.exit_code, run.stderr) == (0, "")
    for part in ("Larger than M 6.4", "Next week", "Aftershocks so far", "not an official warning"):
        assert part in run.stdout


def test_sierra_madre_is_b(invoke):
    run = invoke(*RIDGECREST, "--mainshock", "1991-06-28T14:43:55", "--json")
    assert {horizon["verdict"] for horizon in json.loads(run.stdout)["horizons"]} == {"B", None}


def test_a_replay_says_what_it_applies_to_and_knows_nothing_later(invoke):
    text = invoke(*RIDGECREST, "--as-of", "2019-07-05T00:00").stdout
    for part in ("M 5.4 or more within 31.7 km", "≥ 2.5", "still open", "not an official warning"):
        assert part in text
    assert "12 h" not in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--as-of", "2019-07-04T20:00"], "needs 6 hours"),
        (["--mainshock", "2019-07-04"], "M 6.4 at 2019-07-04T17:33"),
        (["--model", "missing.json"], "Cannot read the model missing.json"),
        (["--model", sample_path()], "not a forecast model"),
        (["--model", "globe"], "one of global, california, reasenberg-jones"),
        (["--mc", "3"], "takes no --mc"),
        (["--model", "global", "--mc", "nan"], "--mc must be a magnitude"),
    ],
)
def test_bad_input_gets_a_message_and_no_probability(invoke, options, message):
    at = RIDGECREST.index("--model")
    start = (*RIDGECREST[:at], *RIDGECREST[at + 2 :]) if "--model" in options else RIDGECREST
    run = invoke(*start, *options)
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr


@pytest.fixture
def italian(tmp_path):
    catalog = sequence((0, 5.5), (1, 3.8), (2, 5.0), (30, 1.0), latitude=42.0, longitude=13.0)
    catalog.to_csv(path := tmp_path / "<b>italy.csv", index=False)
    return path


def test_warnings_reach_standard_error_and_the_page(invoke, italian):
    page = italian.with_suffix(".html")
    run = invoke(
        "forecast", italian, "--mainshock", ORIGIN.isoformat(), *PUBLISHED, "--report", page
    )
    html = page.read_text(encoding="utf-8")
    assert "Warning: The mainshock is outside the region" in run.stderr
    for part in ("outside the region", "not an official warning", "has happened", "&lt;b&gt;italy"):
        assert part in html


def test_the_page_never_replaces_the_catalog(invoke, italian):
    before = italian.read_bytes()
    run = invoke("forecast", italian, "--mainshock", ORIGIN.isoformat(), "--report", italian)
    assert (run.exit_code, italian.read_bytes()) == (2, before)
