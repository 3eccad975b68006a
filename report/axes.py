"""Scales and their ticks."""

from collections.abc import Callable, Iterable
from math import ceil, floor, log10
from typing import NamedTuple

from schemas.clock import HOUR_S, format_minute

_CLOCK_STEPS_S = (300, 600, 900, 1_800, HOUR_S, 2 * HOUR_S, 4 * HOUR_S, 12 * HOUR_S)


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

    def ticks(self, most: int, spell: Callable[[float], str]) -> list[Tick]:
        return [Tick(self.percent(at), spell(at)) for at in self.multiples(self.round_step(most))]

    def round_step(self, most_ticks: int) -> float:
        """1, 2 or 5 times a power of ten."""
        least = (self.high - self.low) / most_ticks or 1
        power = 10.0 ** floor(log10(least))
        return next(power * times for times in (1, 2, 5, 10, 20) if power * times >= least)


def clock_ticks(scale: Scale, most: int) -> list[Tick]:
    least = (scale.high - scale.low) / most
    step = next((each for each in _CLOCK_STEPS_S if each >= least), HOUR_S * (least // HOUR_S + 1))
    marks = (at for at in scale.multiples(step) if at >= 0)
    return [Tick(scale.percent(at), format_minute(int(at))) for at in marks]
