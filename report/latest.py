"""Latest departures before and after: what each station gains, and the tables for the script."""

import zlib
from base64 import b64encode
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from report.wording import duration
from schemas.result import Matrix
from schemas.riders import Demand

NO_JOURNEY = -1
_NEXT_TO_NOTHING = 1e-30
_BANDS_S = ((300, 600), (120, 300), (60, 120))


class Station(NamedTuple):
    """As an origin, over the destinations that have demand, or over all if it reaches none."""

    name: str
    number: int
    mean_s: float | None
    """Weighted by demand, where there is a journey both before and after."""
    later: int
    earlier: int
    has_riders: bool


class Pair(NamedTuple):
    origin: str
    destination: str
    before: int | None
    after: int | None


class Band(NamedTuple):
    """The pairs whose latest departure changes by about as much."""

    label: str
    kind: str
    pairs: int


class Departures:
    def __init__(
        self, stations: Sequence[str], before: Matrix, after: Matrix, demand: Sequence[Demand] = ()
    ) -> None:
        """Without `demand`, all pairs count alike."""
        self.names = list(stations)
        self._before, self._after = _seconds(before), _seconds(after)
        self._weights = _weights(self.names, demand)

    def stations(self) -> list[Station]:
        """The one that loses most first, then the others from the largest gain.

        Those without riders come last.
        """
        found = [self._station(number) for number in range(len(self.names))]
        return sorted(
            found, key=lambda each: (not each.has_riders, _reading_order(each.mean_s or 0))
        )

    def spread(self) -> list[Band]:
        """From the largest gain to the largest loss, over the pairs that have demand."""
        wanted = self._weights > 0
        before, after = self._before[wanted], self._after[wanted]
        had, has = before != NO_JOURNEY, after != NO_JOURNEY
        change = (after - before)[had & has]
        largest_s = int(np.abs(change).max(initial=0))
        low_s, high_s = next((each for each in _BANDS_S if largest_s > each[1]), _BANDS_S[-1])
        low, high = duration(low_s), duration(high_s)

        def bands(way: str, seconds: NDArray[np.int32]) -> list[Band]:
            sizes = (
                (f"up to {low}", (seconds > 0) & (seconds <= low_s)),
                (f"{low_s // 60} to {high}", (seconds > low_s) & (seconds <= high_s)),
                (f"over {high}", seconds > high_s),
            )
            return [Band(f"{size} {way}", way, int(np.sum(within))) for size, within in sizes]

        every = [
            Band("new journey", "later", int(np.sum(has & ~had))),
            *reversed(bands("later", change)),
            Band("no change", "same", int(np.sum(change == 0))),
            *bands("earlier", -change),
            Band("journey lost", "earlier", int(np.sum(had & ~has))),
        ]
        return [band for band in every if band.pairs]

    def packed_rows(self) -> list[str]:
        """For each origin, 32-bit numbers: before, after less before, and 1 where there is demand.

        Neighbours on a line share their last train, so the rows deflate to almost nothing.
        """
        rows = (
            np.concatenate((before, after - before, weights > 0)).astype("<i4")
            for before, after, weights in zip(self._before, self._after, self._weights, strict=True)
        )
        return [b64encode(zlib.compress(row.tobytes())).decode() for row in rows]

    def extremes(self, *, later: bool, most: int) -> list[Pair]:
        """The pairs that change most one way: each origin's largest, to name many places."""
        change = (self._after - self._before) * (1 if later else -1)
        largest = [(int(row.max()), origin, int(row.argmax())) for origin, row in enumerate(change)]
        largest.sort(key=lambda each: -each[0])
        return [self._pair(origin, to) for seconds, origin, to in largest[:most] if seconds > 0]

    def _pair(self, origin: int, destination: int) -> Pair:
        before, after = (int(each[origin, destination]) for each in (self._before, self._after))
        times = (None if each == NO_JOURNEY else each for each in (before, after))
        return Pair(self.names[origin], self.names[destination], *times)

    def _station(self, number: int) -> Station:
        before, after, weights = self._before[number], self._after[number], self._weights[number]
        has_riders = bool(weights[np.maximum(before, after) != NO_JOURNEY].any())
        weights = weights if has_riders else np.ones_like(weights)
        change, wanted = after - before, weights > 0
        both = wanted & (before != NO_JOURNEY) & (after != NO_JOURNEY)
        mean_s = float(np.average(change[both], weights=weights[both])) if both.any() else None
        later, earlier = (int(np.sum(wanted & each)) for each in (change > 0, change < 0))
        return Station(self.names[number], number, mean_s, later, earlier, has_riders)


def _reading_order(change_s: float) -> tuple[bool, float]:
    return round(change_s) >= 0, -abs(change_s)


def _seconds(matrix: Matrix) -> NDArray[np.int32]:
    seconds = np.empty((len(matrix), len(matrix)), np.int32)
    for origin, row in enumerate(matrix):
        seconds[origin] = [NO_JOURNEY if each is None else each for each in row]
    np.fill_diagonal(seconds, NO_JOURNEY)
    return seconds


def _weights(stations: list[str], demand: Sequence[Demand]) -> NDArray[np.float64]:
    position = {name: number for number, name in enumerate(stations)}
    weights = np.full((len(stations), len(stations)), 0.0 if demand else 1.0)
    for block in demand:
        at = [position[name] for name in block.stations]
        # A pair has demand by its passengers alone, whatever the shares.
        share = sum(period.share for period in block.periods) or _NEXT_TO_NOTHING
        weights[np.ix_(at, at)] += share * np.asarray(block.passengers, float)
    np.fill_diagonal(weights, 0)
    return weights
