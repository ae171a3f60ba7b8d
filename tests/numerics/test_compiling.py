import json
import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from quakesift.declustering.default.stages import KERNELS
from quakesift.numerics import jit
from quakesift.numerics.compiling import compiling_ahead, describe_type, read_type

ROOT = Path(__file__).parents[2]
MODULE = """
from quakesift.numerics.jit import kernel

@kernel()
def first(x):
    return x + 1

@kernel()
def second(x):
    return x[0] + 2
"""
RUN = """
import pathlib, time, numpy, own
from quakesift.numerics.compiling import compiling_ahead
from quakesift.progress import Compiling

Compiling.is_command = True
with compiling_ahead(pathlib.Path("kernels.json")):
    own.first(1)
    deadline = time.monotonic() + 120
    while not any(pathlib.Path("cache").rglob("*second*.nbc")) and time.monotonic() < deadline:
        time.sleep(0.05)
    print(own.second(numpy.ones(1)), len(own.second.stats.cache_hits))
"""


def test_types_survive_being_written_down():
    frozen = np.broadcast_to(np.zeros(3, bool), (2, 3))
    values = 1, np.float32(1), True, frozen, np.zeros((2, 3), np.int8).T, (1.0, 2.0), (1, frozen)
    for kind in map(numba.typeof, values):
        assert read_type(json.loads(json.dumps(describe_type(kind)))) == kind


def test_a_first_run_loads_what_another_process_compiled_and_says_so_once(tmp_path):
    (tmp_path / "own.py").write_text(MODULE)
    (tmp_path / "kernels.json").write_text(json.dumps([["own", "second", ["float64 1 C"]]]))
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_NUM_THREADS": "2"}
    first, second = (
        subprocess.run(
            [sys.executable, "-c", RUN], cwd=tmp_path, env=env, capture_output=True, text=True
        )
        for _ in range(2)
    )
    assert first.stdout.split() == second.stdout.split() == ["3.0", "1"]
    assert first.stderr.count("Compiling for this processor") == 1
    assert not second.stderr


def test_an_embedded_python_starts_no_other_process(monkeypatch):
    started = []
    monkeypatch.setattr(subprocess, "Popen", lambda *given, **_: started.append(given))
    monkeypatch.setattr(sys, "executable", "/opt/qgis/bin/qgis")
    with compiling_ahead(KERNELS):
        jit.ON_COLD_CACHE[-1]()
    assert not started and not jit.ON_COLD_CACHE


@pytest.mark.slow
def test_the_list_of_the_defaults_kernels_is_up_to_date():
    script = ROOT / "scripts" / "list_kernels.py"
    listed = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert json.loads(listed.stdout) == json.loads(KERNELS.read_text())
