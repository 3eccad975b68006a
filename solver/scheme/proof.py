"""The scheme's proof: pack cycles for a quick bound, then close the gap with HiGHS."""

from math import floor

import numpy as np

from schemas.arrays import Flags, Floats, ranks
from solver.mip import Losses
from solver.native.sandbox import Sandbox
from solver.native.tasks import LinearProgram
from solver.problem import hold, index_by
from solver.rules import propagate
from solver.scheme.cycles import NO_CYCLES, Cycles, graph_of, short_cycles
from solver.scheme.packing import Packing
from solver.standing import Standing

_FIRST_REACH = 32
_STEPS_PER_ROUND = 40
_PATIENCE = 3
_MOST_NEW_LINKS = 500_000
_STALL = 0.02
# A cycle whose links are dropped by more than this in all is no longer worth carrying.
_SLACK_FOR_PACKING, _SLACK_FOR_HIGHS = 1.1, 1.5


def prove_scheme(standing: Standing, sandbox: Sandbox) -> None:
    finder = _CycleFinder(standing)
    cycles = _pack(standing, finder)
    while not standing.stopped.is_set():
        cycles = cycles.joined(_cover(standing, sandbox, finder, cycles))


class _CycleFinder:
    def __init__(self, standing: Standing) -> None:
        self._standing = standing
        self._graph = graph_of(standing.problem)
        # A small length on every link makes the search prefer cycles of few links.
        self._hop = min(1e-3, 0.5 / len(standing.problem.train))

    def uncovered(self, dropped: Floats, reach: int) -> Cycles:
        """Every cycle has a link that the best order misses, so the search starts from those."""
        links, length = self._standing.problem.links, dropped + self._hop
        missed = ~hold(links, self._standing.plan)
        radius = np.zeros(len(self._standing.problem.train))
        np.maximum.at(radius, links["target"][missed], 1 - length[missed])
        halt = self._standing.halt
        return Cycles(*short_cycles(self._graph, length, radius, reach, _MOST_NEW_LINKS, halt))


def _pack(standing: Standing, finder: _CycleFinder) -> Cycles:
    """Lower the bound until that stalls; return the cycles that it came to rest on."""
    problem = standing.problem
    all_gain = problem.sure_gain + int(problem.links["gain"].sum())
    packing, seen = Packing(problem.links["gain"]), NO_CYCLES
    reach, proven_loss, idle = _FIRST_REACH, 0.0, 0
    while idle < _PATIENCE and not standing.stopped.is_set():
        packing.add(finder.uncovered(packing.dropped, reach))
        loss = packing.improve(_STEPS_PER_ROUND, standing.halt)
        standing.prove(floor(all_gain - loss))
        if loss - proven_loss <= _STALL * (all_gain - loss - standing.gain):
            idle += reach >= len(problem.train)
            reach *= 2
        proven_loss = max(proven_loss, loss)
        seen = seen.joined(packing.cycles)
        seen = seen.chosen(np.flatnonzero(seen.sums(packing.dropped) < _SLACK_FOR_HIGHS))
        packing.forget_slack(_SLACK_FOR_PACKING)
    return seen


def _cover(standing: Standing, sandbox: Sandbox, finder: _CycleFinder, cycles: Cycles) -> Cycles:
    """Drop the lightest links that meet `cycles`; return the cycles that this leaves whole."""
    problem, losses = standing.problem, Losses(standing.problem)
    count = len(problem.links)
    program = LinearProgram(
        cost=losses.costs,
        lower=np.zeros(count),
        upper=np.ones(count),
        is_whole=np.ones(count, np.bool_),
        least=np.ones(cycles.size),
        start=cycles.start,
        column=cycles.links,
        factor=np.ones(len(cycles.links)),
        known=1.0 - hold(problem.links, standing.plan),
    )
    left_whole = NO_CYCLES
    for finding in sandbox.run(program, standing.seconds_left):
        standing.prove(losses.bound_from(finding.least_cost))
        if finding.solution is None:
            continue
        dropped = np.rint(finding.solution)
        found = finder.uncovered(dropped, len(problem.train))
        left_whole = left_whole.joined(found)
        if found.size == 0 and not standing.halt[0]:
            _offer_order(standing, dropped == 0)
        if finding.finished:
            standing.prove(losses.gain_without(dropped))
    return left_whole


def _offer_order(standing: Standing, kept: Flags) -> None:
    problem = standing.problem
    arcs = index_by(
        "source", np.concatenate((problem.rules, problem.links[kept])), len(problem.train)
    )
    standing.offer(
        ranks(propagate(arcs, problem.step, np.zeros_like(problem.step), problem.latest, True))
    )
