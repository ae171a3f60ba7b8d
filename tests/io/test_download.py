"""`download`, against an FDSN event service of our own on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest

from quakesift import read_catalog, write_catalog
from quakesift.io import download
from quakesift.io.download import exchange, services

# Whole days, so that events fall on the seams between halves.
EVENTS = pd.DataFrame(
    {
        "#EventID": [f"e{n}" for n in range(17)],
        "Time": pd.date_range("2020-01-01", periods=17).strftime("%Y-%m-%dT%H:%M:%S"),
        "Latitude": -30.0,
        "Longitude": np.resize([179.5, -179.5, 10], 17),
        "Depth/km": 10.0,
        "Magnitude": np.resize([3.0, 4.0], 17),
    }
)
ALL = [f"e{n}" for n in range(16)]


def like_geonet(events, query):
    """Bounds on depth and magnitude exclude their ends, and longitudes count from 0 to 360."""
    for name, column in (("depth", "Depth/km"), ("magnitude", "Magnitude")):
        low, high = (float(query.get(k + name, x)) for k, x in (("min", "-inf"), ("max", "inf")))
        events = events[events[column].between(low, high, inclusive="neither")]
    if "minlongitude" in query:
        low, high = (float(query[f"{end}longitude"]) % 360 for end in ("min", "max"))
        events = events[(events["Longitude"] % 360).between(low, high)]
    return events


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        service, url = self.server.service, urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        service.queries.append(query)
        found = service.events
        for name, column in (("longitude", "Longitude"), ("magnitude", "Magnitude")):
            low, high = (float(query.get(k + name, x)) for k, x in (("min", -180), ("max", 180)))
            found = found[found[column].between(low, high)]
        if service.like_geonet:
            found = like_geonet(service.events, query)
        found = found[found["Time"].between(query["starttime"], query["endtime"])]
        answer = (200, found[::-1].head(service.silent_cap).to_csv(sep="|", index=False), {})
        if url.path != "/fdsnws/event/1/query":
            answer = (404, "No such page", {})
        elif len(service.queries) in service.faults:
            answer = service.faults[len(service.queries)]
        elif len(found) > service.limit:
            answer = service.refusal
        elif found.empty:
            answer = (int(query.get("nodata", 204)), "", {})
        if answer == "silence":
            self.rfile.read(1)  # Until the client hangs up.
            return
        self.send_response(answer[0])
        for name, value in ({"Content-Length": len(answer[1])} | answer[2]).items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(answer[1].encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def service(invoke, tmp_path, monkeypatch):
    server = HTTPServer(("127.0.0.1", 0), Handler)
    url, output = f"http://127.0.0.1:{server.server_port}", tmp_path / "out.csv"

    def run(*more, path=""):
        span = ("--start", "2020-01-01", "--end", "2020-01-17")
        return invoke("download", "--service", url + path, *span, "-o", output, *more)

    server.service = service = SimpleNamespace(
        **{"events": EVENTS, "limit": 10**6, "silent_cap": 10**6, "refusal": (413, "", {})},
        **{"faults": {}, "queries": [], "waits": [], "run": run, "output": output},
        like_geonet=False,
        ids=lambda: read_catalog(output)["id"].tolist(),
    )
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download.time, "sleep", service.waits.append)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield service
    server.shutdown()
    server.server_close()


@pytest.mark.parametrize("path", ["", "/fdsnws/event/1/", "/fdsnws/event/1/query?catalog=x"])
def test_events_come_in_time_order_and_nothing_is_left_behind(service, path):
    assert service.run(path=path).exit_code == 0
    assert service.ids() == ALL
    assert ("catalog" in service.queries[0]) == ("catalog" in path)
    assert list(service.output.parent.iterdir()) == [service.output]


@pytest.mark.parametrize(
    "refusal", [(413, "", {}), (400, "23456 matching events exceeds search limit of 20000.", {})]
)
def test_a_request_too_large_is_split_and_seams_give_no_repeats(service, refusal):
    service.limit, service.refusal = 3, refusal
    assert service.run().exit_code == 0
    assert service.ids() == ALL
    assert len(service.queries) == 15


def test_a_quakeml_answer_keeps_event_types_and_gives_short_ids(service, tmp_path):
    events = read_catalog(EVENTS[:2]).assign(event_type=["earthquake", "quarry blast"])
    events["id"] = "smi:example.org/query?eventId=" + events["id"] + "&format=quakeml"
    write_catalog(events, tmp_path / "answer.xml")
    service.faults = {1: (200, (tmp_path / "answer.xml").read_text(), {})}
    service.run()
    catalog = read_catalog(service.output).set_index("id")
    assert catalog["event_type"].to_dict() == {"e0": "earthquake", "e1": "quarry blast"}


def test_an_answer_cut_at_a_round_number_is_split(service):
    times = pd.date_range("2020-01-01", periods=1500, freq="15min").strftime("%Y-%m-%dT%H:%M:%S")
    service.events = EVENTS.iloc[[0] * 1500].assign(Time=times, **{"#EventID": range(1500)})
    service.silent_cap = 1000
    service.run()
    assert len(service.ids()) == 1500


@pytest.mark.parametrize("cap", [250, 137])
def test_so_is_one_cut_at_any_number_that_leaves_an_end_of_the_span_empty(service, cap):
    times = pd.date_range("2020-01-01", periods=383, freq="h").strftime("%Y-%m-%dT%H:%M:%S")
    service.events = EVENTS.iloc[[0] * 383].assign(Time=times, **{"#EventID": range(383)})
    service.silent_cap = cap
    service.run()
    assert len(service.ids()) == 383


def test_an_end_that_is_truly_empty_costs_one_small_request(service):
    times = pd.date_range("2020-01-01", periods=137, freq="h").strftime("%Y-%m-%dT%H:%M:%S")
    service.events = EVENTS.iloc[[0] * 137].assign(Time=times, **{"#EventID": range(137)})
    service.run()
    assert (len(service.ids()), len(service.queries)) == (137, 2)


def test_a_box_across_180_degrees_is_asked_for_in_two_parts(service):
    service.run("--region", "170,-170,-40,-20", "--mc", 4)
    assert service.ids() == ["e1", "e3", "e7", "e9", "e13", "e15"]
    sides = [(q["minlongitude"], q["maxlongitude"], q["minmagnitude"]) for q in service.queries]
    assert sides == [("170", "180", "3.95"), ("-180", "-170", "3.95")]


def test_no_data_gives_an_empty_catalog_and_a_warning(service):
    result = service.run("--mc", 8)
    assert (result.exit_code, "no events" in result.stderr) == (0, True)
    assert service.output.read_text() == "time,latitude,longitude,magnitude,depth,id\n"


def test_a_busy_service_is_given_longer_and_longer_or_what_it_asks(service):
    service.faults = {
        1: (502, "", {}),
        2: (500, "", {}),
        3: (429, "", {"Retry-After": "30"}),
        4: (500, "", {}),
    }
    service.run()
    assert (service.ids(), service.waits) == (ALL, [1, 2, 30, 8])


def test_a_second_run_asks_only_for_what_is_missing(service):
    service.output.write_text("old")
    service.limit, service.faults = 3, dict.fromkeys(range(9, 15), (500, "Down", {}))
    failed = service.run()
    assert (failed.exit_code, service.output.read_text()) == (2, "old")
    assert "500: Down" in failed.stderr and "again to resume" in failed.stderr
    assert service.run().exit_code == 0
    assert service.ids() == ALL
    assert len(service.queries) == 15 + 6


def test_pieces_of_another_selection_are_not_reused(service):
    service.limit, service.faults = 9, {3: (403, "", {})}
    assert service.run("--mc", 3).exit_code == 2
    service.run("--mc", 4)
    assert service.ids() == ALL[1::2]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ((400, "Bad minmagnitude\x1b[0m", {}), "400: Bad minmagnitude [0m"),
        ((200, "<html>Sign in</html>", {}), "is a web page"),
        ((429, "", {"Retry-After": "86400"}), "left alone for 86400 s"),
        ((413, "", {}), "refuses even"),
    ],
)
def test_a_refusal_is_passed_on_and_nothing_is_written(service, fault, message):
    service.faults = dict.fromkeys(range(99), fault)
    result = service.run()
    assert (result.exit_code, message in result.stderr) == (2, True)
    assert not list(service.output.parent.iterdir())


@pytest.mark.parametrize("name", ["nowhere", "file:///catalog.csv", "http://127.0.0.1:port"])
def test_a_service_must_be_a_known_name_or_a_web_address(service, name):
    result = service.run("--service", name)
    assert (result.exit_code, repr(name) in result.stderr) == (2, True)


HEAD = "#EventID|Time|Latitude|Longitude|Depth/km|Magnitude\n"
ROW = "x|2020-01-02T03:04:05|1|2|3|4\n"
TROUBLES = {
    "503": (503, "", {}),
    "504": (504, "", {}),
    "timeout": "silence",
    "short": (200, HEAD, {"Content-Length": 999}),
    "short_row": (200, HEAD + ROW + ROW[:25], {"Content-Length": None}),
    "short_xml": (200, "<quakeml><eventParameters>", {"Content-Length": None}),
    "late_error": (200, f"{HEAD}{ROW}Error 500: Internal Server Error\n", {}),
    "busy_page": (200, "<html><body>Sorry. Please try again later.</body></html>", {}),
    "limit_page": (200, "Error: the search exceeds the limit of 40000 events", {}),
}


@pytest.mark.parametrize("trouble", TROUBLES)
def test_a_span_that_the_service_cannot_manage_is_halved(service, trouble, monkeypatch):
    monkeypatch.setattr(exchange, "TIMEOUT_S", 1)
    service.limit, service.refusal = 9, TROUBLES[trouble]
    assert service.run().exit_code == 0
    assert service.ids() == ALL
    assert len({(query["starttime"], query["endtime"]) for query in service.queries}) == 3


def test_a_service_that_is_down_is_given_up_and_leaves_no_halves_behind(service):
    service.faults = dict.fromkeys(range(18), (503, "Down", {}))
    failed = service.run()
    assert (failed.exit_code, "503: Down" in failed.stderr) == (2, True)
    assert service.run().exit_code == 0
    assert (service.ids(), len(service.queries)) == (ALL, 18)


def test_events_on_a_bound_are_kept_where_the_service_leaves_them_out(service):
    service.like_geonet = True
    service.events = EVENTS.assign(**{"Depth/km": np.resize([33, 33, 33.2], 17)})
    service.run("--mc", 3, "--max-magnitude", 4, "--max-depth", 33)
    assert service.ids() == [name for at, name in enumerate(ALL) if at % 3 != 2]


@pytest.mark.parametrize(
    ("box", "places"), [("-20,20", [0, 1, 2]), ("-20,0", [0, 1]), ("-180,180", [0, 1, 2, 3])]
)
def test_a_box_across_greenwich_works_where_longitudes_count_to_360(service, box, places):
    service.like_geonet = True
    service.events = EVENTS.assign(Longitude=np.resize([-10, 0, 10, -179], 17))
    service.run("--region", f"{box},-40,-20")
    assert service.ids() == [name for at, name in enumerate(ALL) if at % 4 in places]


def test_geonet_is_asked_for_text_by_name_and_by_address():
    address = services.SERVICES["geonet"].partition("?")[0]
    assert services.endpoint("geonet")[1] == services.endpoint(address)[1] == {"format": "text"}
    assert services.endpoint(f"{address}?format=xml")[1] == {"format": "xml"}


def test_whole_seconds_are_sent_and_the_rest_is_trimmed(service):
    service.run("--start", "2020-01-01T00:00:00.5", "--end", "2020-01-03T00:00:00.5")
    sent = (service.queries[0]["starttime"], service.queries[0]["endtime"])
    assert sent == ("2020-01-01T00:00:00", "2020-01-03T00:00:01")
    assert service.ids() == ["e1", "e2"]


def test_404_is_no_data_only_where_that_was_asked_for_or_is_said(service):
    assert service.run("--mc", 8, path="?nodata=404").exit_code == 0
    assert service.run(path="/elsewhere/query").exit_code == 2
    service.faults = {3: (404, "Error 404: No data matched the request", {})}
    assert service.run().exit_code == 0


def test_impossible_rows_are_left_out_and_remarks_are_added_up(service):
    service.limit, service.events = 9, EVENTS.astype({"Latitude": float, "Depth/km": float})
    service.events.loc[[2, 12], "Latitude"] = 999.5
    service.events.loc[[3, 4, 13], "Depth/km"] = np.nan
    result = service.run()
    assert service.ids() == [name for name in ALL if name not in ("e2", "e12")]
    assert "Left out 2 rows with impossible values" in result.stderr
    assert "Note: No depth: 3 rows." in result.stderr
