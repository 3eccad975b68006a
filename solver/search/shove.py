"""A second move, for trains that rules tie together, and that cannot move alone."""

import numpy as np

from schemas.arrays import Ints
from solver.jit import helper
from solver.problem import Problem
from solver.rules import rounded_up
from solver.search.replan import roll

MOST_SHOVED = 128


@helper
def shove(
    problem: Problem, times: Ints, block: int, heat: float, trail: Ints, dice: np.ndarray
) -> None:
    """Make one of the block's missed links hold, by moving its end and all that the rules demand.

    A loss is accepted as in Metropolis's rule; otherwise the `trail` of moves is undone.
    """
    later = roll(dice) < 0.5
    links = problem.links_in if later else problem.links_out
    rules = problem.rules_out if later else problem.rules_in
    first = links.start[problem.block_start[block]]
    end = links.start[problem.block_start[block + 1]]
    if first == end:
        return
    link = links.arcs[first + int(roll(dice) * (end - first))]
    moves, change = _make_hold(problem, times, link, later, trail, 0)
    followed = 0
    while followed < moves < MOST_SHOVED:
        event = trail[followed, 0]
        followed += 1
        for position in range(rules.start[event], rules.start[event + 1]):
            if moves < MOST_SHOVED:
                moves, more = _make_hold(problem, times, rules.arcs[position], later, trail, moves)
                change += more
    if moves == MOST_SHOVED or not _within_windows(problem, times, trail, moves):
        change = -np.inf
    if change < 0 and change < heat * np.log(1 - roll(dice)):
        for move in range(moves - 1, -1, -1):
            times[trail[move, 0]] = trail[move, 1]


@helper
def _make_hold(
    problem: Problem, times: Ints, arc: np.void, later: bool, trail: Ints, moves: int
) -> tuple[int, float]:
    """Move one end just far enough; return the trail's new length and the change in gain."""
    shortfall = times[arc["source"]] + arc["gap"] - times[arc["target"]]
    if shortfall <= 0:
        return moves, 0.0
    event = arc["target"] if later else arc["source"]
    trail[moves, 0], trail[moves, 1] = event, times[event]
    before = gain_of_events(problem, times, event, event + 1)
    shortfall = rounded_up(shortfall, problem.step[event])
    times[event] += shortfall if later else -shortfall
    return moves + 1, float(gain_of_events(problem, times, event, event + 1) - before)


@helper
def _within_windows(problem: Problem, times: Ints, trail: Ints, moves: int) -> bool:
    within = True
    for move in range(moves):
        event = trail[move, 0]
        within &= problem.earliest[event] <= times[event] <= problem.latest[event]
    return within


@helper
def gain_of_events(problem: Problem, times: Ints, first: int, end: int) -> int:
    """What the links of these events of one train earn."""
    gain = 0
    for index in (problem.links_in, problem.links_out):
        for link in index.arcs[index.start[first] : index.start[end]]:
            gain += link["gain"] * (times[link["target"]] - times[link["source"]] >= link["gap"])
    return gain
