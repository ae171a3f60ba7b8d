"""Progress bars on standard error, shown only on a terminal and only for long work.

A loop has a bar of its own, unless it runs within `whole_run`. There each `step` takes its share
of one bar, which so can tell the time that is left.
"""

import sys
import threading
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

import click

T = TypeVar("T")
_DELAY_SECONDS = 1.0


@dataclass
class _Span:
    """The part of the bar that a step fills, and how far its own steps have come."""

    bar: Any
    reached: float
    length: float

    def advance(self, share: float) -> None:
        self.reached += share * self.length
        self.bar.update(max(min(self.reached, 1.0) - self.bar.n, 0.0))


class Compiling:
    """Whether this process is a `quakesift` command, and has said that it compiles."""

    is_command = was_said = False


_SPAN: ContextVar[_Span | None] = ContextVar("span", default=None)


def _is_watched() -> bool:
    is_main = threading.get_ident() == threading.main_thread().ident
    return is_main and sys.stderr is not None and sys.stderr.isatty()


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """Within `whole_run`, a loop with a label fills its step, and one without only ticks."""
    if span := _SPAN.get():
        count = len(items) if isinstance(items, Sized) else total
        return _filling(items, span, 1 / count if label and count else 0.0)
    if not _is_watched():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=label or "Computing", total=total, delay=_DELAY_SECONDS, leave=False)


def _filling(items: Iterable[T], span: _Span, share: float) -> Iterator[T]:
    for item in items:
        yield item
        span.advance(share)


@contextmanager
def whole_run() -> Iterator[None]:
    if _SPAN.get() or not _is_watched():
        yield
        return
    from tqdm import tqdm

    layout = "{desc:<35}{percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"
    with tqdm(
        total=1.0, bar_format=layout, delay=_DELAY_SECONDS, leave=False, smoothing=0, miniters=0
    ) as bar:
        token = _SPAN.set(_Span(bar, 0.0, 1.0))
        try:
            yield
        finally:
            _SPAN.reset(token)


@contextmanager
def step(share: float, label: str = "") -> Iterator[None]:
    """Work that takes about `share` of the time of the step around it."""
    outer = _SPAN.get()
    if outer is None:
        yield
        return
    if label:
        outer.bar.set_description_str(label, refresh=False)
        outer.advance(0)
    token = _SPAN.set(_Span(outer.bar, outer.reached, share * outer.length))
    try:
        yield
    finally:
        _SPAN.reset(token)
    outer.advance(share)


def make_room() -> None:
    """Wipe the bar, so that a message gets a line of its own."""
    if span := _SPAN.get():
        span.bar.clear()


def announce_compiling() -> None:
    """Explain a first run's wait, once, in a command or on a terminal."""
    if not Compiling.was_said and (Compiling.is_command or (sys.stderr and sys.stderr.isatty())):
        Compiling.was_said = True
        say("Compiling for this processor. The result is kept, so later runs start much sooner.")


def say(message: str) -> None:
    make_room()
    click.echo(message, err=True)
