"""Scales and their ticks."""

from collections.abc import Iterable
from math import ceil, floor, log10
from typing import NamedTuple


class Tick(NamedTuple):
    at: float
    label: str


class Scale(NamedTuple):
    low: float
    high: float

    def percent(self, value: float) -> float:
        """How far along the axis, and no further than its ends."""
        share = (value - self.low) / (self.high - self.low) if self.high > self.low else 0.5
        return round(100 * min(1, max(0, share)), 2)

    def multiples(self, step: float) -> Iterable[float]:
        return (k * step for k in range(ceil(self.low / step), floor(self.high / step) + 1))

    def round_step(self, most_ticks: int) -> float:
        """1, 2 or 5 times a power of ten."""
        least = (self.high - self.low) / most_ticks or 1
        power = 10.0 ** floor(log10(least))
        return next(power * times for times in (1, 2, 5, 10, 20) if power * times >= least)
