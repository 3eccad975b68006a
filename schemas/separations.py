"""The distance that trains keep on a shared track or vehicle, and the longest gap between them.

Among the trains that run today, no separation asks for more than today's timetable gives. So today
always keeps them all. Trains are positions in `Request.all_trains`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from schemas.request import Call, Request, Times
from schemas.result import Rule

Moment = tuple[int, int]
"""A train and a place on its run. Place k is both the departure from stop k - 1 and the arrival at
stop k, which always move together."""


class Separation(NamedTuple):
    """`behind` arrives at least `limit_s` after `ahead` leaves; on a through run, exactly that.

    Under the rule of the gap, it leaves at most that long after.
    """

    rule: Rule
    ahead: Call
    behind: Call
    listed_s: int
    limit_s: int

    def apart_s(self, night: Sequence[Times]) -> int:
        behind = night[self.behind.train]
        times = behind.departures if self.rule is Rule.GAP else behind.arrivals
        return times[self.behind.stop] - night[self.ahead.train].departures[self.ahead.stop]

    def spare_s(self, night: Sequence[Times]) -> int:
        """Negative where it is broken."""
        over_s = self.apart_s(night) - self.limit_s
        if self.rule is Rule.THROUGH_RUN:
            return -abs(over_s)
        return -over_s if self.rule is Rule.GAP else over_s

    def pushes(self) -> Iterator[tuple[Moment, Moment, int]]:
        """The second moment's shift must pass the first's by these seconds."""
        ahead = self.ahead.train, self.ahead.stop + 1
        behind = self.behind.train, self.behind.stop + (self.rule is Rule.GAP)
        if self.rule is not Rule.GAP:
            yield ahead, behind, self.limit_s - self.listed_s
        if self.rule in (Rule.GAP, Rule.THROUGH_RUN):
            yield behind, ahead, self.listed_s - self.limit_s


def separations(request: Request, idle: Set[int] | None = None) -> list[Separation]:
    """Those that can break if all but the `idle` trains run; by default, today's trains."""
    idle = request.extras if idle is None else idle
    found = Separations(request, idle)
    return found.always + [each for group in found.groups for each in found.within(group, idle)]


_Place = tuple[int, int]
_Between = Callable[[_Place, _Place], Separation | None]


class Separations:
    """Trains take their turns in the order of the listed times, and each is held to the one before.

    So a separation depends on whether the `optional` trains at and between its ends run.
    """

    def __init__(self, request: Request, optional: Set[int]) -> None:
        self._request, self._trains, self._optional = request, request.all_trains, optional
        self.always: list[Separation] = []
        self._stretches: dict[Set[int], list[tuple[_Between, list[_Place]]]] = defaultdict(list)
        for calls in self._in_turn(self._platforms()):
            self._add(self._headway, calls)
        for calls in self._in_turn(self._hops()):
            today = [call for call in calls if not self._trains[call[0]].extra]
            self._add(partial(self._gap, dict(zip(today[1:], today, strict=False))), calls)
        for number, train in enumerate(self._trains):
            if train.follows:
                before, through = train.follows
                ends = before, len(self._trains[before].stations) - 1
                self._add(partial(self._vehicle, through), [ends, (number, 0)])

    @property
    def groups(self) -> Iterable[Set[int]]:
        """Each of the other separations depends on one of these sets of optional trains."""
        return self._stretches.keys()

    def within(self, group: Set[int], idle: Set[int]) -> list[Separation]:
        found = (
            between(*pair)
            for between, calls in self._stretches[group]
            for pair in pairwise(call for call in calls if call[0] not in idle)
        )
        return [*filter(None, found)]

    def _add(self, between: _Between, calls: list[_Place]) -> None:
        directions, stretch = len(self._request.trains), list[_Place]()
        for call in calls:
            stretch.append(call)
            if call[0] in self._optional:
                continue
            if len(stretch) != 2 or stretch[0][0] in self._optional:
                self._add_stretch(between, stretch)
            elif min(stretch[0][0], call[0]) < directions and (found := between(*stretch)):
                self.always.append(found)
            stretch = [call]
        self._add_stretch(between, stretch)

    def _add_stretch(self, between: _Between, calls: list[_Place]) -> None:
        if len(calls) > 1:
            group = frozenset(train for train, _ in calls if train in self._optional)
            self._stretches[group].append((between, calls))

    def _platforms(self) -> Iterator[tuple[int, Sequence[object]]]:
        for number, train in enumerate(self._trains):
            calls = zip(train.stations, train.platforms, strict=False)
            yield number, [call if call[1] is not None else None for call in calls]

    def _hops(self) -> Iterator[tuple[int, Sequence[object]]]:
        limited = {at.line for at in self._trains if at.limits.max_gap_s is not None}
        for number, train in enumerate(self._trains):
            if train.line in limited and train.arrivals:
                yield number, [(train.line, *hop) for hop in pairwise(train.stations)]

    def _in_turn(self, queues: Iterator[tuple[int, Sequence[object]]]) -> Iterator[list[_Place]]:
        """Given the queue that each train joins at each stop, the calls of each queue."""
        line_order = {line: position for position, line in enumerate(self._request.lines)}
        turns = defaultdict(list)
        for number, joined in queues:
            train = self._trains[number]
            ties, last = (train.departures[:1], line_order.get(train.line)), len(train.stations) - 1
            for stop, queue in enumerate(joined):
                if queue is not None:
                    turn = train.departures[stop], train.arrivals[stop], stop < last, ties
                    turns[queue].append((*turn, (number, stop)))
        return ([turn[-1] for turn in sorted(each)] for each in turns.values())

    def _headway(self, ahead: _Place, behind: _Place) -> Separation | None:
        if ahead[0] == behind[0]:
            return None
        return self._at_least(Rule.HEADWAY, ahead, behind, self._request.min_headway_s)

    def _vehicle(self, runs_through: bool, ahead: _Place, behind: _Place) -> Separation:
        rule = Rule.THROUGH_RUN if runs_through else Rule.TURNAROUND
        return self._at_least(rule, ahead, behind, self._request.min_turnaround_s)

    def _at_least(self, rule: Rule, ahead: _Place, behind: _Place, least_s: int) -> Separation:
        first, second = self._trains[ahead[0]], self._trains[behind[0]]
        listed_s = second.arrivals[behind[1]] - first.departures[ahead[1]]
        if rule is Rule.THROUGH_RUN:
            least_s = listed_s
        elif not (first.extra or second.extra):
            least_s = min(least_s, listed_s)
        return Separation(rule, Call(*ahead), Call(*behind), listed_s, least_s)

    def _gap(
        self, before_today: dict[_Place, _Place], ahead: _Place, behind: _Place
    ) -> Separation | None:
        if (most_s := self._trains[behind[0]].limits.max_gap_s) is None:
            return None
        calls = behind, ahead, before_today.get(behind, behind)
        leaves, left, left_today = (self._trains[train].departures[stop] for train, stop in calls)
        most_s = max(most_s, leaves - left_today)
        return Separation(Rule.GAP, Call(*ahead), Call(*behind), leaves - left, most_s)
