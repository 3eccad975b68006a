"""Cost function networks, by toulbar2."""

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

    found = model.Solve(timeLimit=max(1, int(seconds)))
    model.CFN.timerStop()
    # toulbar2 catches its timer and SIGINT, and returns just as from a whole search. Only this
    # flag, by which it tells an optimum from a mere solution, says that the search was complete.
    finished = model.Option.limited is False
    cost = found[1] if found else network.cutoff
    least_cost = cost if finished else min(cost, model.GetDDualBound())
    return Finding(least_cost, np.array(found[0]) if found else None, finished)
