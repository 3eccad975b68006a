"""How many riders of each pair have turned up by any time."""

from collections import defaultdict
from math import fsum
from typing import NamedTuple

import numpy as np

from schemas.arrays import Flags, Floats, Ints
from schemas.request import Request
from schemas.riders import Demand, Period


class Riders(NamedTuple):
    """A pair's riders are, summed over the blocks, its passengers times the block's share."""

    passengers: Floats
    """By block, origin and destination."""
    periods: tuple[tuple[Period, ...], ...]

    @property
    def travels(self) -> Flags:
        return np.asarray(self.passengers.any(axis=0))

    @property
    def by_pair(self) -> Floats:
        shares = [fsum(period.share for period in block) for block in self.periods]
        return np.tensordot(shares, self.passengers, 1)

    @property
    def low_and_high(self) -> tuple["Riders", "Riders"]:
        low = (tuple(at.with_share(at.share_low) for at in block) for block in self.periods)
        high = (tuple(at.with_share(at.share_high) for at in block) for block in self.periods)
        return Riders(self.passengers, tuple(low)), Riders(self.passengers, tuple(high))

    def shares(self, times: Ints) -> Floats:
        """By block: the share that has turned up by each of these times."""
        return np.array([np.interp(times, *_curve(block)) for block in self.periods])

    def home(self, latest: Ints) -> Floats:
        """By pair, given its latest departure; -1 stands for none."""
        home, times = np.zeros(latest.shape), np.append(np.arange(latest.max() + 1), -1)
        for passengers, share in zip(self.passengers, self.shares(times), strict=True):
            home += passengers * share[latest]
        return home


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
    passengers = np.zeros((len(alike), len(number), len(number)))
    for matrix, blocks in zip(passengers, alike.values(), strict=True):
        for block in blocks:
            rows = [number[station] for station in block.stations]
            matrix[np.ix_(rows, rows)] += block.passengers
        np.fill_diagonal(matrix, 0)
    return Riders(passengers, tuple(alike))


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
