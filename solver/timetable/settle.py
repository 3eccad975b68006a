"""The least disruption: among timetables that make the same connections, the nearest to today's."""

import threading
from contextlib import closing

import numpy as np

from solver.arrays import Ints, group_starts
from solver.jit import helper, kernel
from solver.mip import difference_rows
from solver.native.sandbox import Sandbox, SolverFailedError
from solver.native.tasks import LinearProgram
from solver.problem import Problem, hold
from solver.rules import pushed_later
from solver.search.shove import gain_of_events
from solver.timetable.model import Moments

_MOST_ROUNDS = 5
# Enough to start HiGHS, and little enough for a time limit or a cancel to be kept.
_PROGRAM_S = 0.6, 1.5


def settle(
    moments: Moments, problem: Problem, plan: Ints, moment_of: Ints, spare_s: float
) -> tuple[Ints, bool]:
    """The shift of every moment, and whether no other timetable with its connections moves less."""
    train_start = group_starts(problem.train, len(moments.first) - 1)
    plan = plan.copy()
    for _ in range(_MOST_ROUNDS):
        _send_home(problem, train_start, plan)
        tied, event_of = _tied_by_connections(moments, plan, moment_of)
        shifts = nearest_today(tied)
        earlier_plan, plan = plan, shifts[event_of[moment_of]]
        if np.array_equal(plan, earlier_plan):
            break
    # Only an advance gives a choice between moving the feeder and moving the receiver.
    if (shifts <= tied.earliest.clip(min=0)).all():
        return shifts[event_of], True
    least = _least_in_sum(tied, float(np.clip(spare_s, *_PROGRAM_S)))
    return (shifts if least is None else least)[event_of], least is not None


def _tied_by_connections(moments: Moments, plan: Ints, moment_of: Ints) -> tuple[Problem, Ints]:
    """A problem on every moment, whose rules keep each connection that carries anyone."""
    everything = np.arange(len(moments.train))
    free, event_of, rows = moments.rules_only(everything, moments.must_connect)
    shifts = free.earliest.copy()
    shifts[event_of[moment_of]] = plan
    made = hold(rows, pushed_later(free, shifts)) & (rows["gain"] > 0)
    return moments.rules_only(everything, made | moments.must_connect)[0], event_of


def nearest_today(tied: Problem) -> Ints:
    """No time in this plan can come nearer to today's unless another goes further away."""
    return pushed_later(tied, np.maximum(np.minimum(tied.latest, 0), tied.earliest))


def _least_in_sum(tied: Problem, seconds: float) -> Ints | None:
    """Minimise the sum over trains of their mean shift, either way; None if HiGHS does not answer.

    Each shift is a delay less an advance. The rules are differences, so the answer is whole.
    """
    count, rows = len(tied.train), difference_rows(tied.rules)
    weight = 1 / np.bincount(tied.train)[tied.train]
    program = LinearProgram(
        cost=np.tile(weight, 2),
        lower=np.append(tied.earliest.clip(min=0), -tied.latest.clip(max=0)).astype(np.float64),
        upper=np.append(tied.latest.clip(min=0), -tied.earliest.clip(max=0)).astype(np.float64),
        is_whole=np.zeros(2 * count, np.bool_),
        least=rows.least,
        start=2 * rows.start,
        column=np.stack((rows.column, rows.column + count), axis=1).ravel(),
        factor=np.stack((rows.factor, -rows.factor), axis=1).ravel(),
    )
    with closing(Sandbox()) as sandbox:
        alarm = threading.Timer(seconds, sandbox.close)
        alarm.start()
        try:
            *_, finding = sandbox.run(program, seconds)
        except SolverFailedError:
            return None
        finally:
            alarm.cancel()
    if finding.solution is None:
        return None
    shifts = np.rint(finding.solution[:count] - finding.solution[count:]).astype(np.int64)
    return pushed_later(tied, shifts.clip(tied.earliest, tied.latest))


@kernel
def _send_home(problem: Problem, train_start: Ints, plan: Ints) -> None:
    """Give each train today's times back if that keeps the rules and loses nobody on balance."""
    for train in range(len(train_start) - 1):
        first, end = train_start[train], train_start[train + 1]
        moved, before = plan[first:end].copy(), gain_of_events(problem, plan, first, end)
        plan[first:end] = 0
        if gain_of_events(problem, plan, first, end) < before or _breaks(problem, plan, first, end):
            for event in range(first, end):
                plan[event] = moved[event - first]


@helper
def _breaks(problem: Problem, plan: Ints, first: int, end: int) -> bool:
    """Whether these events break a rule or leave their windows."""
    broken = False
    for event in range(first, end):
        broken |= not problem.earliest[event] <= plan[event] <= problem.latest[event]
    for index in (problem.rules_in, problem.rules_out):
        for rule in index.arcs[index.start[first] : index.start[end]]:
            broken |= plan[rule["target"]] - plan[rule["source"]] < rule["gap"]
    return broken
