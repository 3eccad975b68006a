"""The earliest timetable that keeps the rules, or the rules that stand in its way.

Every train starts as early as it may, and is pushed later as needed (Bellman-Ford). A conflict is
a chain of pushes that ends past a train's latest time, or a ring of them.
"""

from collections import defaultdict, deque
from itertools import pairwise
from math import gcd
from typing import NamedTuple

from schemas.request import Request
from schemas.rosters import Idle, Rosters
from schemas.separations import Moment, Separation, Separations, separations


class Curfew(NamedTuple):
    train: int


Cause = int | Separation | Curfew
"""A number is a row of the transfers."""


class ConflictError(Exception):
    def __init__(self, causes: list[Cause], missing_s: int) -> None:
        self.causes, self.missing_s = causes, missing_s


class _Push(NamedTuple):
    """The shift of `target` is at least that of `source` plus `by_s`."""

    source: Moment
    target: Moment
    by_s: int
    cause: Cause | None


class EarliestTimetable:
    """Raises `ConflictError` if there is none.

    Without the `idle` trains of a roster, it keeps only the rules that hold in every roster.
    """

    def __init__(self, request: Request, idle: Idle | None = None) -> None:
        self._trains, self._rosters = request.all_trains, Rosters(request)
        self._left_out = self._rosters.optional if idle is None else idle
        self._pushes: dict[Moment, list[_Push]] = defaultdict(list)
        self._add_rules(
            request,
            Separations(request, self._left_out).always
            if idle is None
            else separations(request, idle),
        )
        self._shift = {moment: self._trains[moment[0]].earliest_shift_s for moment in self._pushes}
        self._pushed_by: dict[Moment, _Push] = {}
        self._push_all()

    def end_shift_s(self, train: int) -> int:
        return self._shift.get(self._end(train), self._trains[train].earliest_shift_s)

    @property
    def moved(self) -> set[int]:
        """The trains that do not run at their listed times."""
        early = (number for number, train in enumerate(self._trains) if train.earliest_shift_s)
        return {*early, *(train for (train, _), shift_s in self._shift.items() if shift_s)}

    def least_spent(self, number: int) -> float:
        """What the direction spends of the budget, at least."""
        train = self._trains[number]
        spent = train.spends(train.listed.shifted(self.end_shift_s(number)))
        if number in self._left_out:
            return 0 if number in self._rosters.ruled_out else min(0, spent)
        return spent

    def causes_of_end(self, train: int) -> list[Cause]:
        return _causes(self._chain_to(self._end(train))[0])

    def _moment(self, train: int, place: int) -> Moment:
        return train, place if self._trains[train].longest_hold_s else 0

    def _end(self, train: int) -> Moment:
        return self._moment(train, len(self._trains[train].stations) - 1)

    def _add(self, source: Moment, target: Moment, by_s: int, cause: Cause | None) -> None:
        common_s = gcd(*(self._trains[train].limits.step_s for train, _ in (source, target)))
        self._pushes[source].append(_Push(source, target, by_s + -by_s % common_s, cause))
        self._pushes.setdefault(target, [])

    def _add_rules(self, request: Request, kept: list[Separation]) -> None:
        for row, transfer in enumerate(request.transfers):
            if (excused_s := request.excused_s(transfer)) is not None:
                leaves = self._moment(transfer.receiver.train, transfer.receiver.stop + 1)
                by_s = -request.slack_today(transfer) - excused_s
                self._add(self._moment(*transfer.feeder), leaves, by_s, row)
        for each in kept:
            for source, target, by_s in each.pushes():
                self._add(self._moment(*source), self._moment(*target), by_s, each)
        for train in sorted({*range(len(request.trains))} - self._left_out):
            self._pushes.setdefault(self._end(train), [])
        for earlier, later in pairwise(sorted(self._pushes)):
            if earlier[0] == later[0]:
                holds_s = self._trains[later[0]].longest_hold_s * (later[1] - earlier[1])
                self._add(earlier, later, 0, None)
                self._add(later, earlier, -holds_s, None)

    def _latest_s(self, moment: Moment) -> int:
        train = self._trains[moment[0]]
        return train.latest_end_shift_s if moment == self._end(moment[0]) else train.latest_shift_s

    def _pushed(self, push: _Push, source_s: int) -> int:
        return -self._trains[push.target[0]].in_steps(-source_s - push.by_s)

    def _push_all(self) -> None:
        waiting, is_waiting = deque(sorted(self._pushes)), set(self._pushes)
        steps = 0
        while waiting:
            source = waiting.popleft()
            is_waiting.remove(source)
            self._refuse_if_late(source)
            for push in self._pushes[source]:
                if self._shift[source] + push.by_s <= self._shift[push.target]:
                    continue
                self._shift[push.target] = self._pushed(push, self._shift[source])
                self._pushed_by[push.target] = push
                self._refuse_if_late(push.target)
                steps += 1
                # A ring that gains a second a lap would take thousands of laps to reach a limit.
                if steps % len(self._pushes) == 0:
                    self._refuse_any_ring()
                if push.target not in is_waiting:
                    is_waiting.add(push.target)
                    waiting.append(push.target)

    def _refuse_if_late(self, moment: Moment) -> None:
        shift_s, latest_s = self._shift[moment], self._latest_s(moment)
        if shift_s <= latest_s:
            return
        chain, ring = self._chain_to(moment)
        _refuse_ring(ring)
        if chain and not ring:
            shift_s = self._shift[chain[-1].source]
            for push in reversed(chain):
                shift_s = self._pushed(push, shift_s)
        causes, train = _causes(chain), self._trains[moment[0]]
        if latest_s < train.latest_shift_s and train.limits.latest_arrival is not None:
            causes.append(Curfew(moment[0]))
            latest_s = train.limits.latest_arrival - train.arrivals[-1]
        else:
            latest_s = train.limits.max_delay_s
        raise ConflictError(causes, shift_s - latest_s)

    def _refuse_any_ring(self) -> None:
        reached_from: dict[Moment, Moment] = {}
        for start in self._pushed_by:
            moment = start
            while moment in self._pushed_by and moment not in reached_from:
                reached_from[moment] = start
                moment = self._pushed_by[moment].source
            if reached_from.get(moment) == start:
                _refuse_ring(self._chain_to(moment)[1])

    def _chain_to(self, moment: Moment) -> tuple[list[_Push], list[_Push]]:
        """The pushes behind a shift, the last first; and those of them that form a ring."""
        chain: dict[Moment, _Push] = {}
        while moment in self._pushed_by and moment not in chain:
            chain[moment] = self._pushed_by[moment]
            moment = chain[moment].source
        pushes = list(chain.values())
        return pushes, pushes[pushes.index(chain[moment]) :] if moment in chain else []


def _refuse_ring(ring: list[_Push]) -> None:
    """Trains with different steps can push each other round a ring and still come to rest."""
    if (lap_s := sum(push.by_s for push in ring)) > 0:
        raise ConflictError(_causes(ring), lap_s)


def _causes(pushes: list[_Push]) -> list[Cause]:
    return list(dict.fromkeys(push.cause for push in reversed(pushes) if push.cause is not None))
