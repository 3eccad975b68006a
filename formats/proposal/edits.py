"""Which of a train's times and its shift_s the planner edited, where the two disagree.

The other is still as the solve wrote it. A copy in exported_shift_s settles the matter.
Without one, it shows in what a solve never writes: other running times, holds that hold_s does not
state, a broken rule, or a move that no connection calls for. Signs that point both ways, or no
sign at all, get a refusal.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from enum import StrEnum
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

from formats.proposal.table import Shifts, TrainRows
from formats.sheets.table import Table
from schemas.messages import Message, Notes
from schemas.request import Call, Model, Request, Train
from schemas.result import Rule
from schemas.separations import separations


class _Edited(StrEnum):
    TIMES = "times"
    SHIFT = "shift_s"


class _Spacing(NamedTuple):
    """Two moments of two trains, and the seconds to spare between them today."""

    early: tuple[int, int]
    late: tuple[int, int]
    slack_s: int
    passengers: float
    is_rule: bool


def settle(
    table: Table, plans: list[TrainRows], request: Request, notes: Notes
) -> dict[int, Shifts]:
    """For each train, how far each arrival and departure moves."""
    signs, settled, read_by = _Signs(request, plans), {}, defaultdict(list)
    for plan in plans:
        train, shifts = request.trains[plan.train], plan.by_times or _by_shifts(plan)
        if _is_disputed(plan):
            if (edited := signs.edited(plan)) is None:
                times, shifted = _move(shifts), _move(_by_shifts(plan))
                fault = Message(
                    "times_against_shifts", train=train.label, by_times=times, by_shifts=shifted
                )
                table.refuse(plan.row, None, fault)
                continue
            shifts = _by_shifts(plan, carried=True) if edited is _Edited.SHIFT else shifts
            read_by[edited].append(Message("train_moved", train=train.label, move=_move(shifts)))
        elif plan.holds and shifts and plan.holds[1:] != _holds(shifts)[1:]:
            notes.add("holds_not_read", place=table.place(), train=train.label)
        if impossible := _impossible(shifts, train):
            table.refuse(plan.row, None, impossible)
        settled[plan.train] = shifts
    table.faults.raise_any()
    for column, trains in read_by.items():
        other = _Edited.TIMES if column is _Edited.SHIFT else _Edited.SHIFT
        notes.add("read_by_edited", place=table.place(), edited=column, other=other, trains=trains)
    return settled


class _Signs:
    def __init__(self, request: Request, plans: list[TrainRows]) -> None:
        self._request = request
        self._readings = {
            plan.train: {each for each in (plan.by_times, _by_shifts(plan)) if each}
            for plan in plans
        }
        # What fails for the untouched trains is no sign: the solve had other rules.
        untouched = [(plan.train, plan.by_times) for plan in plans if not _is_disputed(plan)]
        tests = [self._keeps_limits, self._keeps_rules]
        tests += [self._is_called_for] if request.options.model is Model.TIMETABLE else []
        self._tests: list[Callable[[int, Shifts], bool]] = [
            test for test in tests if all(test(train, each) for train, each in untouched if each)
        ]

    def edited(self, plan: TrainRows) -> _Edited | None:
        times, shifts = plan.by_times or (), _by_shifts(plan)
        if plan.exported:
            return _odd_one(times[1::2] == plan.exported, plan.shifts == plan.exported)
        holds_fit = [
            not plan.holds or _holds(each)[1:] == plan.holds[1:] for each in (times, shifts)
        ]
        if times[1:-1:2] != times[2::2]:
            return _Edited.TIMES if holds_fit[1] else None
        if not any(holds_fit):
            return None
        verdicts = [
            _odd_one(test(plan.train, times), test(plan.train, shifts)) for test in self._tests
        ]
        if found := {*verdicts, _odd_one(*holds_fit)} - {None}:
            return found.pop() if len(found) == 1 else None
        if self._is_called_for in self._tests and self._is_called_for(plan.train, times):
            # A solve takes the move that connects more, or else the smaller.
            merits = [
                (self._connects(plan.train, each), -max(map(abs, each))) for each in (times, shifts)
            ]
            return _odd_one(merits[0] == max(merits), merits[1] == max(merits))
        # Hardly anyone types in today's times at every stop.
        return None if any(times) else _Edited.SHIFT

    def _keeps_limits(self, number: int, shifts: Shifts) -> bool:
        train = self._request.trains[number]
        return (
            train.earliest_shift_s <= min(shifts) <= max(shifts) <= train.latest_shift_s
            and not any(shift % train.limits.step_s for shift in shifts)
            and max(_holds(shifts)) <= train.longest_hold_s
        )

    def _keeps_rules(self, number: int, shifts: Shifts) -> bool:
        """Separations and required transfers, by some reading of the other train."""
        rules = (gap for gap in self._gaps[number] if gap.is_rule)
        return all(max(self._spare(gap, number, shifts)) >= 0 for gap in rules)

    def _is_called_for(self, number: int, shifts: Shifts) -> bool:
        """A train moves only as far as it must, so some gap has not a step to spare."""
        step_s = self._request.trains[number].limits.step_s
        slacks = (slack_s for slack_s, _ in self._slacks(number, shifts))
        return not any(shifts) or any(0 <= slack_s < step_s for slack_s in slacks)

    def _connects(self, number: int, shifts: Shifts) -> float:
        return sum(riders for slack_s, riders in self._slacks(number, shifts) if slack_s >= 0)

    def _slacks(self, number: int, shifts: Shifts) -> Iterator[tuple[int, float]]:
        for gap in self._gaps[number]:
            yield from ((each, gap.passengers) for each in self._spare(gap, number, shifts))

    def _spare(self, gap: _Spacing, number: int, shifts: Shifts) -> list[int]:
        def moves(train: int, moment: int) -> set[int]:
            readings = {shifts} if train == number else self._readings.get(train, ())
            return {each[moment] for each in readings} or {0}

        return [
            gap.slack_s + late - early for early in moves(*gap.early) for late in moves(*gap.late)
        ]

    @cached_property
    def _gaps(self) -> dict[int, list[_Spacing]]:
        def moment(call: Call, leaves: bool) -> tuple[int, int]:
            return call.train, 2 * call.stop + leaves

        request, gaps, of_train = self._request, [], defaultdict(list)
        for each in request.transfers:
            moments = moment(each.feeder, False), moment(each.receiver, True)
            gaps.append(
                _Spacing(*moments, request.slack_today(each), each.passengers, each.required)
            )
        for apart in (each for each in separations(request) if each.rule is not Rule.GAP):
            moments = moment(apart.ahead, True), moment(apart.behind, False)
            gaps.append(_Spacing(*moments, apart.listed_s - apart.limit_s, 0, is_rule=True))
        for gap in gaps:
            for train in {gap.early[0], gap.late[0]}:
                of_train[train].append(gap)
        return of_train


def _odd_one(times_pass: bool, shifts_pass: bool) -> _Edited | None:
    return None if times_pass == shifts_pass else _Edited.SHIFT if times_pass else _Edited.TIMES


def _is_disputed(plan: TrainRows) -> bool:
    return bool(plan.by_times and plan.shifts and plan.by_times[1::2] != plan.shifts)


def _by_shifts(plan: TrainRows, carried: bool = False) -> Shifts:
    """With `carried`, a shift_s that was edited at one stop moves the later stops with it."""
    leaving, extra = list(plan.shifts or ()), 0
    if carried and plan.by_times and len(set(leaving)) > 1:
        for stop, before in enumerate(plan.by_times[1::2]):
            extra = leaving[stop] - before or extra
            leaving[stop] = before + extra
    return tuple(chain.from_iterable(pairwise(leaving[:1] + leaving)))


def _holds(shifts: Shifts) -> Shifts:
    return tuple(going - coming for coming, going in zip(shifts[::2], shifts[1::2], strict=True))


def _impossible(shifts: Shifts, train: Train) -> Message | None:
    today = chain.from_iterable(zip(train.arrivals, train.departures, strict=True))
    times = [time + shift for time, shift in zip(today, shifts, strict=False)]
    if times and min(times) < 0:
        return Message("before_the_day", train=train.label)
    for moment, (before, time) in enumerate(pairwise(times), 1):
        if time < before:
            at = train.stations[moment // 2]
            return Message(
                "plan_backwards", train=train.label, station=at, time=time, previous=before
            )
    return None


def _move(shifts: Shifts) -> Message:
    least, most = min(shifts), max(shifts)
    if least != most:
        return Message("moved_unevenly", least_s=least, most_s=most)
    return Message("moved_evenly", by_s=abs(most), later=most > 0)
