"""The timetable's proof: a dual bound that rules times out, then an exact search of the rest."""

from math import floor

import numpy as np

from solver.mip import Losses, difference_rows, must_be_whole
from solver.native.sandbox import Sandbox
from solver.native.tasks import CostNetwork, LinearProgram
from solver.problem import hold
from solver.rules import nearest_allowed
from solver.standing import Standing
from solver.timetable.relaxation import Relaxation

_PASSES_PER_ROUND = 10
_MOST_TABLE_CELLS = 5_000_000
_CELLS_PER_S = 400_000
_MOST_TABLES = 10_000
_MOST_LINKS_FOR_MIP = 150
_FIRST_SEARCH_S = 10.0


def prove_timetable(standing: Standing, sandbox: Sandbox) -> None:
    relaxation = Relaxation(standing.problem)
    _descend(standing, relaxation, stall=0.01)
    seconds = _FIRST_SEARCH_S
    # Each search starts afresh with more time, and with what the GA has found meanwhile.
    while not standing.stopped.is_set():
        if not relaxation.is_exact and len(standing.problem.links) <= _MOST_LINKS_FOR_MIP:
            _search_seconds(standing, sandbox, seconds)
        while relaxation.table_cells > _MOST_TABLE_CELLS // 5 and not standing.stopped.is_set():
            _descend(standing, relaxation, stall=0.0005)
            if relaxation.is_exact or not relaxation.has_room or standing.stopped.is_set():
                break
            relaxation.split(2)
        if standing.stopped.is_set() or not _is_worth_searching(relaxation, standing.seconds_left):
            return
        if not _search_slots(standing, sandbox, relaxation, seconds):
            seconds *= 4
        elif not standing.stopped.is_set():
            relaxation.split(2)
            _descend(standing, relaxation, stall=0.01)


def _is_worth_searching(relaxation: Relaxation, seconds_left: float) -> bool:
    """On larger tables toulbar2 takes the memory and the time, and ends before it has begun."""
    most_cells = min(_MOST_TABLE_CELLS, _CELLS_PER_S * max(1.0, seconds_left))
    return relaxation.table_cells <= most_cells and len(relaxation.pairs.first) <= _MOST_TABLES


def _descend(standing: Standing, relaxation: Relaxation, stall: float) -> None:
    """Lower the bound until a round closes less than the share `stall` of the gap."""
    before = np.inf
    while True:
        for _ in range(_PASSES_PER_ROUND):
            bound = relaxation.descend(standing.gain, standing.halt)
            standing.prove(floor(bound))
            if standing.stopped.is_set():
                return
        if standing.seconds_left < relaxation.split_s:
            continue
        relaxation.split(1)
        if before - bound < stall * (bound - standing.gain):
            return
        before = bound


def _search_slots(
    standing: Standing, sandbox: Sandbox, relaxation: Relaxation, seconds: float
) -> bool:
    """Search the open slots with toulbar2, and say whether it reached the end."""
    gains = list(relaxation.tables())
    top = standing.problem.sure_gain + sum(int(table.max()) for *_, table in gains)
    cutoff = top - standing.gain
    if cutoff <= 0 or any(table.max() < 0 for *_, table in gains):
        standing.prove(standing.gain)
        return True
    costs = [(a, b, np.where(table < 0, cutoff, table.max() - table)) for a, b, table in gains]
    slots = relaxation.slots
    network = CostNetwork(np.diff(slots.start), costs, cutoff)
    [finding] = sandbox.run(network, min(seconds, 0.8 * standing.seconds_left))
    if finding.solution is not None:
        chosen = slots.start[:-1] + finding.solution.astype(np.int64)
        standing.offer(nearest_allowed(standing.problem, slots.since[chosen] * relaxation.grid_s))
    standing.prove(top - round(finding.least_cost))
    return bool(finding.finished)


def _search_seconds(standing: Standing, sandbox: Sandbox, seconds: float) -> None:
    """Search with HiGHS, which needs no grid: the times, then a switch that waives each link."""
    problem, plan, losses = standing.problem, standing.plan, Losses(standing.problem)
    links, events, step = problem.links, len(problem.train), problem.step
    rows = difference_rows(np.concatenate((links, problem.rules)), step)
    waiver = links["gap"] + problem.latest[links["source"]] - problem.earliest[links["target"]]
    link_ends = rows.start[1 : len(links) + 1]
    program = LinearProgram(
        cost=np.append(np.zeros(events), losses.costs),
        lower=np.append(problem.earliest / step, np.zeros(len(links))),
        upper=np.append(problem.latest / step, np.ones(len(links))),
        is_whole=np.append(must_be_whole(problem), np.ones(len(links), np.bool_)),
        least=rows.least,
        start=rows.start + np.minimum(np.arange(len(rows.start)), len(links)),
        column=np.insert(rows.column, link_ends, events + np.arange(len(links))),
        factor=np.insert(rows.factor, link_ends, waiver),
        known=np.append(plan / step, 1.0 - hold(links, plan)),
    )
    for finding in sandbox.run(program, min(seconds, standing.seconds_left)):
        standing.prove(losses.bound_from(finding.least_cost))
        if finding.solution is not None:
            # Rounding all times the same way keeps whole gaps between them.
            times = np.floor(finding.solution[:events] + 0.1).astype(np.int64) * step
            standing.offer(nearest_allowed(problem, times))
            if finding.finished:
                standing.prove(losses.gain_without(finding.solution[events:]))
