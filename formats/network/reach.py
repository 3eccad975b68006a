"""How late each station can be left for each other today, and so when the evening starts."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median_low

from formats.network.changes import typical_walks
from formats.network.runs import START_TIME, ImportedNetwork, Run, Stop
from schemas.clock import HOUR_S, SERVICE_DAY_STARTS_S, format_time

_Changes = dict[Hashable, list[tuple[Hashable, int]]]
"""From each place: the places to walk to, and the seconds that it takes."""

_SLOW_CHANGE_S = 300
QUARTER_S = HOUR_S // 4
_LONGEST_EVENING_S = 4 * HOUR_S
AROUND_S = 2 * HOUR_S
_SPARE_S = 2 * QUARTER_S


def last_departures(
    network: ImportedNetwork, bits: dict[str, int]
) -> Iterator[tuple[str, int, int]]:
    """With the walks, the forbidden changes and the through trains that the request will have."""
    changes: _Changes = defaultdict(list)
    for (start, end), walk in typical_walks(network).items():
        changes[start] += [] if walk.forbidden else [(end, walk.or_default_s)]
    runs_on = {ahead: run for run, (ahead, through) in network.follows.items() if through}
    return _scan(
        network.runs, lambda run, at: (at.station, run.line, at.track), changes, runs_on, bits
    )


def evening_start(runs: Sequence[Run], neighbours: Mapping[str, set[str]], earliest: int) -> int:
    """A little before the first of the last journeys sets off. Slow changes make it err early."""
    changes: _Changes = {
        station: [(each, _SLOW_CHANGE_S) for each in (station, *neighbours.get(station, ()))]
        for station in {station for run in runs for station in run.stations}
    }
    last = _scan(
        [run for run in runs if run.ends >= earliest], lambda _, at: at.station, changes, {}, {}
    )
    first = min((leaves for _, leaves, _ in last if leaves >= earliest), default=earliest)
    return max(first - first % QUARTER_S - _SPARE_S, earliest)


def _scan(
    runs: Sequence[Run],
    place_of: Callable[[Run, Stop], Hashable],
    changes: _Changes,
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


def earliest_evening(last_trains: Sequence[Run]) -> int:
    night = median_low(run.leaves for run in last_trains)
    return max(night - night % QUARTER_S - _LONGEST_EVENING_S, SERVICE_DAY_STARTS_S)


def starts_near(
    runs: Sequence[Run], last_trains: Sequence[Run], since: int | None, around_s: int
) -> Iterator[tuple[Run, int]]:
    """Each run and start that is under way after `since`, or near a last train of its stations."""
    until = max(run.ends for run in last_trains) + around_s
    early = [run for run in last_trains if since is None or run.leaves - around_s < since]
    for run in runs:
        if not run.is_timed:
            continue
        periods = [] if since is None else [(since, until)]
        periods += [
            (last.leaves - around_s, last.ends + around_s)
            for last in early
            if not last.alighting.keys().isdisjoint(run.stations)
        ]
        for start in run.starts or (run.leaves,):
            end = run.ends + start - run.leaves
            # A request would read an earlier start as the next night's.
            is_readable = start - (run.leaves - run.stops[0].arrives) >= SERVICE_DAY_STARTS_S
            if is_readable and any(first <= end and start <= last for first, last in periods):
                yield run, start


def single_run(run: Run, start: int) -> Run:
    if not run.starts:
        return run
    metadata = {**run.metadata, START_TIME: format_time(start)}
    return replace(run.starting_at(start), starts=(start,), metadata=metadata)
