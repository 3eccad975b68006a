"""Making a plan keep the rules, by pushing events later or pulling them earlier.

Plans that keep the rules are closed under minimum and maximum, so there is one nearest such
plan above a given one, and one below.
"""

import numpy as np

from schemas.arrays import Ints, Records
from solver.jit import helper, kernel
from solver.problem import ArcIndex, Problem, index_by, strongest


def pushed_later(problem: Problem, times: Ints) -> Ints:
    """The earliest plan that keeps the rules and has no time before `times`."""
    times = times + -times % problem.step
    return propagate(problem.rules_out, problem.step, times, problem.latest, True)


def pulled_earlier(problem: Problem, times: Ints) -> Ints:
    """The latest plan that keeps the rules and has no time after `times`."""
    times = times - times % problem.step
    return propagate(problem.rules_in, problem.step, times, problem.earliest, False)


def with_tight_windows(problem: Problem) -> Problem:
    """Afterwards an event can take any time in its window, and pushing the rest will succeed.

    If the rules cannot all hold, the windows of the events that are pushed too far are empty.
    """
    pushed = problem.but(earliest=pushed_later(problem, problem.earliest))
    if not is_feasible(pushed):
        return pushed
    return pushed.but(latest=pulled_earlier(pushed, problem.latest))


def is_feasible(tight: Problem) -> bool:
    return bool((tight.earliest <= tight.latest).all())


def with_rules(problem: Problem, rules: Records) -> Problem:
    """Tight. Here an event past the last stands for a fixed train."""
    count, source, target = len(problem.train), rules["source"], rules["target"]
    earliest, latest, gap = (
        np.append(problem.earliest, 0),
        np.append(problem.latest, 0),
        rules["gap"],
    )
    np.maximum.at(earliest, target[source == count], gap[source == count])
    np.minimum.at(latest, source[target == count], -gap[target == count])
    # Where two fixed trains break a rule, no event has a time.
    latest = latest[:-1] if earliest[-1] <= 0 else earliest[:-1] - problem.step
    between = rules[np.maximum(source, target) < count]
    between = strongest(np.concatenate((problem.rules, between)))
    return with_tight_windows(
        problem.but(
            earliest=earliest[:-1],
            latest=latest - latest % problem.step,
            rules_in=index_by("target", between, count),
            rules_out=index_by("source", between, count),
        )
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
def propagate(rules: ArcIndex, step: Ints, times: Ints, limit: Ints, later: bool) -> Ints:
    """Bellman-Ford with a queue. An event that has passed its `limit` moves no further."""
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
            moved = rule["target"] if later else rule["source"]
            room = limit[moved] - times[moved] if later else times[moved] - limit[moved]
            if shortfall > 0 and room >= 0:
                shortfall = rounded_up(shortfall, step[moved])
                times[moved] += shortfall if later else -shortfall
                if not is_queued[moved]:
                    is_queued[moved] = True
                    queue[(head + waiting) % count] = moved
                    waiting += 1
    return times
