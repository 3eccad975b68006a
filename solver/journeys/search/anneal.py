"""Local search on whole journeys: move a train with all that hangs on it, while the noise cools.

The budget has a price, which follows the spending. Going over costs more than the price and
saving earns less, and the two draw apart until the budget is a wall.
"""

from typing import Annotated

import numpy as np

from schemas.arrays import Flags, Ints, Records
from schemas.request import BUDGET_ROUNDING_S
from solver.jit import helper, kernel, routine
from solver.journeys.scoring.roster import Space, is_moved, moved_too_many
from solver.journeys.scoring.score import Score
from solver.journeys.search.easing import guessed_easing
from solver.journeys.search.trial import (
    NOTHING,
    Trial,
    attempt,
    drop,
    ease_s,
    extra_spent,
    guessed_gain,
    nudge,
    push,
    slack_of,
    worth,
)
from solver.search.replan import roll

SWEEP = np.dtype(
    [(name, np.float64) for name in ("heat", "over", "under", "pairing", "copying", "price_step")]
)
"""`over` and `under` multiply the price. `pairing` is the chance of a second move that balances
the budget, and `copying` that of taking a train's time from the donor."""

_TRIES = 4
# A move drags about this many trains along at most.
_GROUP = 3
_MOST_STREAK = 5
PRICE_RANGE = 100
# The guess misses what two changes bring only together, so some moves are scored without it.
_BLIND = 0.02
# The chance that a move is tried again, only up to something that it ran into.
_STOPS_SHORT = 0.4
# One roll picks how far to move. Below these it aims at any change, at a change that brings riders,
# or anywhere; above them, at an end of the window.
_TO_ANY_CHANGE, _TO_USEFUL_CHANGE, _TO_ANYWHERE = 0.05, 0.6, 0.9
# The chance that the move of a held train runs on to its first stop, and likewise to its last.
_TO_THE_END = 0.6
# The chance that every useful change is kept. Otherwise those are that bring a toll for each
# second, which is drawn from this range of multiples of the price.
_KEEP_ALL, _LEAST_TOLL, _TOLL_RANGE = 0.3, 0.03, 100
_TOW = 0.5
# Where only so many trains may change: the chance that a move goes to one of those, that any other
# train moves to the end of its window, and that a move drags along only what the rules demand.
_MOVED_AGAIN, _ALL_THE_WAY, _ALONE = 0.25, 0.4, 0.6
# For late nights: the most slack that a move aims for, in multiples of the feeder's usual lateness.
_MOST_EASE = 4


@kernel
def anneal(
    space: Space,
    score: Score,
    trial: Trial,
    trains: Ints,
    sweeps: Annotated[Records, SWEEP],
    budget: float,
    donor: Ints,
    best: Ints,
    halt: Flags,
) -> None:
    """If any plan on the way keeps the budget, `best` becomes the best of those."""
    tally, most_home, least_worse = trial.tally[0], -np.inf, np.inf
    least_price, most_price, streak = tally["price"] / PRICE_RANGE, tally["price"] * PRICE_RANGE, 0
    tally["too_many"] = moved_too_many(space, score.shift)
    for sweep in sweeps:
        for _ in trains:
            if not halt[0]:
                train = trains[_below(trial, len(trains))]
                _try_move(space, score, trial, train, sweep, budget, donor)
            home, worse = score.home[0] + tally["eased"], tally["worse"] + tally["too_many"]
            is_better = worse < least_worse or home > most_home
            if tally["spent"] <= budget + BUDGET_ROUNDING_S and worse <= least_worse and is_better:
                most_home, least_worse = home, worse
                for event in range(len(best)):
                    best[event] = score.shift[event]
            if halt[0]:
                return
        # The longer the spending stays on one side, the faster the price follows.
        way = int(np.sign(tally["spent"] - budget))
        streak = streak + way if streak * way > 0 else way
        tally["price"] *= sweep["price_step"] ** min(max(streak, -_MOST_STREAK), _MOST_STREAK)
        tally["price"] = min(max(tally["price"], least_price), most_price)


