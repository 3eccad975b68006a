"""Cost function networks, by toulbar2."""

import time
from collections.abc import Callable

import numpy as np
import pytoulbar2

from solver.native.tasks import CostNetwork, Finding


def solve(network: CostNetwork, seconds: float, tell: Callable[[Finding], None]) -> Finding:
    model = pytoulbar2.CFN(network.cutoff, vac=1)
    for variable, size in enumerate(network.sizes):
        model.AddVariable(f"e{variable}", range(size))
    try:
        for first, second, table in network.tables:
            model.CFN.wcsp.postBinaryConstraint(first, second, table.astype(float).ravel().tolist())
    except model.Contradiction:
        return Finding(network.cutoff, finished=True)

    # toulbar2 does not say whether its timer cut the search short. The timer counts whole seconds
    # of CPU, so a search that used clearly less ran to its end.
    timer_s, started = max(1, int(seconds)), time.process_time()
    found = model.Solve(timeLimit=timer_s)
    model.CFN.timerStop()
    finished = time.process_time() - started < 0.9 * timer_s
    cost = found[1] if found else network.cutoff
    least_cost = cost if finished else min(cost, model.GetDDualBound())
    return Finding(least_cost, np.array(found[0]) if found else None, finished)
