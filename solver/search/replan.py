"""The local search's one move: lift a train out of the plan and put it back in the best places.

With the other trains fixed, what one event earns is a step function of its time. Dynamic
programming along the train keeps one such function per event: the most that the train can earn
up to that event. No grid is involved, so a 6 h window at 1 s costs no more than any other.
"""

import numpy as np

from schemas.arrays import Floats, Ints, Words
from solver.jit import Struct, helper
from solver.problem import MOST_BLOCK_EVENTS, NO_LIMIT, Problem
from solver.rules import rounded_down, rounded_up

NOISE_SIZE = 4096
_NOISE = np.random.default_rng(0).permutation(
    -np.log(NOISE_SIZE / (np.arange(NOISE_SIZE) + 0.5) - 1)
)


class Steps(Struct):
    """A step function: `value[k]` from `start[k]` up to the next start."""

    start: Ints
    value: Floats


class Workspace(Struct):
    best: Steps
    """The functions of the block's events, end to end."""
    best_start: Ints
    last_time: Ints
    carried: Steps
    """The previous event's function, as seen from this event."""
    jumps: Steps
    """Where this event's own gain changes, and by how much."""
    noise: Floats
    dice: Words


def workspace(problem: Problem, dice: Words) -> Workspace:
    link_ends = problem.links_in.start + problem.links_out.start
    most_pieces = int(np.diff(link_ends[problem.block_start]).max(initial=0)) + 2

    def steps(size: int) -> Steps:
        return Steps(np.empty(size, np.int64), np.empty(size))

    return Workspace(
        best=steps(most_pieces * MOST_BLOCK_EVENTS),
        best_start=np.zeros(MOST_BLOCK_EVENTS + 1, np.int64),
        last_time=np.zeros(MOST_BLOCK_EVENTS, np.int64),
        carried=steps(most_pieces),
        jumps=steps(most_pieces),
        noise=_NOISE,
        dice=dice,
    )


