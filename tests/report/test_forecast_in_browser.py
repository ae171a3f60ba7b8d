from browser import chromium

from quakesift import sample_path


def test_chromium_draws_the_forecast_with_no_error_and_no_request(invoke, tmp_path):
    page = tmp_path / "forecast.html"
    with chromium() as browser:
        run = invoke(
            "forecast", sample_path(), "--mainshock", "1999-10-16T09:46:44", "--report", page
        )
        assert run.exit_code == 0, run.output
        visit = browser.visit(page)
    assert (visit.console, visit.requests) == ([], [])
    assert len(visit.figures) >= 3 and all(visit.figures.values())
    assert not visit.overflows
