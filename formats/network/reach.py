"""How late each station can be left for each other, as the trains run today."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from formats.network.runs import Run

SLOW_CHANGE_S = 300


def last_departures(
    runs: Sequence[Run], neighbours: Mapping[str, set[str]], earliest: int, bits: dict[str, int]
) -> Iterator[tuple[str, int, int]]:
    """Latest first: a station, a departure from it, and the stations that no later one leads to.

    Those are a sum of `bits`, which gains the stations that it lacks. Every change is a slow one.
    """
    hops = [
        (stop.leaves, at, number, stop, onward)
        for number, run in enumerate(runs)
        if not run.next_day
        for at, (stop, onward) in enumerate(pairwise(run.stops))
        if stop.leaves >= earliest
    ]
    aboard: dict[int, int] = defaultdict(int)
    # For each station: its departures that reach somewhere new, negated, and all reached by then.
    times: dict[str, list[int]] = defaultdict(list)
    reached: dict[str, list[int]] = defaultdict(lambda: [0])
    for leaves, _, number, stop, onward in sorted(hops, key=lambda hop: hop[:3], reverse=True):
        if onward.lets_off:
            aboard[number] |= bits.setdefault(onward.station, 1 << len(bits))
            for station in (onward.station, *neighbours.get(onward.station, ())):
                caught = bisect_right(times[station], -onward.arrives - SLOW_CHANGE_S)
                aboard[number] |= reached[station][caught]
        known = reached[stop.station][-1] | bits.setdefault(stop.station, 1 << len(bits))
        if stop.takes_on and (new := aboard[number] & ~known):
            times[stop.station].append(-leaves)
            reached[stop.station].append(known | new)
            yield stop.station, leaves, new
