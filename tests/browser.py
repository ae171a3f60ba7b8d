"""Opening a page in headless Chromium, driven over its DevTools pipe."""

import json
import os
import select
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple

import pytest

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
]
PATIENCE_SECONDS = 120

# A figure is drawn if it decoded, has room on the page, and has colour between its axes.
INSPECT = """(() => {
  const drawn = image => {
    if (!image.naturalWidth || image.clientWidth < 200) return false;
    const [w, h] = [image.naturalWidth, image.naturalHeight];
    const pen = new OffscreenCanvas(w, h).getContext("2d");
    pen.drawImage(image, 0, 0);
    const pixels = pen.getImageData(0, 0, w, h).data;
    let coloured = 0;
    for (let i = 0; i < pixels.length; i += 4) {
      const [r, g, b] = pixels.subarray(i, i + 3);
      coloured += Math.max(r, g, b) - Math.min(r, g, b) > 40;
    }
    return coloured > 50;
  };
  return {
    text: document.body.innerText,
    tags: [...new Set([...document.querySelectorAll("*")].map(node => node.localName))],
    figures: Object.fromEntries([...document.images].map(image => [image.alt, drawn(image)])),
    overflows: document.documentElement.scrollWidth > innerWidth,
  };
})()"""


class Visit(NamedTuple):
    """`requests` leaves out the page itself and data: addresses."""

    console: list
    requests: list
    text: str
    tags: list
    figures: dict
    overflows: bool


class Browser:
    def __init__(self, process):
        self.process, self.numbers, self.unread, self.events = process, count(1), b"", []

    def visit(self, path):
        address = path.resolve().as_uri()
        tab = self.call("Target.createTarget", url="about:blank")["targetId"]
        attached = self.call("Target.attachToTarget", targetId=tab, flatten=True)["sessionId"]
        for domain in ("Page", "Network", "Log", "Runtime"):
            self.call(f"{domain}.enable", attached)
        self.events.clear()
        self.call("Page.navigate", attached, url=address)
        while not self.seen("Page.loadEventFired"):
            self.events.append(self.read())
        found = self.call("Runtime.evaluate", attached, expression=INSPECT, returnByValue=True)
        self.call("Target.closeTarget", targetId=tab)
        urls = [event["request"]["url"] for event in self.seen("Network.requestWillBeSent")]
        return Visit(
            self.seen("Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown"),
            [url for url in urls if url != address and not url.startswith("data:")],
            **found["result"]["value"],
        )

    def seen(self, *methods):
        return [event["params"] for event in self.events if event.get("method") in methods]

    def send(self, method, tab=None, **params):
        message = {"id": next(self.numbers), "method": method, "params": params}
        message |= {"sessionId": tab} if tab else {}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        return message["id"]

    def call(self, method, tab=None, **params):
        number = self.send(method, tab, **params)
        while (message := self.read()).get("id") != number:
            self.events.append(message)
        assert "result" in message, message
        return message["result"]

    def read(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], PATIENCE_SECONDS)[0], "No answer"
            chunk = self.process.stdout.read(1 << 20)
            assert chunk, "Chromium stopped"
            self.unread += chunk
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program or os.name != "posix":
        pytest.skip("Chromium is not on PATH, or this is not a POSIX system")
    flags = FLAGS + ["--no-sandbox"] * (os.geteuid() == 0)
    # Chromium reads commands from descriptor 3 and answers on 4.
    shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
        subprocess.Popen(
            [*shell, program, *flags, f"--user-data-dir={profile}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        ) as process,
    ):
        browser = Browser(process)
        try:
            yield browser
            browser.send("Browser.close")
            process.wait(PATIENCE_SECONDS)
        finally:
            process.kill()
