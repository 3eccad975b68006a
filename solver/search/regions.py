"""Connected parts of the network, which are what parents pass on to their children."""

import numpy as np

from schemas.arrays import Ints, Words
from solver.jit import helper, kernel
from solver.problem import Arcs, Problem
from solver.search.replan import roll


@kernel
def grow_region(problem: Problem, centre: int, size: int, dice: Words) -> Ints:
    """Up to `size` blocks, each joined to one before it, in the order that they were reached."""
    found = np.empty(len(problem.block_start) - 1, np.int64)
    is_found = np.zeros(len(found), np.bool_)
    found[0], is_found[centre] = centre, True
    taken, count = 0, 1
    while taken < min(size, count):
        # Favouring the blocks found first keeps the region compact.
        pick = taken + int(roll(dice) ** 2 * (count - taken))
        found[taken], found[pick] = found[pick], found[taken]
        first, end = problem.block_start[found[taken]], problem.block_start[found[taken] + 1]
        taken += 1
        for index in (problem.links_in, problem.links_out, problem.rules_in, problem.rules_out):
            for position in range(index.start[first], index.start[end]):
                arc = index.arcs[position]
                for block in (problem.block[arc["source"]], problem.block[arc["target"]]):
                    if not is_found[block]:
                        found[count], is_found[block] = block, True
                        count += 1
    return found[:taken]


@kernel
def best_of_both(links: Arcs, rules: Arcs, mother: Ints, father: Ints) -> Ints:
    """Where two timetables differ falls into separate parts. Take each from the better parent.

    No arc joins two parts, so the child keeps the rules and is no worse than either parent.
    """
    part = np.arange(len(mother))
    for some_arcs in (links, rules):
        for arc in some_arcs:
            if _entangled(arc, mother, father):
                part[_root(part, arc["source"])] = _root(part, arc["target"])
    fathers_lead = np.zeros(len(mother), np.int64)
    for link in links:
        source, target = link["source"], link["target"]
        lead = int(_holds(link, father, father)) - int(_holds(link, mother, mother))
        if lead:
            by_source = _holds(link, father, mother) != _holds(link, mother, mother)
            fathers_lead[_root(part, source if by_source else target)] += lead * link["gain"]
    child = mother.copy()
    for event in range(len(child)):
        if fathers_lead[_root(part, event)] > 0:
            child[event] = father[event]
    return child


@helper
def _holds(arc: np.void, source_plan: Ints, target_plan: Ints) -> bool:
    return bool(target_plan[arc["target"]] - source_plan[arc["source"]] >= arc["gap"])


@helper
def _entangled(arc: np.void, mother: Ints, father: Ints) -> bool:
    """Whether the arc's fate hangs on the parents of both its ends."""
    pure = int(_holds(arc, mother, mother)) + int(_holds(arc, father, father))
    return pure != int(_holds(arc, mother, father)) + int(_holds(arc, father, mother))


@helper
def _root(part: Ints, event: int) -> int:
    while part[event] != event:
        part[event] = part[part[event]]
        event = part[event]
    return event
