"""Making a plan keep the rules, by pushing events later or pulling them earlier.

Plans that keep the rules are closed under minimum and maximum, so there is one nearest such
plan above a given one, and one below.
"""

import numpy as np

from schemas.arrays import Ints
from solver.jit import helper, kernel
from solver.problem import ArcIndex, Problem


def pushed_later(problem: Problem, times: Ints) -> Ints:
    """The earliest plan that keeps the rules and has no time before `times`."""
    return propagate(problem.rules_out, problem.step, times + -times % problem.step, True)


def pulled_earlier(problem: Problem, times: Ints) -> Ints:
    """The latest plan that keeps the rules and has no time after `times`."""
    return propagate(problem.rules_in, problem.step, times - times % problem.step, False)


def with_tight_windows(problem: Problem) -> Problem:
    """Afterwards an event can take any time in its window, and pushing the rest will succeed."""
    return problem.but(
        earliest=pushed_later(problem, problem.earliest),
        latest=pulled_earlier(problem, problem.latest),
    )


def nearest_allowed(problem: Problem, times: Ints) -> Ints:
    """`times` if they keep the rules and the windows, or else a plan near them that does."""
    return pushed_later(problem, times.clip(problem.earliest, problem.latest))


@helper
def rounded_up(time: int, step: int) -> int:
    return time if step == 1 else time + -time % step


@helper
def rounded_down(time: int, step: int) -> int:
    return time if step == 1 else time - time % step


@kernel
def propagate(rules: ArcIndex, step: Ints, times: Ints, later: bool) -> Ints:
    """Bellman-Ford with a queue. The rules must be satisfiable, or this never ends."""
    count = len(times)
    queue = np.arange(count) if later else np.arange(count - 1, -1, -1)
    is_queued = np.ones(count, np.bool_)
    head, waiting = 0, count
    while waiting:
        event = queue[head]
        head, waiting = (head + 1) % count, waiting - 1
        is_queued[event] = False
        for position in range(rules.start[event], rules.start[event + 1]):
            rule = rules.arcs[position]
            shortfall = times[rule["source"]] + rule["gap"] - times[rule["target"]]
            if shortfall > 0:
                moved = rule["target"] if later else rule["source"]
                shortfall = rounded_up(shortfall, step[moved])
                times[moved] += shortfall if later else -shortfall
                if not is_queued[moved]:
                    is_queued[moved] = True
                    queue[(head + waiting) % count] = moved
                    waiting += 1
    return times
