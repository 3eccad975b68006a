"""The first bound: each pair has its own best timetable, but shares the price of its first train.

Within one journey each train has one shift, so a train that waits for a feeder reaches its next
change later. The rules count only through the windows.
"""

from typing import Annotated, NamedTuple

import numpy as np

from schemas.arrays import Floats, Ints, Records, Words
from schemas.travel.hops import NONE
from solver.jit import helper, kernel
from solver.journeys.routing.bits import ONE, lowest, without_lowest
from solver.journeys.scoring.model import JourneysModel
from solver.journeys.scoring.reduced_graph import START, ReducedGraph
from solver.journeys.scoring.roster import Roster
from solver.moments import is_idle

_NEVER, _ANY = -(2**30), 2**30
_SLOTS = 128
_PRICE_HALVINGS = 60


def first_bound(model: JourneysModel, roster: Roster) -> float:
    """Riders home, at most."""
    reduced, problem = model.space.reduced, roster.problem
    earliest, latest = np.append(problem.earliest, 0), np.append(problem.latest, 0)
    starts = reduced.starts
    last, is_gap = starts["leaves"] + latest[starts["event"]], starts["origin"] == NONE
    stations = model.evening.hops.station_count
    in_turn = starts[np.lexsort((-last, ~is_gap, np.cumsum(is_gap)))][
        : reduced.origin_row[stations]
    ]
    start, best, second = _best_two(reduced, in_turn, earliest, latest, stations)
    is_open = (reduced.starts["event"][start] < len(problem.train)) & (best > second)
    sure = np.where(is_open, second, best)
    riders = model.evening.riders
    bound = np.vdot(riders.passengers, reduced.share[sure[riders.origin], riders.block[:, None]])
    ends = model.space.end_event
    width = 1 + (latest[ends] - earliest[ends]) // _SLOTS
    low = earliest[ends, None] + width[:, None] * np.arange(_SLOTS)
    gains = np.zeros(low.shape)
    for block in range(len(riders.periods)):
        origins, each = (at[riders.block == block] for at in (riders.origin, riders.passengers))
        is_counted = is_open[origins] & (each > 0)
        counted = *(at[origins][is_counted] for at in (start, best, second)), each[is_counted]
        _add_gains(gains, low + width[:, None] - 1, model, reduced.share[:, block], *counted)
    return float(bound) + _most_within(_options(model, roster, gains, low), model.budget)


class _Options(NamedTuple):
    """By train and slot. The last slot is to change nothing."""

    gains: Floats
    spent: Floats
    most_changed: int


def _options(model: JourneysModel, roster: Roster, gains: Floats, low: Ints) -> _Options:
    """In the loosest roster too, an extra gains for its own first riders only if it is paid for."""
    ends, most = model.space.end_event, model.request.max_trains_changed
    runs, is_extra = ~is_idle(low[:, 0]), model.prices.is_extra[ends]
    spent = low * roster.sure_cost[ends, None] + (model.prices.charge[ends] * runs)[:, None]
    as_today = gains[np.arange(len(low)), ((low <= 0).sum(axis=1) - 1).clip(min=0)]
    may_stay = ~is_extra & (low[:, 0] <= 0) | is_extra & (~runs | (roster is model.loosest))
    unchanged = np.where(may_stay, as_today * ~is_extra, -np.inf)
    gains, spent = np.column_stack((gains, unchanged)), np.pad(spent, ((0, 0), (0, 1)))
    return _Options(gains, spent, len(ends) if most is None else most)


