"""Finding trains to run that can keep the rules, where today's cannot."""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count

import numpy as np

from schemas.conflicts import advising, refuse_roster
from schemas.faults import BadInputError, NoPlanFoundError
from schemas.rosters import Idle
from solver.moments import Moments
from solver.problem import Problem

_MOST_TRIED = 2_000


def first_roster(
    moments: Moments, problem_of: Callable[[Idle], Problem], is_usable: Callable[[Idle], bool]
) -> Idle:
    """Best first, by how many trains are left no time at which to run."""
    rosters, turn, seen = moments.rosters, count(), set[Idle]()
    waiting = [(0, 0, next(turn), iter(rosters.plain))]
    while waiting:
        stuck_before, rank, _, siblings = heappop(waiting)
        if (idle := next((each for each in siblings if each not in seen), None)) is None:
            continue
        if is_usable(idle):
            return idle
        seen.add(idle)
        if len(seen) > _MOST_TRIED:
            raise NoPlanFoundError("no_roster_found")
        problem = problem_of(idle)
        stuck = np.unique(problem.train[problem.earliest > problem.latest]).tolist()
        changed = len(idle ^ rosters.nearest_today)
        heappush(waiting, (stuck_before, rank + 1, next(turn), siblings))
        heappush(waiting, (len(stuck), changed // 8, next(turn), _switches(moments, idle, stuck)))
    with advising(moments.request):
        refuse_roster(moments.request, rosters.nearest_today)
    raise BadInputError("no_roster")


def _switches(moments: Moments, idle: Idle, stuck: list[int]) -> Iterator[Idle]:
    """The stuck trains first, and then those of their lines; the last to end before the others."""
    trains = moments.request.trains
    lines = {trains[each].line for each in stuck}

    def turn(number: int) -> tuple[bool, bool, int]:
        return number not in stuck, trains[number].line not in lines, -trains[number].arrivals[-1]

    return (moments.rosters.switched(idle, each) for each in sorted(moments.rosters.free, key=turn))
