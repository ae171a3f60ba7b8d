import html
import re

import pytest
from browser import chromium
from declustered import made_up_catalog, made_up_result

import quakesift
from quakesift.declustering.summary import poisson_verdict, summary_lines
from quakesift.errors import InputError
from quakesift.io.selection import Selection
from quakesift.report.pages.declustering import write_report

MARKUP = '<script>console.error(1)</script><img src="missing.png"> $^$ & {{ 7 * 7 }} 東京'
INPUTS = [{"name": "data/<i>quakes.csv", "sha256": "ab" * 32}]
COMMAND = "quakesift decluster '<u>quakes.csv' --report report.html"


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="module")
def results():
    catalog = made_up_catalog(background=300).assign(place=MARKUP)
    catalog.loc[:6, "depth"] = 500.0
    catalog = Selection(max_depth_km=100).apply(catalog)
    catalog.attrs["reading"] = ["Dates have the day first."]
    main = quakesift.decluster(catalog, "nn-thinning", mc=3.1)
    main.attrs["declustering"]["warnings"] = ["A <b>doubt</b>."]
    main.attrs["declustering"]["details"]["background_interval"] = [150.2, 1234.0]
    return {"nn-thinning": main, "gardner-knopoff": quakesift.decluster(catalog, "gardner-knopoff")}


@pytest.fixture(scope="module")
def page(results, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    write_report(results, path, inputs=INPUTS, command=COMMAND)
    return path


def words(path):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", path.read_text("utf-8"))).split())


def test_chromium_draws_every_figure_with_no_error_and_no_request(browser, page):
    visit = browser.visit(page)
    assert (visit.console, visit.requests) == ([], [])
    assert len(visit.figures) >= 18 and all(visit.figures.values())
    assert not visit.overflows
    for text in (MARKUP, "A <b>doubt</b>.", "<i>quakes.csv", COMMAND):
        assert text in visit.text
    assert not {"script", "i", "u"} & set(visit.tags)


def test_the_browser_check_notices_a_faulty_page(browser, tmp_path):
    path = tmp_path / "faulty.html"
    path.write_text('<script>console.error("fault")</script><img alt="lost" src="missing.png">')
    visit = browser.visit(path)
    assert "fault" in str(visit.console)
    assert visit.requests == [(tmp_path / "missing.png").as_uri()]
    assert visit.figures == {"lost": False}


def test_the_page_leads_with_counts_and_warnings(page, results):
    lead = words(page).split("Summary", 2)[2].split("Methods compared")[0]
    main = results["nn-thinning"]
    used, kept = (main["status"] == "used").sum(), main["is_background"].sum()
    for text in (
        f"{used} events used of 350 rows; Mc 3.1",
        f"{kept} background, kept",
        f"{used - kept} triggered, removed",
        f"{main['p_background'].sum():.0f} expected background 90% interval 150 to 1,234",
        "Warning. nn-thinning: A <b>doubt</b>.",
        f"7 outside the depth range; {343 - used} below Mc",
    ):
        assert text in lead


def test_the_page_and_the_terminal_give_the_same_advice(page, results):
    rows = {line[:12].strip(): line[12:] for line in summary_lines(results["nn-thinning"])}
    advice = " ".join(rows["Mainshocks"].split()).partition(". ")[2]
    assert "count mainshocks" in advice and advice in words(page)
    assert " ".join(rows["Labels"].split()) in words(page)


def test_the_tests_are_those_of_diagnose_and_include_a_random_draw(page, results):
    tests = quakesift.diagnose(results["nn-thinning"]).poisson
    for name, label in (("background", "by threshold"), ("sampled", "random draw")):
        verdict = re.escape(poisson_verdict(tests[name]))
        assert re.search(rf"Background, {label} \d+ {verdict}", words(page))


def test_disagreement_is_counted_on_shared_events(page, results):
    one, other = (result["is_background"] for result in results.values())
    shared, differ = one.notna().sum(), (one != other).sum()
    assert (
        f"Of the {shared} events that every method used, the methods disagree on {differ} "
        in words(page)
    )
    assert (
        f"nn-thinning – {(one & ~other).sum()} gardner-knopoff {(other & ~one).sum()} –"
        in words(page)
    )


def test_the_page_ends_with_what_repeats_it(page):
    end = words(page).rsplit("Provenance", 1)[1]
    for text in (
        "ab" * 32,
        "Dates have the day first.",
        "mc=3.1, select=threshold, seed=0",
        "foreshock_fraction=1",
        f"quakesift {quakesift.__version__}",
        COMMAND,
        "Zaliapin & Ben-Zion (2020)",
        "Gardner & Knopoff (1974)",
    ):
        assert text in end


def test_a_few_ancient_events_without_depth_get_a_page_that_says_what_is_missing(tmp_path):
    catalog = made_up_catalog(first_year=-400, years=2000).iloc[:12].drop(columns="depth")
    results = {"gardner-knopoff": quakesift.decluster(catalog, "gardner-knopoff")}
    write_report(results, tmp_path / "report.html", inputs=[], command="")
    text = words(tmp_path / "report.html")
    for expected in ("from -39", "not tested", "too few or too alike", "No cluster has more"):
        assert expected in text
    assert "expected background" not in text and "Depth." not in text


def test_a_table_without_its_summary_is_refused(tmp_path):
    with pytest.raises(InputError, match="attrs"):
        write_report({"learned": made_up_result()}, tmp_path / "r.html", inputs=[], command="")
    assert not list(tmp_path.iterdir())
