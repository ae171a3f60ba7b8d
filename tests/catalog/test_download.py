"""`download`, against an FDSN event service of our own on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest

from quakesift import read_catalog, write_catalog
from quakesift.catalog import download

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


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        service, url = self.server.service, urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        service.queries.append(query)
        found = service.events
        for name, column in (("longitude", "Longitude"), ("magnitude", "Magnitude")):
            low, high = (float(query.get(k + name, x)) for k, x in (("min", -180), ("max", 180)))
            found = found[found[column].between(low, high)]
        found = found[found["Time"].between(query["starttime"], query["endtime"])]
        answer = (200, found[::-1].head(service.silent_cap).to_csv(sep="|", index=False), {})
        if url.path != "/fdsnws/event/1/query":
            answer = (404, "No such page", {})
        elif len(service.queries) in service.faults:
            answer = service.faults[len(service.queries)]
        elif len(found) > service.limit:
            answer = service.refusal
        elif found.empty:
            answer = (204, "", {})
        self.send_response(answer[0])
        for name, value in ({"Content-Length": len(answer[1])} | answer[2]).items():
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


def test_a_box_across_180_degrees_is_asked_for_in_two_parts(service):
    service.run("--region", "170,-170,-40,-20", "--mc", 4)
    assert service.ids() == ["e1", "e3", "e7", "e9", "e13", "e15"]
    sides = [(q["minlongitude"], q["maxlongitude"], q["minmagnitude"]) for q in service.queries]
    assert sides == [("170", "180", "4"), ("-180", "-170", "4")]


def test_no_data_gives_an_empty_catalog_and_a_warning(service):
    result = service.run("--mc", 8)
    assert (result.exit_code, "no events" in result.stderr) == (0, True)
    assert service.output.read_text() == "time,latitude,longitude,magnitude,depth,id\n"


def test_a_busy_service_is_given_longer_and_longer_or_what_it_asks(service):
    service.faults = {
        1: (503, "", {}),
        2: (500, "", {}),
        3: (429, "", {"Retry-After": "30"}),
        4: (200, "#EventID|Time", {"Content-Length": 999}),
    }
    service.run()
    assert (service.ids(), service.waits) == (ALL, [1, 2, 30, 1])


def test_a_second_run_asks_only_for_what_is_missing(service):
    service.output.write_text("old")
    service.limit, service.faults = 3, dict.fromkeys(range(9, 15), (503, "Down", {}))
    failed = service.run()
    assert (failed.exit_code, service.output.read_text()) == (2, "old")
    assert "503: Down" in failed.stderr and "again to resume" in failed.stderr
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
