"""Random numbers that belong to the events, so that a changed catalog leaves the others' alone."""

import numpy as np

from quakesift.catalog.events import Events
from quakesift.numerics.arrays import Floats


class EventDraws:
    """Each event's numbers are a hash of its delay from the event before it.

    Adding or removing an event so changes the numbers of one other, and another date, place or
    magnitude scale changes none. Delays of whole seconds repeat, so the difference in magnitude
    joins them, and for whole minutes the distance too.
    """

    def __init__(self, events: Events, seed: int) -> None:
        delay_us = np.diff(events.time_us, prepend=events.time_us[:1])
        rise = np.diff(events.magnitude, prepend=events.magnitude[:1])
        km = np.linalg.norm(np.diff(events.xyz, axis=0, prepend=events.xyz[:1]), axis=1)
        parts = (
            delay_us,
            np.round(rise * 1000) * (delay_us % 1_000_000 == 0),
            np.round(km * 100) * (delay_us % 60_000_000 == 0),
        )
        self._seed, self._key = int(seed), np.zeros(len(events), np.uint64)
        for part in parts:
            self._key = _scramble(self._key + part.astype(np.int64).view(np.uint64))

    def uniform(self, purpose: str, number: int = 0) -> Floats:
        """One number from 0 up to 1 for each event, independent for each purpose and number."""
        stream = np.random.SeedSequence([self._seed, number, *purpose.encode()])
        bits = _scramble(self._key + stream.generate_state(1, np.uint64))
        return (bits >> np.uint64(11)) * 2.0**-53


def _scramble(bits: np.ndarray) -> np.ndarray:
    """The output function of SplitMix64 (Steele, Lea & Flood 2014)."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return bits ^ (bits >> np.uint64(31))
