"""Local search: replan train after train while the noise cools to nothing."""

import numpy as np

from schemas.arrays import Flags, Floats, Ints
from solver.jit import kernel
from solver.problem import NO_LIMIT, Problem
from solver.search.replan import Workspace, replan
from solver.search.shove import MOST_SHOVED, shove

_SWEEPS_BETWEEN_SPREADS = 8
_SHOVES_PER_BLOCK = 2


@kernel
def anneal(
    problem: Problem,
    times: Ints,
    blocks: Ints,
    heats: Floats,
    tied: bool,
    work: Workspace,
    halt: Flags,
) -> None:
    """One sweep over `blocks` at each heat. The plan keeps the rules whenever this halts."""
    trail = np.empty((MOST_SHOVED, 2), np.int64)
    for nth, heat in enumerate(heats):
        if problem.is_order and nth % _SWEEPS_BETWEEN_SPREADS == 0:
            spread(times)
        for block in blocks:
            if halt[0]:
                return
            replan(problem, times, block, heat, work)
            for _ in range(_SHOVES_PER_BLOCK if tied else 0):
                shove(problem, times, block, heat, trail, work.dice)


@kernel
def spread(times: Ints) -> None:
    """Space an order's times evenly, so that there is room between any two events."""
    spacing = NO_LIMIT // (len(times) + 1)
    for rank, event in enumerate(np.argsort(times)):
        times[event] = (rank + 1) * spacing - NO_LIMIT // 2
