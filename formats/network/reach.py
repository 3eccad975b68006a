"""How late each station can be left for each other today: a connection scan, run backwards."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import pairwise

from formats.network.runs import ImportedNetwork, Run, Stop
from formats.network.walk_rows import typical_walks

_SLOW_CHANGE_S = 300


def last_departures(
    network: ImportedNetwork, bits: dict[str, int]
) -> Iterator[tuple[str, int, int]]:
    """With the walks, the forbidden changes and the through trains that the request will have."""
    changes: dict[Hashable, list[tuple[Hashable, int]]] = defaultdict(list)
    for (start, end), walk in typical_walks(network, network.runs).items():
        changes[start] += [] if walk.forbidden else [(end, walk.or_default_s)]
    runs_on = {ahead: run for run, (ahead, through) in network.follows.items() if through}
    return _scan(
        network.runs, lambda run, at: (at.station, run.line, at.track), changes, runs_on, bits
    )


def first_closing(runs: Sequence[Run], neighbours: Mapping[str, set[str]], earliest: int) -> int:
    """The first of the last departures from `earliest` on. Slow changes make it err early."""
    changes: dict[Hashable, list[tuple[Hashable, int]]] = {
        station: [(each, _SLOW_CHANGE_S) for each in (station, *neighbours.get(station, ()))]
        for station in {station for run in runs for station in run.stations}
    }
    last = _scan(
        [run for run in runs if run.ends >= earliest], lambda _, at: at.station, changes, {}, {}
    )
    return min((leaves for _, leaves, _ in last if leaves >= earliest), default=earliest)


def _scan(
    runs: Sequence[Run],
    place_of: Callable[[Run, Stop], Hashable],
    changes: Mapping[Hashable, list[tuple[Hashable, int]]],
    runs_on: Mapping[Run, Run],
    bits: dict[str, int],
) -> Iterator[tuple[str, int, int]]:
    """Latest first: a station, a departure from it, and the stations that no later one leads to.

    Those are a sum of `bits`, which gains the stations that it lacks.
    """
    hops = [
        (stop.leaves, at, run, stop, onward)
        for run in runs
        if not run.next_day
        for at, (stop, onward) in enumerate(pairwise(run.stops))
    ]
    aboard: dict[Run | None, int] = defaultdict(int)
    known: dict[str, int] = defaultdict(int)
    # For each place: its departures, negated, and all that is reached by then.
    times: dict[Hashable, list[int]] = defaultdict(list)
    reached: dict[Hashable, list[int]] = defaultdict(lambda: [0])
    for leaves, _, run, stop, onward in sorted(hops, key=lambda hop: hop[:2], reverse=True):
        aboard[run] |= aboard[runs_on.get(run)]
        if onward.lets_off:
            aboard[run] |= bits.setdefault(onward.station, 1 << len(bits))
            for place, walk_s in changes[place_of(run, onward)]:
                aboard[run] |= reached[place][bisect_right(times[place], -onward.arrives - walk_s)]
        if stop.takes_on:
            times[place := place_of(run, stop)].append(-leaves)
            reached[place].append(reached[place][-1] | aboard[run])
            known[stop.station] |= bits.setdefault(stop.station, 1 << len(bits))
            if new := aboard[run] & ~known[stop.station]:
                known[stop.station] |= new
                yield stop.station, leaves, new
