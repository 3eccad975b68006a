"""How many riders of each pair have turned up by any time."""

from collections import defaultdict
from math import fsum
from typing import NamedTuple, TypeVar, cast

import numpy as np

from schemas.arrays import Flags, Floats, Ints, group_starts
from schemas.request import Request
from schemas.riders import Demand, Period

_Array = TypeVar("_Array", Flags, Floats)


class Riders(NamedTuple):
    """A pair's riders are, summed over its origin's rows, passengers times the block's share.

    An origin has a row only for the blocks that name it, so a small block costs little.
    """

    passengers: Floats
    """By row and destination."""
    origin: Ints
    block: Ints
    """Both by row."""
    row_start: Ints
    """Origin o has rows `row_start[o]` to `row_start[o + 1]`."""
    periods: tuple[tuple[Period, ...], ...]
    """By block."""

    @property
    def travels(self) -> Flags:
        return self._by_origin(self.passengers.astype(np.bool_))

    @property
    def by_pair(self) -> Floats:
        shares: Floats = np.array(
            [fsum(period.share for period in block) for block in self.periods]
        )
        by_row: Floats = self.passengers * shares[self.block, None]
        return self._by_origin(by_row)

    @property
    def low_and_high(self) -> tuple["Riders", "Riders"]:
        low = (tuple(at.with_share(at.share_low) for at in block) for block in self.periods)
        high = (tuple(at.with_share(at.share_high) for at in block) for block in self.periods)
        return self._replace(periods=tuple(low)), self._replace(periods=tuple(high))

    def shares(self, times: Ints) -> Floats:
        """By block: the share that has turned up by each of these times."""
        return np.array([np.interp(times, *_curve(block)) for block in self.periods])

    def turned_up(self, rows: Ints, times: Ints) -> Floats:
        """The share of each row that has by the time, or times, beside it; -1 stands for none."""
        first = int(times.min(initial=times.max(initial=0), where=times >= 0)) - 1
        shares = self.shares(np.append(-1, np.arange(first + 1, times.max(initial=0) + 1)))
        return np.asarray(shares[self.block[rows], (times - first).clip(min=0)])

    def home(self, latest: Ints) -> Floats:
        """By pair, given its latest departure."""
        home = self.turned_up(np.arange(len(self.origin))[:, None], latest[self.origin])
        home *= self.passengers
        return self._by_origin(home)

    def _by_origin(self, by_row: _Array) -> _Array:
        counts = np.diff(self.row_start)
        if (counts == 1).all():
            return by_row
        sums = np.zeros((len(counts), len(counts)), by_row.dtype)
        for nth in range(counts.max()):
            sums[counts > nth] += by_row[self.row_start[:-1][counts > nth] + nth]
        return cast(_Array, sums)


def riders_of(request: Request) -> Riders:
    """Blocks that share their periods become one, and so do even blocks over the same stations."""
    number = {station: nth for nth, station in enumerate(request.stations)}
    even: dict[tuple[str, ...], list[Period]] = defaultdict(list)
    alike: dict[tuple[Period, ...], list[Demand]] = defaultdict(list)
    for block in request.demand:
        if isinstance(block.passengers, tuple):
            alike[block.periods].append(block)
        else:
            count = block.passengers
            scaled = (each.scaled(count) for each in block.periods)
            even[block.stations].extend(scaled if count else ())
    for stations, periods in even.items():
        alike[tuple(periods)].append(Demand(stations, float(bool(periods)), tuple(periods)))
    named = (
        (number[station], nth)
        for nth, blocks in enumerate(alike.values())
        for block in blocks
        for station in block.stations
    )
    row_of = {key: row for row, key in enumerate(sorted(set(named)))}
    passengers = np.zeros((len(row_of), len(number)))
    for nth, blocks in enumerate(alike.values()):
        for block in blocks:
            columns = [number[station] for station in block.stations]
            passengers[np.ix_([row_of[at, nth] for at in columns], columns)] += block.passengers
    origin, of_block = np.array([*row_of], np.int64).reshape(-1, 2).T.copy()
    passengers[np.arange(len(origin)), origin] = 0
    return Riders(passengers, origin, of_block, group_starts(origin, len(number)), tuple(alike))


def _curve(periods: tuple[Period, ...]) -> tuple[Floats, Floats]:
    """The corners of the share over time."""
    since, until, share = np.array([each[:3] for each in periods], np.float64).reshape(-1, 3).T
    corners = np.unique(np.concatenate(([0], since, until)))
    rates = np.zeros(len(corners))
    for first, end, rate in zip(
        np.searchsorted(corners, since),
        np.searchsorted(corners, until),
        share / (until - since),
        strict=True,
    ):
        rates[first:end] += rate
    return corners, np.append(0, np.cumsum(rates[:-1] * np.diff(corners)))
