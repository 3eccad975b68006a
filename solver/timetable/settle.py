"""The least disruption: among timetables that make the same connections, the nearest to today's."""

import threading
from contextlib import closing

import numpy as np

from schemas.arrays import Ints, group_starts
from solver.jit import helper, kernel
from solver.mip import difference_rows, must_be_whole
from solver.moments import Moments
from solver.native.sandbox import Sandbox, SolverFailedError
from solver.native.tasks import LinearProgram
from solver.problem import Problem, hold
from solver.rules import nearest_allowed, pushed_later
from solver.search.shove import gain_of_events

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
    free, event_of = moments.whole_problem(moments.must_connect)
    shifts = free.earliest.copy()
    shifts[event_of[moment_of]] = plan
    made = hold(moments.rows, pushed_later(free, shifts)[event_of]) & (moments.rows["gain"] > 0)
    return moments.whole_problem(made | moments.must_connect)


def nearest_today(tied: Problem) -> Ints:
    """No time in this plan can come nearer to today's unless another goes further away."""
    return nearest_allowed(tied, np.zeros_like(tied.earliest))


def _least_in_sum(tied: Problem, seconds: float) -> Ints | None:
    """Minimise the sum over trains of their mean shift, either way; None if HiGHS does not answer.

    Each shift is a delay less an advance, counted in steps.
    """
    count, rows = len(tied.train), difference_rows(tied.rules, tied.step)
    earliest, latest = tied.earliest / tied.step, tied.latest / tied.step
    weight = tied.step / np.bincount(tied.train)[tied.train]
    program = LinearProgram(
        cost=np.tile(weight, 2),
        lower=np.append(earliest.clip(min=0), -latest.clip(max=0)),
        upper=np.append(latest.clip(min=0), -earliest.clip(max=0)),
        is_whole=np.tile(must_be_whole(tied) | must_be_whole(tied).any(), 2),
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
    if finding.solution is None or not finding.finished:
        return None
    shifts = np.rint(finding.solution[:count] - finding.solution[count:]).astype(np.int64)
    return nearest_allowed(tied, shifts * tied.step)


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
