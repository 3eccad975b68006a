"""What an operator could do without a search: run all the last trains later alike."""

from bisect import bisect_right
from collections.abc import Sequence, Set

import numpy as np

from schemas.arrays import Ints
from schemas.request import BUDGET_ROUNDING_S, Request, Times
from solver.moments import Moments, is_idle
from solver.problem import hold
from solver.rules import is_feasible, nearest_allowed


def even_delay(
    request: Request, total_s: float, cancelled: Set[int] = frozenset()
) -> Sequence[Times]:
    """Today's trains share these seconds as evenly as their rules allow, and spend no more.

    Where they cannot keep their rules, they run as today.
    """
    moments = Moments(request, np.zeros(len(request.transfers), np.int64))
    # A check's required transfers may contradict each other. Those that hold today cannot.
    kept = moments.must_connect & hold(moments.rows, np.zeros_like(moments.train))
    whole, event_of = moments.whole_problem(kept)
    idle = moments.rosters.allowed(request.extras | cancelled)
    problem = moments.roster_problem(whole, event_of, idle)
    runs, count = ~is_idle(problem.latest), len(request.trains)
    if not is_feasible(problem) or not runs.any():
        return [at.listed._replace(runs=k not in idle) for k, at in enumerate(request.trains)]
    cost = runs[event_of[moments.ends]] * [train.limits.cost for train in request.trains]

    def dealt(seconds: int) -> Ints:
        """One at a time to each train in turn, so that coarse steps leave little unspent."""
        return nearest_allowed(problem, (seconds + problem.train) // count)[event_of]

    least, most = int(problem.earliest[runs].min()), int(problem.latest.max())
    amounts = range(count * least, count * most + 1)
    total_s += BUDGET_ROUNDING_S
    fitting = bisect_right(amounts, total_s, key=lambda each: dealt(each)[moments.ends] @ cost)
    return moments.times(dealt(amounts.start + max(0, fitting - 1)))