def _add_gains(
    gains: Floats,
    high: Ints,
    model: JourneysModel,
    share: Floats,
    start: Ints,
    best: Ints,
    second: Ints,
    passengers: Floats,
) -> None:
    """By train and slot of its last arrival: what the pairs that start on it gain over others.

    A pair's riders follow their start's time from `second` to `best`, and then stay level.
    """
    starts = model.space.reduced.starts
    used = np.flatnonzero(np.bincount(start, minlength=1))
    row, train = np.searchsorted(used, start), model.problem.train[starts["event"][used]]
    times = starts["leaves"][used, None] + high[train]
    width, size = times[:, 1] - times[:, 0], len(used) * (_SLOTS + 1)
    following, level = np.zeros((2, size))
    for time, sign in ((second, 1), (best, -1)):
        cell = row * (_SLOTS + 1) + (-((times[row, 0] - time) // width[row])).clip(0, _SLOTS)
        following += np.bincount(cell, sign * passengers, size)
        level -= np.bincount(cell, sign * passengers * share[time], size)
    following, level = (at.reshape(-1, _SLOTS + 1).cumsum(1)[:, :-1] for at in (following, level))
    np.add.at(gains, train, following * share[times.clip(0, len(share) - 1)] + level)


def _most_within(options: _Options, budget: int) -> float:
    """Any price on the budget gives a bound. The best is where the trains just spend it."""
    (most, spent), low = _best_at(options, 0), 0.0
    high = float(options.gains.max()) / min(1, options.spent[options.spent > 0].min(initial=1))
    for _ in range(_PRICE_HALVINGS if spent > budget else 0):
        price = (low + high) / 2
        net, spent = _best_at(options, price)
        most = min(most, net + price * budget)
        low, high = (price, high) if spent > budget else (low, price)
    return most


def _best_at(options: _Options, price: float) -> tuple[float, float]:
    """What the trains gain less their spending at that price, and what they spend."""
    net, trains = options.gains - price * options.spent, np.arange(len(options.gains))
    slot = net.argmax(axis=1)
    slot[np.argsort(net[:, -1] - net[trains, slot], kind="stable")[options.most_changed :]] = -1
    return float(net[trains, slot].sum()), float(options.spent[trains, slot].sum())


@kernel
def _best_two(
    reduced: ReducedGraph,
    starts: Annotated[Records, START],
    earliest: Ints,
    latest: Ints,
    count: int,
) -> tuple[Ints, Ints, Ints]:
    """By pair: the start that can leave latest, that time, and the latest of any other start.

    An origin's `starts` come latest first, so nothing counts after two that surely get there.
    """
    first, best, second = np.zeros((3, count, count), np.int64)
    slack = np.empty((len(reduced.sure), 64), np.int32)
    for word in range(reduced.sure.shape[1]):
        sure, undecided = reduced.sure[:, word].copy(), reduced.undecided[:, word].copy()
        _fill_slack(reduced, earliest, latest, sure, undecided, slack)
        once = twice = np.uint64(0)
        for start in starts:
            event, node, origin = start["event"], start["node"], start["origin"]
            if origin == NONE:
                once = twice = np.uint64(0)
            own = reduced.start_sure[start["id"], word]
            lanes = (own | sure[node] | undecided[node]) & ~twice
            once, twice = once | own, twice | once & own
            while lanes:
                lane, lanes = lowest(lanes), without_lowest(lanes)
                is_sure = (own | sure[node]) >> np.uint64(lane) & ONE
                shift = _ANY if is_sure else _passed(reduced, slack, start["run"], node, lane)
                if shift >= earliest[event]:
                    time, to = start["leaves"] + min(shift, latest[event]), 64 * word + lane
                    second[origin, to] = max(second[origin, to], min(time, best[origin, to]))
                    if time > best[origin, to]:
                        first[origin, to], best[origin, to] = start["id"], time
    return first, best, second


@helper
def _fill_slack(
    reduced: ReducedGraph,
    earliest: Ints,
    latest: Ints,
    sure: Words,
    undecided: Words,
    slack: np.ndarray,
) -> None:
    """For those of 64 stations that are undecided: the latest shift of a node that gets there."""
    for node in range(len(slack)):
        for lane in range(64 if undecided[node] else 0):
            slack[node, lane] = _NEVER
    changed = True
    while changed:
        changed = False
        for edge in reduced.edges_out.arcs:
            node, target = edge["source"], edge["target"]
            lanes, event = undecided[node] & (sure[target] | undecided[target]), reduced.event[node]
            while lanes:
                lane, lanes = lowest(lanes), without_lowest(lanes)
                is_sure = sure[target] >> np.uint64(lane) & ONE
                if edge["link"]:
                    shift = latest[reduced.event[target]] if is_sure else slack[target, lane]
                    shift -= reduced.links[edge["link"]]["gap"]
                else:
                    shift = (
                        _ANY
                        if is_sure
                        else _passed(reduced, slack, reduced.run[node], target, lane)
                    )
                shift = min(shift, latest[event])
                if shift > slack[node, lane] and shift >= earliest[event]:
                    slack[node, lane], changed = shift, True


@helper
def _passed(reduced: ReducedGraph, slack: np.ndarray, run: int, target: int, lane: int) -> int:
    """Over a sure edge: a limit carries back only along the same run."""
    rides_on = run != NONE and run == reduced.run[target]
    return int(slack[target, lane]) if rides_on or slack[target, lane] == _NEVER else _ANY
