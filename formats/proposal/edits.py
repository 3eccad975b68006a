"""From a train's edited rows to the run that the planner meant.

Where its times and its shift_s disagree, the copy in exported_shift_s tells which was edited. Rows
that spell out a possible run are taken as written. What could be read two ways is refused.
"""

from collections import defaultdict
from itertools import chain, pairwise
from typing import NamedTuple

from formats.proposal.exported import with_exported
from formats.proposal.table import Shifts, TrainRows, holds_of, with_arrivals
from formats.sheets.table import Table
from schemas.messages import Message, Notes
from schemas.request import Request, Train


class Run(NamedTuple):
    shifts: Shifts | None
    """From the listed times: each stop's arrival, then its departure. None if it does not run."""
    edited: str | None = None
    """Which of the times and shift_s was read, if they disagree."""
    carried_from: str | None = None
    """The station from which an edit was carried on to the later stops."""


class _UnclearError(Exception):
    def __init__(self, message: Message) -> None:
        self.message = message


def settle(table: Table, plans: list[TrainRows], request: Request, notes: Notes) -> dict[int, Run]:
    runs, read_by, has_copy = {}, defaultdict(list), "exported_shift_s" in table.columns
    if not has_copy:
        plans = [*with_exported(plans, request)]
    for plan in plans:
        train = request.trains[plan.train]
        try:
            run = _run(plan, train) if _is_run(plan, train, has_copy) else Run(None)
        except _UnclearError as error:
            table.refuse(plan.row, None, error.message)
            continue
        runs[plan.train] = run
        if run.shifts and run.edited:
            moved = Message("train_moved", train=train.label, move=_move(run.shifts))
            read_by[run.edited].append(moved)
        if run.shifts and _has_edited_holds(plan, run.shifts):
            notes.add("holds_not_read", place=table.place(), train=train.label)
        if run.carried_from:
            notes.add("edit_carried_on", train=train.label, station=run.carried_from)
    table.faults.raise_any()
    for column, trains in read_by.items():
        other = "times" if column == "shift_s" else "shift_s"
        notes.add("read_by_edited", place=table.place(), edited=column, other=other, trains=trains)
    return runs


def _is_run(plan: TrainRows, train: Train, has_copy: bool) -> bool:
    """A train that was exported as idle has no copy of its shifts."""
    is_timed = bool(plan.by_times or plan.shifts)
    was_run = bool(plan.exported) if has_copy else not train.extra
    runs = plan.runs.get(0, was_run or is_timed)
    # The first row stands for the train. An edit of others alone could mean a part of its run.
    others = {flag for stop, flag in plan.runs.items() if stop}
    if others - {runs} and not (has_copy and others == {was_run}):
        raise _UnclearError(Message("plan_runs_in_part", train=train.label))
    if is_timed and has_copy and not (runs or was_run):
        raise _UnclearError(Message("plan_times_for_idle", train=train.label))
    return runs


def _run(plan: TrainRows, train: Train) -> Run:
    times, shifts = plan.by_times, plan.shifts
    if times and (not shifts or times[1::2] == shifts):
        return _possible(Run(times), train)
    if not shifts:
        return Run(with_arrivals(plan.exported or (0,) * len(train.stations)))
    if times and shifts == plan.exported:
        return _possible(Run(times, "times"), train)
    written = Run(with_arrivals(shifts), "shift_s" if times else None)
    if times and not _is_as_exported(plan, times):
        moves = {"by_times": _move(times), "by_shifts": _move(shifts)}
        raise _UnclearError(Message("times_against_shifts", train=train.label, **moves))
    if plan.exported and (fault := _impossible(with_arrivals(shifts), train)):
        carried, stop = _carried_on(shifts, plan.exported, fault)
        written = Run(with_arrivals(carried), written.edited, train.stations[stop])
    return _possible(written, train)


def _is_as_exported(plan: TrainRows, times: Shifts) -> bool:
    if times[1::2] != plan.exported:
        return False
    return times[2::2] == plan.exported[:-1] or holds_of(times) == plan.holds


def _carried_on(shifts: Shifts, exported: Shifts, fault: Message) -> tuple[Shifts, int]:
    """The shifts with the last edited one at all later stops, and the stop that it is from.

    Several stretches of edits might add up or not. A later hold might be kept or used up.
    """
    edited = [stop for stop, shift in enumerate(shifts) if shift != exported[stop]]
    if not edited:
        raise _UnclearError(fault)
    last = edited[-1]
    if last - edited[0] >= len(edited) or len(set(exported[last:])) > 1:
        raise _UnclearError(fault.advising(Message("shift_every_stop")))
    return shifts[:last] + shifts[last : last + 1] * (len(shifts) - last), last


def _has_edited_holds(plan: TrainRows, run: Shifts) -> bool:
    """Unless hold_s fits the run, or the one that was exported."""
    known = [run, with_arrivals(plan.exported)] if plan.exported else [run]
    return plan.holds is not None and all(plan.holds[1:] != holds_of(each)[1:] for each in known)


def _possible(run: Run, train: Train) -> Run:
    if fault := _impossible(run.shifts or (), train):
        raise _UnclearError(fault)
    return run


def _impossible(shifts: Shifts, train: Train) -> Message | None:
    today = chain.from_iterable(zip(train.arrivals, train.departures, strict=True))
    times = [time + shift for time, shift in zip(today, shifts, strict=True)]
    if min(times) < 0:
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