@helper
def roll(dice: Words) -> float:
    """A uniform number in [0, 1), from the top bits of Knuth's 64-bit congruential generator."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(dice[0] >> np.uint64(11))) * 2.0**-53


@helper
def replan(problem: Problem, times: Ints, block: int, heat: float, work: Workspace) -> None:
    """Give the block its best times, after adding noise of size `heat` to each link's gain.

    The plan keeps the rules before and after. Without heat it never earns less.
    """
    first, end = problem.block_start[block], problem.block_start[block + 1]
    least_step = 1 if problem.is_order else 0
    for event in range(first, end):
        nth = event - first
        low, high = _window(problem, times, event, first, end)
        if nth == 0:
            work.carried.start[0], work.carried.value[0], carried = low, 0.0, 1
        else:
            high = min(high, work.last_time[nth - 1] + problem.most_step[event])
            carried = _carry(work, nth - 1, least_step, problem.most_step[event], high)
            low = max(low, work.carried.start[0])
        jumps = _collect_jumps(problem, times, event, low, high, heat, work)
        work.last_time[nth] = high
        _add_jumps(work, nth, carried, jumps, low)

    low, high = -NO_LIMIT, NO_LIMIT
    for event in range(end - 1, first - 1, -1):
        since, until = _best_range(work, event - first, low, high)
        until = rounded_down(until, problem.step[event])
        times[event] = _pick(since, until, problem.is_order, work.dice)
        low, high = times[event] - problem.most_step[event], times[event] - least_step


@helper
def _window(problem: Problem, times: Ints, event: int, first: int, end: int) -> tuple[int, int]:
    """The times that the limits, and the rules with events outside the block, leave open."""
    low, high = problem.earliest[event], problem.latest[event]
    for position in range(problem.rules_in.start[event], problem.rules_in.start[event + 1]):
        rule = problem.rules_in.arcs[position]
        if not first <= rule["source"] < end:
            low = max(low, times[rule["source"]] + rule["gap"])
    for position in range(problem.rules_out.start[event], problem.rules_out.start[event + 1]):
        rule = problem.rules_out.arcs[position]
        if not first <= rule["target"] < end:
            high = min(high, times[rule["target"]] - rule["gap"])
    return rounded_up(low, problem.step[event]), rounded_down(high, problem.step[event])


@helper
def _carry(work: Workspace, nth: int, least_step: int, most_step: int, high: int) -> int:
    """carried(t) = the best of function `nth` over [t - most_step, t - least_step].

    Pieces are laid down left to right. What lies past a new piece's start only ever falls, so
    the new piece covers a tail of what is there.
    """
    best, carried = work.best, work.carried
    count = 0
    for piece in range(work.best_start[nth], work.best_start[nth + 1]):
        begins, value = best.start[piece] + least_step, best.value[piece]
        takes_over = best.start[piece] + most_step if count else begins
        while count and carried.value[count - 1] <= value and takes_over > begins:
            takes_over = max(carried.start[count - 1], begins)
            if carried.start[count - 1] >= begins:
                count -= 1
        if takes_over <= high and not (count and carried.value[count - 1] == value):
            carried.start[count], carried.value[count] = takes_over, value
            count += 1
    return count


@helper
def _collect_jumps(
    problem: Problem, times: Ints, event: int, low: int, high: int, heat: float, work: Workspace
) -> int:
    """Each link of the event that starts or stops holding within the window, in time order."""
    jumps, count, step = work.jumps, 0, problem.step[event]
    draw = int(roll(work.dice) * NOISE_SIZE)
    for position in range(problem.links_in.start[event], problem.links_in.start[event + 1]):
        link = problem.links_in.arcs[position]
        at = rounded_up(times[link["source"]] + link["gap"], step)
        jumps.start[count] = at
        jumps.value[count] = heat * work.noise[(draw + count) % NOISE_SIZE] + link["gain"]
        count += (low < at) & (at <= high)
    for position in range(problem.links_out.start[event], problem.links_out.start[event + 1]):
        link = problem.links_out.arcs[position]
        at = rounded_up(times[link["target"]] - link["gap"] + 1, step)
        jumps.start[count] = at
        jumps.value[count] = heat * work.noise[(draw + count) % NOISE_SIZE] - link["gain"]
        count += (low < at) & (at <= high)
    _sort(jumps, count)
    return count


@helper
def _sort(jumps: Steps, count: int) -> None:
    """Shell sort: plain insertion for the usual few links, and not quadratic for thousands."""
    stride = 1
    while stride * 24 < count:
        stride = stride * 3 + 1
    while stride:
        for unsorted in range(stride, count):
            at, change = jumps.start[unsorted], jumps.value[unsorted]
            place = unsorted
            while place >= stride and jumps.start[place - stride] > at:
                jumps.start[place] = jumps.start[place - stride]
                jumps.value[place] = jumps.value[place - stride]
                place -= stride
            jumps.start[place], jumps.value[place] = at, change
        stride //= 3


@helper
def _add_jumps(work: Workspace, nth: int, carried_count: int, jump_count: int, low: int) -> None:
    """Function `nth` = carried + the running sum of the jumps, from `low` on."""
    best, carried, jumps = work.best, work.carried, work.jumps
    carried.start[carried_count] = jumps.start[jump_count] = 2 * NO_LIMIT
    written, piece, jump = work.best_start[nth], 0, 0
    at, earned = low, 0.0
    while at < 2 * NO_LIMIT:
        while carried.start[piece] <= at:
            piece += 1
        while jumps.start[jump] <= at:
            earned += jumps.value[jump]
            jump += 1
        best.start[written], best.value[written] = at, carried.value[piece - 1] + earned
        written += 1
        at = min(carried.start[piece], jumps.start[jump])
    work.best_start[nth + 1] = written


@helper
def _best_range(work: Workspace, nth: int, low: int, high: int) -> tuple[int, int]:
    """Where function `nth` is highest between `low` and `high`."""
    best = work.best
    top, top_from, top_to = -np.inf, 0, 0
    ends = work.last_time[nth]
    for piece in range(work.best_start[nth + 1] - 1, work.best_start[nth] - 1, -1):
        since, until = max(best.start[piece], low), min(ends, high)
        if since <= until and best.value[piece] > top:
            top, top_from, top_to = best.value[piece], since, until
        ends = best.start[piece] - 1
    return top_from, top_to


@helper
def _pick(since: int, until: int, is_order: bool, dice: Words) -> int:
    """One of several equally good times; drifting among them opens room for other trains.

    In a timetable it is one of the two ends, where some link or rule holds with no slack.
    """
    if is_order:
        return min(until, since + int(roll(dice) * (until - since + 1)))
    return since if roll(dice) < 0.5 else until
