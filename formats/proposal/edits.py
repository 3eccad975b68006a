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

from formats.proposal.table import Shifts, Written
from formats.sheets.table import Table
from schemas.clock import format_time
from schemas.request import Call, Model, Request, Train
from schemas.sentences import listed
from schemas.separations import separations


class _Column(StrEnum):
    TIMES = "times"
    SHIFT = "shift_s"


class _Gap(NamedTuple):
    """Two moments of two trains, and the seconds to spare between them today."""

    early: tuple[int, int]
    late: tuple[int, int]
    slack_s: int
    passengers: float
    is_rule: bool


def settle(
    table: Table, plans: list[Written], request: Request, notes: list[str]
) -> dict[int, Shifts]:
    """For each train, how far each arrival and departure moves."""
    signs, settled, read_by = _Signs(request, plans), {}, defaultdict(list)
    for plan in plans:
        train, shifts = request.trains[plan.train], plan.by_times or _by_shifts(plan)
        if _is_disputed(plan):
            if (edited := signs.edited(plan)) is None:
                table.refuse(plan.row, None, _contradiction(plan, train))
                continue
            shifts = _by_shifts(plan, carried=True) if edited is _Column.SHIFT else shifts
            read_by[edited].append(f"{train.label}, {_in_words(shifts)}")
        elif plan.holds and shifts and plan.holds[1:] != _holds(shifts)[1:]:
            notes.append(
                f"{table.sheet.name}: hold_s is not read, and does not fit {train.label}. "
                "To hold a train, raise its shift_s from that stop on."
            )
        if fault := _impossible(shifts, train):
            table.refuse(plan.row, None, f"{train.label} {fault}")
        settled[plan.train] = shifts
    table.faults.raise_any()
    for column, trains in read_by.items():
        other = _Column.TIMES if column is _Column.SHIFT else _Column.SHIFT
        notes.append(
            f"{table.sheet.name}: Read by the edited {column}, not by the {other}: "
            f"{listed(trains)}. If that is wrong, clear the cells that you did not edit."
        )
    return settled


class _Signs:
    def __init__(self, request: Request, plans: list[Written]) -> None:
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

    def edited(self, plan: Written) -> _Column | None:
        times, shifts = plan.by_times or (), _by_shifts(plan)
        if plan.exported:
            return _odd_one(times[1::2] == plan.exported, plan.shifts == plan.exported)
        holds_fit = [
            not plan.holds or _holds(each)[1:] == plan.holds[1:] for each in (times, shifts)
        ]
        if times[1:-1:2] != times[2::2]:
            return _Column.TIMES if holds_fit[1] else None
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
        return None if any(times) else _Column.SHIFT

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

    def _spare(self, gap: _Gap, number: int, shifts: Shifts) -> list[int]:
        def moves(train: int, moment: int) -> set[int]:
            readings = {shifts} if train == number else self._readings.get(train, ())
            return {each[moment] for each in readings} or {0}

        return [
            gap.slack_s + late - early for early in moves(*gap.early) for late in moves(*gap.late)
        ]

    @cached_property
    def _gaps(self) -> dict[int, list[_Gap]]:
        def moment(call: Call, leaves: bool) -> tuple[int, int]:
            return call.train, 2 * call.stop + leaves

        request, of_train = self._request, defaultdict(list)
        changes = (
            _Gap(
                moment(each.feeder, False),
                moment(each.receiver, True),
                request.slack_today(each),
                each.passengers,
                each.required,
            )
            for each in request.transfers
        )
        apart = (
            _Gap(
                moment(each.ahead, True),
                moment(each.behind, False),
                each.today_s - each.least_s,
                0,
                True,
            )
            for each in separations(request)
        )
        for gap in chain(changes, apart):
            for train in {gap.early[0], gap.late[0]}:
                of_train[train].append(gap)
        return of_train


def _odd_one(times_pass: bool, shifts_pass: bool) -> _Column | None:
    return None if times_pass == shifts_pass else _Column.SHIFT if times_pass else _Column.TIMES


def _is_disputed(plan: Written) -> bool:
    return bool(plan.by_times and plan.shifts and plan.by_times[1::2] != plan.shifts)


def _by_shifts(plan: Written, carried: bool = False) -> Shifts:
    """With `carried`, a shift_s that was edited at one stop moves the later stops with it."""
    leaving, extra = list(plan.shifts or ()), 0
    if carried and plan.by_times and len(set(leaving)) > 1:
        for stop, before in enumerate(plan.by_times[1::2]):
            extra = leaving[stop] - before or extra
            leaving[stop] = before + extra
    return tuple(chain.from_iterable(pairwise(leaving[:1] + leaving)))


def _holds(shifts: Shifts) -> Shifts:
    return tuple(going - coming for coming, going in zip(shifts[::2], shifts[1::2], strict=True))


def _impossible(shifts: Shifts, train: Train) -> str | None:
    today = chain.from_iterable(zip(train.arrivals, train.departures, strict=True))
    times = [time + shift for time, shift in zip(today, shifts, strict=False)]
    if times and min(times) < 0:
        return "would run before its day begins."
    for moment, (before, time) in enumerate(pairwise(times), 1):
        if time < before:
            step = f"{format_time(time)} comes after {format_time(before)}"
            return f"runs backwards at {train.stations[moment // 2]}: {step}."
    return None


def _contradiction(plan: Written, train: Train) -> str:
    return (
        f"{train.label} runs {_in_words(plan.by_times or ())} by its times, but "
        f"{_in_words(_by_shifts(plan))} by shift_s. Clear the cells that you did not mean, or "
        "delete their columns: shift_s, or arrival and departure."
    )


def _in_words(shifts: Shifts) -> str:
    least, most = min(shifts), max(shifts)
    if least != most:
        return f"{least:+} s to {most:+} s from today"
    return f"{abs(most)} s {'later' if most > 0 else 'earlier'}" if most else "as today"
