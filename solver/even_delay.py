"""What an operator could do without a search: run all the last trains later alike."""

from bisect import bisect_right

import numpy as np

from schemas.arrays import Ints
from schemas.request import Request, Times
from solver.moments import Moments
from solver.problem import hold
from solver.rules import nearest_allowed


def even_delay(request: Request, total_s: int) -> tuple[Times, ...]:
    """The directions share these seconds as evenly as their rules allow, and spend no more."""
    moments = Moments(request, np.zeros(len(request.transfers), np.int64))
    # A check's required transfers may contradict each other. Those that hold today cannot.
    kept = moments.must_connect & hold(moments.rows, np.zeros_like(moments.train))
    problem, event_of = moments.whole_problem(kept)
    count = len(request.trains)

    def dealt(seconds: int) -> Ints:
        """One at a time to each train in turn, so that coarse steps leave little unspent."""
        return nearest_allowed(problem, (seconds + problem.train) // count)[event_of]

    amounts = range(count * int(problem.earliest.min()), count * int(problem.latest.max()) + 1)
    fitting = bisect_right(amounts, total_s, key=lambda each: dealt(each)[moments.ends].sum())
    return moments.times(dealt(amounts.start + max(0, fitting - 1)))
