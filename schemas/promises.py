"""What `keep_current` asks of the trains, where a curfew or a budget rules today's timetable out.

Each train is let arrive as early as it may and still leave as late as it may. A journey that fails
even so fails in every plan. This finds the plain conflicts only; the search finds any others.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from schemas.changes import Berth, changes
from schemas.request import Request
from schemas.rosters import Rosters


class Need(NamedTuple):
    """A pair's latest departure today, and the only train that can keep it."""

    origin: str
    destination: str
    today: int
    train: int | None
    shift_s: int | None
    """The least for that train. With no train, the seconds missing; None if there is no journey."""
    without_margin: bool = False


class _Start(NamedTuple):
    leaves: int
    train: int
    stop: int


def needs(request: Request) -> Iterator[Need]:
    """With the margin, and then without it: that hides journeys which riders make today."""
    yield from _needs(request)
    if request.margin_s:
        yield from (each._replace(without_margin=True) for each in _needs(request.without_margin))


def _needs(request: Request) -> Iterator[Need]:
    stations, trains = request.stations, request.all_trains
    today, hoped = _reach(request, is_hopeful=False), _reach(request, is_hopeful=True)
    for origin, wanted in _wanted(request).items():
        for start, reached in today[origin]:
            due, wanted = reached & wanted, wanted & ~reached
            in_time = [each for each in hoped[origin] if due and each[0].leaves >= start.leaves]
            once = twice = 0
            for _, stations_hoped in in_time:
                once, twice = once | stations_hoped, twice | once & stations_hoped
            if lost := due & ~once:
                to = lost.bit_length() - 1
                best = next((at.leaves for at, ends in hoped[origin] if ends >> to & 1), None)
                missing_s = None if best is None else start.leaves - best
                yield Need(origin, stations[to], start.leaves, None, missing_s)
            for only, ends in in_time:
                if (alone := due & ends & ~twice) and only.train < len(request.trains):
                    shift_s = start.leaves - trains[only.train].departures[only.stop]
                    destination = stations[alone.bit_length() - 1]
                    yield Need(origin, destination, start.leaves, only.train, shift_s)


def _wanted(request: Request) -> dict[str, int]:
    """By origin: the destinations with demand, as bits."""
    bit = {station: 1 << number for number, station in enumerate(request.stations)}
    wanted: dict[str, int] = defaultdict(int)
    for block in request.demand:
        bits = [bit[station] for station in block.stations]
        everywhere = sum(bits) if block.passengers else 0
        for row, origin in enumerate(block.stations):
            if isinstance(block.passengers, tuple):
                counts = zip(bits, block.passengers[row], strict=True)
                everywhere = sum(each for each, count in counts if count)
            wanted[origin] |= everywhere & ~bit[origin]
    return wanted


def _reach(request: Request, is_hopeful: bool) -> dict[str, list[tuple[_Start, int]]]:
    """By station: its departures, the latest first, each with the stations that it gets to."""
    trains, idle = request.all_trains, Rosters(request).ruled_out if is_hopeful else request.extras
    bit = {station: 1 << number for number, station in enumerate(request.stations)}
    berths = [
        [Berth(station, train.line, platform) for station, platform in calls]
        for train in trains
        for calls in [zip(train.stations, train.platforms, strict=True)]
    ]
    walks = defaultdict(list)
    for here, there, walk_s in changes(request, {berth for run in berths for berth in run}):
        walks[here].append((there, walk_s))
    runs_on = {
        at.follows.train: k for k, at in enumerate(trains) if at.follows and at.follows.through
    }
    hops = sorted(
        _Start(leaves + is_hopeful * train.latest_end_shift_s, number, stop)
        for number, train in enumerate(trains)
        if number not in idle
        for stop, leaves in enumerate(train.departures[:-1])
    )
    queues: dict[Berth, list[int]] = defaultdict(list)
    place = {}
    for leaves, number, stop in hops:
        if stop not in trains[number].no_boarding:
            place[number, stop] = len(queues[berths[number][stop]])
            queues[berths[number][stop]].append(leaves)
    waiting = {berth: [0] * (len(queues[berth]) + 1) for run in berths for berth in run}
    aboard, changed = [[0] * len(run) for run in berths], True
    while changed:
        changed = False
        for _, number, stop in reversed(hops):
            train, reached = trains[number], aboard[number][stop + 1]
            if stop + 2 == len(train.stations) and number in runs_on:
                reached = aboard[runs_on[number]][0]
            if stop + 1 not in train.no_alighting:
                arrives = train.arrivals[stop + 1] + is_hopeful * train.earliest_shift_s
                reached |= bit[train.stations[stop + 1]]
                for there, walk_s in walks[berths[number][stop + 1]]:
                    reached |= waiting[there][bisect_left(queues[there], arrives + walk_s)]
            changed, aboard[number][stop] = changed or reached != aboard[number][stop], reached
            if (nth := place.get((number, stop))) is not None:
                queue = waiting[berths[number][stop]]
                queue[nth] = reached | queue[nth + 1]
    found = defaultdict(list)
    for hop in reversed(hops):
        if hop[1:] in place:
            found[trains[hop.train].stations[hop.stop]].append((hop, aboard[hop.train][hop.stop]))
    return found
