"""The distance that trains keep on a shared track or a shared vehicle.

No separation asks for more than today's timetable gives, so today always keeps them all.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from schemas.request import Call, Request
from schemas.result import Rule


class Separation(NamedTuple):
    """`behind` arrives at least `least_s` after `ahead` leaves; on a through run, exactly that.

    The calls' trains are positions in `Request.all_trains`.
    """

    rule: Rule
    ahead: Call
    behind: Call
    today_s: int
    least_s: int

    def allows(self, gap_s: int) -> bool:
        return gap_s == self.least_s if self.rule is Rule.THROUGH_RUN else gap_s >= self.least_s


def separations(request: Request) -> list[Separation]:
    """Those that involve a direction. The others cannot break."""
    return [*_headways(request), *_vehicles(request)]


def _headways(request: Request) -> Iterator[Separation]:
    line_order = {line: position for position, line in enumerate(request.lines)}
    platforms = defaultdict(list)
    for number, train in enumerate(request.all_trains):
        ties = train.departures[:1], line_order.get(train.line), number
        for stop, platform in enumerate(train.platforms):
            if platform is not None:
                runs_on = stop + 1 < len(train.stations)
                turn = train.departures[stop], train.arrivals[stop], runs_on, *ties, stop
                platforms[train.stations[stop], platform].append(turn)
    for calls in platforms.values():
        calls.sort()
        for (leaves, *_, ahead, left), (_, arrives, *_, behind, stop) in pairwise(calls):
            if ahead != behind and min(ahead, behind) < len(request.trains):
                gap_s = arrives - leaves
                least_s = min(request.min_headway_s, gap_s)
                yield Separation(
                    Rule.HEADWAY, Call(ahead, left), Call(behind, stop), gap_s, least_s
                )


def _vehicles(request: Request) -> Iterator[Separation]:
    trains = request.all_trains
    for number, train in enumerate(trains):
        if train.follows and min(number, train.follows.train) < len(request.trains):
            before = trains[train.follows.train]
            calls = Call(train.follows.train, len(before.stations) - 1), Call(number, 0)
            gap_s = train.arrivals[0] - before.departures[-1]
            if train.follows.through:
                yield Separation(Rule.THROUGH_RUN, *calls, gap_s, gap_s)
            else:
                least_s = min(request.min_turnaround_s, gap_s)
                yield Separation(Rule.TURNAROUND, *calls, gap_s, least_s)
