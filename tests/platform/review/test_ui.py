import re
import socket
import subprocess
from contextlib import suppress

import browser
import pytest
import requests
from platform_support import QUAKESIFT, TINY, background, free_port, wait_until

from quakesift.declustering.result import COLUMNS
from quakesift.platform.launching.launch import launch

# MLflow's page may ask for nothing but this machine's server.
LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
# Through these its assistant panel would have the server look for a language model.
PROVIDER_PROBES = "*/assistant/providers/*"


def test_ui_names_a_port_that_is_taken(store, invoke):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = invoke("ui", "--port", taken.getsockname()[1])
    assert (result.exit_code, "--port" in result.stderr) == (2, True)


@pytest.mark.slow
def test_the_printed_address_opens_on_a_sweeps_points_with_their_scores(store, monkeypatch):
    run_id = launch([*TINY, "model.C=0.1,1"], multirun=True).run_id
    monkeypatch.setattr(browser, "FLAGS", [*browser.FLAGS, LOOPBACK_ONLY, "--no-proxy-server"])
    command = [*QUAKESIFT, "ui", "--port", str(free_port())]
    with background(command, stdout=subprocess.PIPE, text=True) as process:
        address = re.search(r"http://\S+", process.stdout.readline())[0]
        root = address.partition("/#")[0]

        def answers():
            with suppress(requests.RequestException):
                return requests.get(f"{root}/health", timeout=5).ok

        wait_until(answers)
        query = {"run_id": run_id, "path": "config.yaml"}
        assert "workflow: sweep" in requests.get(f"{root}/get-artifact", query, timeout=60).text
        with browser.chromium() as chromium:

            def shows(page, *words):
                target = chromium.call("Target.createTarget", url="about:blank")["targetId"]
                tab = chromium.call("Target.attachToTarget", targetId=target, flatten=True)
                chromium.call("Network.enable", tab["sessionId"])
                chromium.call("Network.setBlockedURLs", tab["sessionId"], urls=[PROVIDER_PROBES])
                chromium.call("Page.navigate", tab["sessionId"], url=page)
                read = {"expression": "document.body?.innerText ?? ''"}

                def found():
                    reply = chromium.call("Runtime.evaluate", tab["sessionId"], **read)
                    return all(word in reply["result"]["value"] for word in words)

                wait_until(found, 120)
                chromium.call("Target.closeTarget", targetId=target)

            shows(address, "model.C=0.1", "model.C=1", "validation_accuracy", "2 matching runs")
            shows(
                f"{root}/#/models/train/versions/1",
                "trained by",
                "estimator",
                f"Outputs ({len(COLUMNS)})",
            )
