"""Local search on whole journeys: move a train with all that hangs on it, while the noise cools.

The budget has a price, which follows the spending. Going over costs more than the price and
saving earns less, and the two draw apart until the budget is a wall.
"""

import numpy as np

from solver.arrays import Flags, Ints, Records
from solver.jit import helper, kernel, routine
from solver.journeys.scoring.model import Space
from solver.journeys.scoring.score import Score
from solver.journeys.search.trial import (
    NOTHING,
    Trial,
    attempt,
    drop,
    extra_spent,
    guessed_gain,
    nudge,
    push,
    worth,
)
from solver.search.replan import roll

SWEEP = np.dtype(
    [(name, np.float64) for name in ("heat", "over", "under", "pairing", "copying", "price_step")]
)
"""`over` and `under` multiply the price. `pairing` is the chance of a second move that balances
the budget, and `copying` that of taking a train's time from the donor."""

_TRIES = 4
_GROUP = 3
_MOST_STREAK = 5
_PRICE_RANGE = 100
# The guess misses what two changes bring only together, so some moves are scored without it.
_BLIND = 0.02
_STOPS_SHORT = 0.4


@kernel
def anneal(
    space: Space,
    score: Score,
    trial: Trial,
    trains: Ints,
    sweeps: Records,
    budget: int,
    donor: Ints,
    best: Ints,
    halt: Flags,
) -> None:
    """If any plan on the way keeps the budget, `best` becomes the best of those."""
    tally, most_home, least_harm = trial.tally[0], -np.inf, np.inf
    first_price, streak = tally["price"], 0
    for sweep in sweeps:
        for _ in trains:
            if not halt[0]:
                train = trains[_below(trial, len(trains))]
                _try_move(space, score, trial, train, sweep, budget, donor)
            is_better = tally["harm"] < least_harm or score.home[0] > most_home
            if tally["spent"] <= budget and tally["harm"] <= least_harm and is_better:
                most_home, least_harm = score.home[0], tally["harm"]
                for event in range(len(best)):
                    best[event] = score.shift[event]
            if halt[0]:
                return
        # The longer the spending stays on one side, the faster the price follows.
        way = np.sign(tally["spent"] - budget)
        streak = streak + way if streak * way > 0 else way
        tally["price"] *= sweep["price_step"] ** min(max(streak, -_MOST_STREAK), _MOST_STREAK)
        tally["price"] = min(
            max(tally["price"], first_price / _PRICE_RANGE), first_price * _PRICE_RANGE
        )


@helper
def _try_move(
    space: Space, score: Score, trial: Trial, train: int, sweep: np.void, budget: int, donor: Ints
) -> None:
    tally, first, end = trial.tally[0], space.train_start[train], space.train_start[train + 1]
    event = first + _below(trial, end - first)
    by = donor[event] - score.shift[event]
    if not by or roll(trial.dice) >= sweep["copying"]:
        by = _distance(space, score, trial, event)
    tally["most_moved"] = (end - first) * _GROUP / (1 - roll(trial.dice))
    _shove(space, score, trial, event, by)
    overshoot = tally["overshoot"]
    if 0 < overshoot < abs(by) and roll(trial.dice) < _STOPS_SHORT:
        drop(score, trial)
        _shove(space, score, trial, event, by - overshoot * np.sign(by))
    left = budget - tally["spent"] - extra_spent(space, score, trial)
    if left and roll(trial.dice) < sweep["pairing"]:
        _shove(space, score, trial, _partner(space, trial, left), left)
        left = budget - tally["spent"] - extra_spent(space, score, trial)
    if tally["moved"]:
        cost = _cost(sweep, -left) - _cost(sweep, tally["spent"] - budget)
        least = tally["price"] * cost + sweep["heat"] * np.log(1 - roll(trial.dice))
        if roll(trial.dice) < _BLIND or guessed_gain(space, score, trial) >= least:
            attempt(space, score, trial, least)
    drop(score, trial)


@helper
def _cost(sweep: np.void, overspent: int) -> float:
    return float(overspent * (sweep["over"] if overspent > 0 else sweep["under"]))


@helper
def _distance(space: Space, score: Score, trial: Trial, event: int) -> int:
    """To where a change just holds, or to an end of the window, or anywhere."""
    problem, shift, kind = space.problem, score.shift[event], roll(trial.dice)
    for _ in range(_TRIES if kind < 0.6 else 0):
        receives = roll(trial.dice) < 0.5
        index = space.stakes.links_in if receives else space.stakes.links_out
        count = index.start[event + 1] - index.start[event]
        if count:
            link = index.arcs[index.start[event] + _below(trial, count)]
            short = score.shift[link["source"]] + link["gap"] - score.shift[link["target"]]
            if short and (kind < 0.05 or worth(space, score, trial, link["id"]) > NOTHING):
                step = problem.step[event]
                return int((short + -short % step) * (1 if receives else -1))
    limit = problem.latest[event] if roll(trial.dice) < 0.5 else problem.earliest[event]
    room = limit - shift
    if kind > 0.9 or not room:
        return int(room)
    return int(np.sign(room) * abs(room) ** np.sqrt(roll(trial.dice)))


@helper
def _partner(space: Space, trial: Trial, by: int) -> int:
    """A train's last event, with room to move that way if one is soon found."""
    problem, event = space.problem, 0
    for _ in range(_TRIES):
        event = space.train_start[1 + _below(trial, len(space.train_start) - 1)] - 1
        event -= 1 - space.is_end[event]
        if trial.shift[event] != (problem.latest[event] if by > 0 else problem.earliest[event]):
            break
    return int(event)


@routine
def _shove(space: Space, score: Score, trial: Trial, event: int, by: int) -> None:
    """A train that may be held moves whole, or from the event on, or up to it, or only there."""
    train = space.problem.train[event]
    first = space.train_start[train] if roll(trial.dice) < 0.6 else event
    end = space.train_start[train + 1] if roll(trial.dice) < 0.6 else event + 1
    for each in range(first, end if by else first):
        nudge(space, trial, each, by)
    # Three times in ten every change of any worth is kept; otherwise those worth about the price.
    toll = (
        0.0 if roll(trial.dice) < 0.3 else trial.tally[0]["price"] * 0.03 * 100 ** roll(trial.dice)
    )
    push(space, score, trial, by > 0, toll, roll(trial.dice) < 0.5)


@helper
def _below(trial: Trial, count: int) -> int:
    return int(roll(trial.dice) * count)
