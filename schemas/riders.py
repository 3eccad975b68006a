"""Who wants to travel, and how long their changes take."""

from dataclasses import dataclass
from math import fsum
from typing import NamedTuple


class WalkRule(NamedTuple):
    """One way only. A line or platform of None stands for any."""

    station: str
    to_station: str
    walk_s: int | None
    """None forbids the change."""
    from_line: str | None = None
    from_platform: str | None = None
    to_line: str | None = None
    to_platform: str | None = None


class Period(NamedTuple):
    since: int
    until: int
    share: float
    share_low: float | None = None
    share_high: float | None = None

    def scaled(self, factor: float) -> "Period":
        low, high = (each and each * factor for each in (self.share_low, self.share_high))
        return Period(self.since, self.until, self.share * factor, low, high)

    def with_share(self, share: float | None) -> "Period":
        return self if share is None else self._replace(share=share)


@dataclass(frozen=True, slots=True)
class Demand:
    """In each period, `passengers` times its share turn up evenly."""

    stations: tuple[str, ...]
    passengers: float | tuple[tuple[float, ...], ...]
    """By origin and destination, or one number for every pair. The diagonal is ignored."""
    periods: tuple[Period, ...]

    @property
    def is_even(self) -> bool:
        return not isinstance(self.passengers, tuple)

    @property
    def total(self) -> float:
        if isinstance(self.passengers, tuple):
            rows = enumerate(self.passengers)
            pairs = fsum(fsum(row[:origin]) + fsum(row[origin + 1 :]) for origin, row in rows)
        else:
            pairs = self.passengers * len(self.stations) * (len(self.stations) - 1)
        return pairs * fsum(period.share for period in self.periods)
