"""Local search on whole journeys: move a train with all that hangs on it, while the noise cools.

The budget has a price, which follows the spending. Going over costs more than the price and
saving earns less, and the two draw apart until the budget is a wall.
"""

import numpy as np

from solver.arrays import Flags, Ints, Records
from solver.jit import helper, kernel, routine
from solver.journeys.model import Space
from solver.journeys.score import Score
from solver.journeys.trial import (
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
    [
        (name, np.float64)
        for name in ("heat", "over", "under", "pairing", "price_step", "blind", "doubt", "moves")
    ]
)
"""`over` and `under` multiply the price; `pairing` is the chance of a balancing move."""

_LINK_TRIES = 4


@kernel
def anneal(
    space: Space,
    score: Score,
    trial: Trial,
    trains: Ints,
    sweeps: Records,
    budget: int,
    best: Ints,
    halt: Flags,
) -> bool:
    """Say whether any plan kept the budget. If so, `best` becomes the best of those."""
    tally = trial.tally[0]
    most_home, least_harm = -np.inf, np.inf
    for sweep in sweeps:
        for _ in range(int(sweep["moves"]) * len(trains)):
            if tally["spent"] <= budget and (
                tally["harm"] < least_harm
                or (tally["harm"] == least_harm and score.home[0] > most_home)
            ):
                most_home, least_harm = score.home[0], tally["harm"]
                for event in range(len(best)):
                    best[event] = score.shift[event]
            if halt[0]:
                return least_harm < np.inf
            _try_move(space, score, trial, trains[_below(trial, len(trains))], sweep, budget)
        if tally["spent"] != budget:
            tally["price"] *= sweep["price_step"] ** (1 if tally["spent"] > budget else -1)
    return least_harm < np.inf


@helper
def _try_move(
    space: Space, score: Score, trial: Trial, train: int, sweep: np.void, budget: int
) -> None:
    tally = trial.tally[0]
    first, end = space.train_start[train], space.train_start[train + 1]
    event = first + _below(trial, end - first)
    by = _distance(space, score, trial, event)
    _shove(space, score, trial, event, by)
    overshoot = tally["overshoot"]
    if 0 < overshoot < abs(by) and roll(trial.dice) < 0.4:
        drop(score, trial)
        _shove(space, score, trial, event, by - overshoot * np.sign(by))
    left = budget - tally["spent"] - extra_spent(space, score, trial)
    if left and roll(trial.dice) < sweep["pairing"]:
        other = _partner(space, trial, left)
        _shove(space, score, trial, other, left)
        left = budget - tally["spent"] - extra_spent(space, score, trial)
    if tally["moved"]:
        cost = _cost(sweep, -left) - _cost(sweep, tally["spent"] - budget)
        least = tally["price"] * cost + sweep["heat"] * np.log(1 - roll(trial.dice))
        # The guess misses what two changes bring only together, so some moves skip it.
        if (
            roll(trial.dice) < sweep["blind"]
            or guessed_gain(space, score, trial) >= least - sweep["doubt"]
        ):
            attempt(space, score, trial, least)
    drop(score, trial)


@helper
def _cost(sweep: np.void, overspent: int) -> float:
    return float(overspent * (sweep["over"] if overspent > 0 else sweep["under"]))


@helper
def _distance(space: Space, score: Score, trial: Trial, event: int) -> int:
    """To where a change just holds, or to an end of the window, or anywhere."""
    problem, shift, kind = space.problem, score.shift[event], roll(trial.dice)
    for _ in range(_LINK_TRIES if kind < 0.6 else 0):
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
    for _ in range(_LINK_TRIES):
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
    mood = roll(trial.dice)
    toll = 0.0 if mood < 0.3 else trial.tally[0]["price"] * 30 ** (2 * mood - 1.3) * 0.3
    push(space, score, trial, by > 0, toll, roll(trial.dice) < 0.5)


@helper
def _below(trial: Trial, count: int) -> int:
    return int(roll(trial.dice) * count)
