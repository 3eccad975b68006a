"""What today's trains tell about the counts: when each pair closes, and how long its trip takes."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low

import numpy as np
from numpy.typing import NDArray

from formats.network.groups import lists_of, quickest
from formats.network.reach import last_departures
from formats.network.runs import ImportedNetwork

Matrix = NDArray[np.float64]

_TO_THE_TRAIN_S = 5 * 60
"""From the entry gate until the train leaves."""
_TO_THE_GATE_S = 2 * 60
_CHANGE_S = 7 * 60
"""The walk and the wait of an ordinary trip."""


def closing_times(network: ImportedNetwork, stations: Sequence[str]) -> Matrix:
    """By origin and destination: the last departure that gets there, or NaN."""
    number = {station: at for at, station in enumerate(stations)}
    bits = {station: 1 << at for station, at in number.items()}
    closes = np.full((len(stations), len(stations)), np.nan)
    for station, leaves, reached in last_departures(network, bits):
        packed = np.frombuffer(reached.to_bytes(len(stations) // 8 + 1, "little"), np.uint8)
        closes[number[station], np.flatnonzero(np.unpackbits(packed, bitorder="little"))] = leaves
    return closes


def trip_times(network: ImportedNetwork, stations: Sequence[str]) -> Matrix:
    """From gate to gate by the quickest way. A pair with none gets the usual time."""
    onward = _rides_and_changes(network, {station: at for at, station in enumerate(stations)})
    ends = range(len(stations))
    reached = (quickest(onward, origin, 0) for origin in ends)
    seconds = np.array([[each.get(end, np.inf) for end in ends] for each in reached], float)
    seconds += _TO_THE_TRAIN_S + _TO_THE_GATE_S - _CHANGE_S
    known = np.isfinite(seconds) & ~np.eye(len(stations), dtype=bool)
    return np.where(known, seconds, np.median(seconds[known]))


def _rides_and_changes(
    network: ImportedNetwork, number: dict[str, int]
) -> dict[int, list[tuple[int, int]]]:
    """Between the stations, which come first, and each line's place at each of them."""
    places: dict[tuple[str, str], int] = {}
    rides = defaultdict(list)
    for run in network.runs:
        at = [places.setdefault((run.line, s), len(number) + len(places)) for s in run.stations]
        for hop, (stop, following) in zip(pairwise(at), pairwise(run.stops), strict=True):
            rides[hop].append(following.leaves - stop.leaves)
    onward = lists_of((start, (median_low(rides[start, end]), end)) for start, end in rides)
    for (_, station), place in places.items():
        onward[number[station]].append((_CHANGE_S, place))
        near = network.neighbours.get(station, set()) & number.keys()
        onward[place] += [(0, number[each]) for each in (station, *near)]
    return onward
