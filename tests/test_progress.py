import io
import re
import sys
from itertools import pairwise

import pytest
from builders import simulated

from quakesift import progress
from quakesift.cli.main import cli


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
def test_one_bar_covers_a_whole_run_and_tells_the_time_left(monkeypatch, tmp_path):
    import tqdm

    simulated().to_csv(tmp_path / "catalog.csv", index=False)
    bar = tqdm.tqdm
    monkeypatch.setattr(tqdm, "tqdm", lambda **given: bar(**given | {"mininterval": 0, "delay": 0}))
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    words = ["decluster", str(tmp_path / "catalog.csv"), "-o", str(tmp_path / "out.csv")]
    cli(words, standalone_mode=False)
    shown = terminal.getvalue()
    shares = [int(share) for share in re.findall(r"(\d+)%\|", shown)]
    assert shares == sorted(shares) and shares[-1] == 100
    assert max(later - share for share, later in pairwise(shares)) < 12
    assert re.search(r"Reading.*Sampling pairs.*Writing.*\d\d:\d\d left", shown, re.DOTALL)
    assert re.search(r"\r +\r+Background ", shown)


def test_nothing_is_drawn_into_a_file(monkeypatch):
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", file := io.StringIO())
    with progress.whole_run(), progress.step(1, "Working"):
        assert list(progress.progress(range(3), "Counting")) == [0, 1, 2]
    assert file.getvalue() == ""
