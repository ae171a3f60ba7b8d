"""What Windows does otherwise, as far as it can be simulated elsewhere."""

import errno
import io
import sys
from pathlib import Path

import click
import pytest

from quakesift import InputError, files, sample_path
from quakesift.cli.catalog_options import Sink
from quakesift.cli.main import cli
from quakesift.io.writing import WRITERS


def test_signs_that_a_stream_lacks_are_spelled_out(monkeypatch):
    streams = [io.TextIOWrapper(io.BytesIO(), "cp1252") for _ in range(2)]
    monkeypatch.setattr(sys, "stdout", streams[0])
    monkeypatch.setattr(sys, "stderr", streams[1])
    cli.main(["--version"], standalone_mode=False)
    for stream in streams:
        click.echo("M ≥ 3 ± 0.1, α, 沖", file=stream)
        assert "M >= 3 ± 0.1, alpha, \\u6c96" in stream.buffer.getvalue().decode("cp1252")


def test_text_is_written_as_utf8_with_its_own_line_ends(tmp_path, monkeypatch):
    def as_on_windows(path, mode="r", buffering=-1, encoding=None, errors=None, newline=None):
        if "b" not in mode:
            encoding, newline = encoding or "cp1252", "\r\n" if newline is None else newline
        return plain(path, mode, buffering, encoding, errors, newline)

    plain = Path.open
    monkeypatch.setattr(Path, "open", as_on_windows)
    files.write_text(tmp_path / "out", "M ≥ 3\r\nb\n")
    assert (tmp_path / "out").read_bytes() == "M ≥ 3\r\nb\n".encode()


def test_a_file_in_use_is_waited_for_and_then_named(tmp_path, monkeypatch):
    def replace(path, target):
        if refusals:
            raise refusals.pop()
        return plain(path, target)

    in_use = PermissionError(errno.EACCES, "Access is denied")
    in_use.winerror = 5
    plain, refusals = Path.replace, [in_use] * 2
    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    files.write_text(tmp_path / "out", "old")
    refusals += [in_use] * 99
    with pytest.raises(InputError, match=r"open in another program. Close it"):
        files.write_text(tmp_path / "out", "new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_reader_that_has_gone_is_no_error(monkeypatch):
    def write(frame, stream):
        monkeypatch.setattr(sys, "platform", "win32")
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setitem(WRITERS, "csv", write)
    with pytest.raises(BrokenPipeError):
        Sink(None, None).write(sample_path())
