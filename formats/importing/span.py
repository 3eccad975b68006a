"""How much of the day a request needs."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median_low

from formats.importing.network import Run
from schemas.clock import HOUR_S, SERVICE_DAY_STARTS_S, format_time

QUARTER_S = HOUR_S // 4
_LONGEST_EVENING_S = 4 * HOUR_S
_AROUND_S = 2 * HOUR_S
_SLOW_CHANGE_S = 300
_SPARE_S = 2 * QUARTER_S


def earliest_evening(last_trains: Sequence[Run]) -> int:
    night = median_low(run.leaves for run in last_trains)
    return max(night - night % QUARTER_S - _LONGEST_EVENING_S, SERVICE_DAY_STARTS_S)


def starts_near(
    runs: Sequence[Run], last_trains: Sequence[Run], since: int | None
) -> Iterator[tuple[Run, int]]:
    """Each run and start that is under way after `since`, or near a last train of its stations."""
    until = max(run.ends for run in last_trains) + _AROUND_S
    early = [run for run in last_trains if since is None or run.leaves - _AROUND_S < since]
    for run in runs:
        if not run.is_timed:
            continue
        periods = [] if since is None else [(since, until)]
        periods += [
            (last.leaves - _AROUND_S, last.ends + _AROUND_S)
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
    metadata = {**run.metadata, "start_time": format_time(start)}
    return replace(run.starting_at(start), starts=(start,), metadata=metadata)


def evening_start(runs: Sequence[Run], neighbours: Mapping[str, set[str]], earliest: int) -> int:
    """A little before the first of the last journeys between any two stations sets off.

    The hops are scanned from the latest back, with the stations that each leads to as bits.
    """
    hops = [
        (stop.leaves, at, number, stop, onward)
        for number, run in enumerate(runs)
        if not run.next_day
        for at, (stop, onward) in enumerate(pairwise(run.stops))
        if stop.leaves >= earliest
    ]
    bits: dict[str, int] = {}
    aboard: dict[int, int] = defaultdict(int)
    # For each station: its departures that reach somewhere new, negated, and all reached by then.
    times: dict[str, list[int]] = defaultdict(list)
    reached: dict[str, list[int]] = defaultdict(lambda: [0])
    first = earliest
    for leaves, _, number, stop, onward in sorted(hops, key=lambda hop: hop[:3], reverse=True):
        if onward.lets_off:
            aboard[number] |= bits.setdefault(onward.station, 1 << len(bits))
            for station in (onward.station, *neighbours.get(onward.station, ())):
                caught = bisect_right(times[station], -onward.arrives - _SLOW_CHANGE_S)
                aboard[number] |= reached[station][caught]
        known = reached[stop.station][-1] | bits.setdefault(stop.station, 1 << len(bits))
        if stop.takes_on and aboard[number] & ~known:
            times[stop.station].append(-leaves)
            reached[stop.station].append(known | aboard[number])
            first = leaves
    return max(first - first % QUARTER_S - _SPARE_S, earliest)