@helper
def _try_move(
    space: Space, score: Score, trial: Trial, train: int, sweep: np.void, budget: float, donor: Ints
) -> None:
    is_count_limited = space.most_moved < len(space.counts)
    if is_count_limited and roll(trial.dice) < _MOVED_AGAIN:
        train = _any_moved(space, trial, train)
    tally, first, end = trial.tally[0], space.train_start[train], space.train_start[train + 1]
    event = first + _below(trial, end - first)
    if space.risk.safe_s:
        tally["ease"] = _MOST_EASE * roll(trial.dice)
    by = donor[event] - score.shift[event]
    if not by or roll(trial.dice) >= sweep["copying"]:
        by = _distance(space, score, trial, event)
        is_newcomer = is_count_limited and not is_moved(space, score.shift, train)
        if is_newcomer and roll(trial.dice) < _ALL_THE_WAY:
            by = space.problem.latest[event] - score.shift[event]
    tally["most_moved"] = (end - first) * _GROUP / (1 - roll(trial.dice))
    _shove(space, score, trial, event, by)
    overshoot = tally["overshoot"]
    if 0 < overshoot < abs(by) and roll(trial.dice) < _STOPS_SHORT:
        drop(score, trial)
        _shove(space, score, trial, event, by - overshoot * np.sign(by))
    if moved_too_many(space, trial.shift):
        _send_others_back(space, score, trial)
    left = budget - tally["spent"] - extra_spent(space, score, trial)
    if abs(left) > BUDGET_ROUNDING_S and roll(trial.dice) < sweep["pairing"]:
        partner = _partner(space, trial, left > 0)
        if space.cost[partner]:
            _shove(space, score, trial, partner, int(np.floor(left / space.cost[partner])))
            left = budget - tally["spent"] - extra_spent(space, score, trial)
    too_many = moved_too_many(space, trial.shift)
    if tally["moved"] and too_many <= tally["too_many"]:
        cost = _cost(sweep, -left) - _cost(sweep, tally["spent"] - budget)
        least = tally["price"] * cost + sweep["heat"] * np.log(1 - roll(trial.dice))
        least = least if too_many == tally["too_many"] else -np.inf
        easing = guessed_easing(space, score, trial) if space.risk.safe_s else 0.0
        if roll(trial.dice) < _BLIND or guessed_gain(space, score, trial) >= least - easing:
            attempt(space, score, trial, least - easing, easing)
    drop(score, trial)


@helper
def _cost(sweep: np.void, overspent: float) -> float:
    return float(overspent * (sweep["over"] if overspent > 0 else sweep["under"]))


@helper
def _distance(space: Space, score: Score, trial: Trial, event: int) -> int:
    """To where a change just holds, or to an end of the window, or anywhere."""
    problem, shift, kind = space.problem, score.shift[event], roll(trial.dice)
    for _ in range(_TRIES if kind < _TO_USEFUL_CHANGE else 0):
        receives = roll(trial.dice) < 0.5
        index = space.reduced.links_in if receives else space.reduced.links_out
        count = index.start[event + 1] - index.start[event]
        if count:
            link = index.arcs[index.start[event] + _below(trial, count)]
            short = ease_s(space, trial, link["id"]) - slack_of(score.shift, link)
            takes_any = kind < _TO_ANY_CHANGE
            if short and (takes_any or worth(space, score, trial, link["id"]) > NOTHING):
                step = problem.step[event]
                return int((short + -short % step) * (1 if receives else -1))
    limit = problem.latest[event] if roll(trial.dice) < 0.5 else problem.earliest[event]
    room = limit - shift
    if kind > _TO_ANYWHERE or not room:
        return int(room)
    return int(np.sign(room) * abs(room) ** np.sqrt(roll(trial.dice)))


@helper
def _partner(space: Space, trial: Trial, later: bool) -> int:
    """A train's last arrival, with room to move that way if one is soon found."""
    problem, event = space.problem, 0
    for _ in range(_TRIES):
        train = _below(trial, len(space.end_event))
        if space.most_moved < len(space.end_event):
            train = _any_moved(space, trial, train)
        event = space.end_event[train]
        if trial.shift[event] != (problem.latest[event] if later else problem.earliest[event]):
            break
    return int(event)


@routine
def _any_moved(space: Space, trial: Trial, otherwise: int) -> int:
    """One that the plan moves, and this move has left alone."""
    train, found = otherwise, 0
    for each in range(len(space.end_event)):
        if is_moved(space, trial.shift, each) and not trial.is_moved[space.end_event[each]]:
            found += 1
            train = each if roll(trial.dice) * found < 1 else train
    return train


@routine
def _send_others_back(space: Space, score: Score, trial: Trial) -> None:
    """Where only so many trains may change, one that starts to takes another's place."""
    for _ in range(_TRIES + moved_too_many(space, trial.shift)):
        train = _any_moved(space, trial, -1)
        if train < 0 or not moved_too_many(space, trial.shift):
            return
        for way in (-1, 1):
            for event in range(space.train_start[train], space.train_start[train + 1]):
                if trial.shift[event] * way < 0:
                    nudge(space, trial, event, -trial.shift[event])
            push(space, score, trial, way > 0, np.inf, False)


@routine
def _shove(space: Space, score: Score, trial: Trial, event: int, by: int) -> None:
    """A train that may be held moves whole, or from the event on, or up to it, or only there."""
    train = space.problem.train[event]
    first = space.train_start[train] if roll(trial.dice) < _TO_THE_END else event
    end = space.train_start[train + 1] if roll(trial.dice) < _TO_THE_END else event + 1
    for each in range(first, end if by else first):
        nudge(space, trial, each, by)
    toll = 0.0
    if roll(trial.dice) >= _KEEP_ALL:
        toll = trial.tally[0]["price"] * _LEAST_TOLL * _TOLL_RANGE ** roll(trial.dice)
    tows = roll(trial.dice) < _TOW
    if space.most_moved < len(space.counts) and roll(trial.dice) < _ALONE:
        toll, tows = np.inf, False
    push(space, score, trial, by > 0, toll, tows)


@helper
def _below(trial: Trial, count: int) -> int:
    return int(roll(trial.dice) * count)
