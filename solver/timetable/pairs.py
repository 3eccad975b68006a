"""A timetable problem seen pair by pair: what two events earn, given the gap between them."""

import numpy as np

from schemas.arrays import Ints, Records, group_starts
from solver.jit import Struct
from solver.problem import NO_LIMIT, Problem


class Pairs(Struct):
    """Pair p has pieces `start[p]` to `start[p + 1]`.

    A piece earns its `gain` while `since <= time[second] - time[first] <= until`. A difference
    that no piece covers breaks a rule or a window.
    """

    first: Ints
    second: Ints
    start: Ints
    since: Ints
    until: Ints
    gain: Ints

    def most_gain(self) -> int:
        """What a plan would earn if every pair could have its own way."""
        return int(np.maximum.reduceat(self.gain, self.start[:-1]).sum()) if len(self.gain) else 0


def grid_of(problem: Problem) -> int:
    """Some best plan has only multiples of this: in it, every event is as early as it can be."""
    seconds = np.concatenate((problem.links["gap"], problem.rules["gap"], problem.earliest))
    grid_s, steps = max(1, int(np.gcd.reduce(seconds))), problem.step
    # Rounding a time up to its step must not leave the grid.
    while (clashing := steps[(grid_s % steps > 0) & (steps % grid_s > 0)]).size:
        grid_s = int(np.gcd.reduce(clashing, initial=grid_s))
    return grid_s


def strides_of(problem: Problem, grid_s: int) -> Ints:
    """Each event takes only every so many points of the grid."""
    return np.maximum(1, problem.step // grid_s)


def pairs_of(problem: Problem, grid_s: int) -> Pairs:
    """With times counted in steps of `grid_s`."""
    links, rules, event_count = problem.links, problem.rules, len(problem.train)
    keys, pair = np.unique(_keys(np.concatenate((links, rules)), event_count), return_inverse=True)
    first, second = np.divmod(keys, event_count)
    link_pair, rule_pair = pair[: len(links)], pair[len(links) :]

    earliest, latest = problem.earliest // grid_s, problem.latest // grid_s
    least, most = earliest[second] - latest[first], latest[second] - earliest[first]
    forward = rules["source"] < rules["target"]
    np.maximum.at(least, rule_pair[forward], rules["gap"][forward] // grid_s)
    np.minimum.at(most, rule_pair[~forward], -rules["gap"][~forward] // grid_s)

    # As the difference grows, links from first to second start to hold and the others stop.
    forward, gap = links["source"] < links["target"], links["gap"] // grid_s
    opening = np.zeros(len(keys), np.int64)
    np.add.at(opening, link_pair[~forward], links["gain"][~forward])
    owner = np.concatenate((np.arange(len(keys)), link_pair))
    since = np.concatenate((np.full(len(keys), -NO_LIMIT), np.where(forward, gap, 1 - gap)))
    change = np.concatenate((opening, np.where(forward, links["gain"], -links["gain"])))
    order = np.lexsort((since, owner))
    owner, since, running = owner[order], since[order], np.cumsum(change[order])
    gain = running - np.append(0, running)[np.searchsorted(owner, owner)]

    is_last = np.diff(owner, append=-1) != 0
    until = np.minimum(np.where(is_last, NO_LIMIT, np.roll(since, -1) - 1), most[owner])
    since = np.maximum(since, least[owner])
    real = since <= until
    start = group_starts(owner[real], len(keys))
    return Pairs(first, second, start, since[real], until[real], gain[real])


def _keys(arcs: Records, event_count: int) -> Ints:
    source, target = arcs["source"], arcs["target"]
    keys: Ints = np.minimum(source, target) * event_count + np.maximum(source, target)
    return keys
