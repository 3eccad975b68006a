"""A move before it is made: pushing what is in its way, and guessing what it gains.

Most moves are bad, and the guess shows it for a small part of the cost of scoring them. It takes
each change to be worth what flipping it alone was worth a little while ago.
"""

from typing import Annotated

import numpy as np

from schemas.arrays import Flags, Ints, Records, Words
from solver.jit import Struct, helper, routine
from solver.journeys.scoring.keep_current import count_worse
from solver.journeys.scoring.roster import Space, moved_too_many
from solver.journeys.scoring.score import Score, catch_up, flip, move, opened_by, own_gain
from solver.rules import rounded_down, rounded_up
from solver.search.replan import roll

TALLY = np.dtype(
    [
        *(
            (name, np.int64)
            for name in ("moved", "most_moved", "waiting", "obstacles", "overshoot")
        ),
        *((name, np.int64) for name in ("worse", "too_many", "clock")),
        *((name, np.float64) for name in ("spent", "worse_cost", "price", "ease", "eased")),
    ]
)
"""The move's counts, and the plan's. The clock counts the moves made that flipped a change. A move
keeps `ease` times a feeder's usual lateness in hand. `eased` sums the late cost saved so far."""
KNOWN = np.dtype(
    [
        *((name, np.int64) for name in ("opens", "checked_at", "opened", "priced_at", "staked_at")),
        *((name, np.float64) for name in ("riders_each", "promises_each", "stake")),
    ]
)
"""Of a change: the stations that it opens now, those that it did when probed, and for each
of those the riders, and the cost of the promises that hang on it. For `stake`, see `easing`."""

NOTHING = 1e-9
# How many moves for each train a probe outlasts, and how many once its stations have changed.
_MEMORY, _BRIEF_MEMORY = 6, 1


class Trial(Struct):
    shift: Ints
    """As the score's, but for the events in `moved`."""
    moved: Ints
    is_moved: Flags
    waiting: Ints
    is_waiting: Flags
    before: Ints
    known: Annotated[Records, KNOWN]
    """By link."""
    tally: Annotated[Records, TALLY]
    dice: Words


def trial_of(space: Space, score: Score, price: float, worse_cost: float, dice: Words) -> Trial:
    events, links, tally = len(score.shift), len(score.holds), np.zeros(1, TALLY)
    tally["spent"], tally["worse"] = score.shift[:-1] @ space.cost, score.worse.sum()
    tally["price"], tally["worse_cost"] = price, worse_cost
    tally["clock"] = _MEMORY * len(space.train_start)
    return Trial(
        shift=score.shift.copy(),
        moved=np.zeros(events, np.int64),
        is_moved=np.zeros(events, np.bool_),
        waiting=np.zeros(events, np.int64),
        is_waiting=np.zeros(events, np.bool_),
        before=np.zeros(events, np.int64),
        known=np.zeros(links, KNOWN),
        tally=tally,
        dice=dice,
    )


def remembered(trial: Trial) -> Records:
    """What is known of the changes, with times counted back from now."""
    known = trial.known.copy()
    known["priced_at"] -= trial.tally["clock"]
    known["staked_at"] -= trial.tally["clock"]
    known["checked_at"] = 0
    return known


def recall(trial: Trial, known: Records) -> None:
    trial.known[:] = known
    trial.known["priced_at"] += trial.tally["clock"]
    trial.known["staked_at"] += trial.tally["clock"]


@helper
def place(trial: Trial, event: int, shift: int) -> None:
    tally = trial.tally[0]
    trial.shift[event] = shift
    if not trial.is_moved[event]:
        trial.is_moved[event], trial.moved[tally["moved"]] = True, event
        tally["moved"] += 1
    if not trial.is_waiting[event]:
        trial.is_waiting[event], trial.waiting[tally["waiting"]] = True, event
        tally["waiting"] += 1


@helper
def nudge(space: Space, trial: Trial, event: int, by: int) -> None:
    """Move an event that way by whole steps, as far as its window lets it."""
    problem, shift = space.problem, trial.shift[event] + by
    step = problem.step[event]
    shift = rounded_up(shift, step) if by > 0 else rounded_down(shift, step)
    shift = min(max(shift, problem.earliest[event]), problem.latest[event])
    if shift != trial.shift[event]:
        place(trial, event, shift)


@helper
def push(space: Space, score: Score, trial: Trial, later: bool, toll: float, tow: bool) -> None:
    """Move all that the rules demand, and the far end of each change worth `toll` a second.

    With `tow`, those that were right behind follow if that pays. The tally's `overshoot` is how
    far the move ran past one of the things that it met, chosen at random.
    """
    problem, reduced, tally = space.problem, space.reduced, trial.tally[0]
    rules = problem.rules_out if later else problem.rules_in
    links = reduced.links_out if later else reduced.links_in
    way = 1 if later else -1
    while tally["waiting"]:
        tally["waiting"] -= 1
        event = trial.waiting[tally["waiting"]]
        trial.is_waiting[event] = False
        for position in range(rules.start[event], rules.start[event + 1]):
            rule = rules.arcs[position]
            short = trial.shift[rule["source"]] + rule["gap"] - trial.shift[rule["target"]]
            if short > 0:
                _meet(trial, short)
                nudge(space, trial, rule["target"] if later else rule["source"], way * short)
        # Large groups are slow to gather and seldom pay.
        if tally["moved"] > tally["most_moved"]:
            continue
        for position in range(links.start[event], links.start[event + 1]):
            link = links.arcs[position]
            short = trial.shift[link["source"]] + link["gap"] - trial.shift[link["target"]]
            if space.risk.safe_s:
                short += min(slack_of(score.shift, link), ease_s(space, trial, link["id"]))
            if short > 0 and score.holds[link["id"]]:
                loss = worth(space, score, trial, link["id"])
                if loss > NOTHING:
                    _meet(trial, short)
                    other = link["target"] if later else link["source"]
                    if loss > toll * short and _has_room(space, trial, other, way * short):
                        nudge(space, trial, other, way * short)
        if tow:
            _tow(space, score, trial, event, later)


@helper
def slack_of(shift: Ints, arc: np.void) -> int:
    return int(shift[arc["target"]] - shift[arc["source"]] - arc["gap"])


@helper
def ease_s(space: Space, trial: Trial, link: int) -> int:
    """The slack that this move wants for a change."""
    return int(trial.tally[0]["ease"] * space.risk.fade_s[link]) if space.risk.safe_s else 0


@helper
def _meet(trial: Trial, overshoot: int) -> None:
    tally = trial.tally[0]
    tally["obstacles"] += 1
    if roll(trial.dice) * tally["obstacles"] < 1:
        tally["overshoot"] = overshoot


@helper
def _has_room(space: Space, trial: Trial, event: int, by: int) -> bool:
    problem, shift = space.problem, trial.shift[event] + by
    is_fixed = event == len(problem.train)
    return not is_fixed and bool(problem.earliest[event] <= shift <= problem.latest[event])


@helper
def _tow(space: Space, score: Score, trial: Trial, event: int, later: bool) -> None:
    rules = space.problem.rules_in if later else space.problem.rules_out
    links = space.reduced.links_in if later else space.reduced.links_out
    for position in range(rules.start[event], rules.start[event + 1]):
        _follow(space, score, trial, rules.arcs[position], later, 0)
    for position in range(links.start[event], links.start[event + 1]):
        link = links.arcs[position]
        _follow(space, score, trial, link, later, ease_s(space, trial, link["id"]))


@helper
def _follow(space: Space, score: Score, trial: Trial, arc: np.void, later: bool, ease: int) -> None:
    leader, other = (arc["target"], arc["source"]) if later else (arc["source"], arc["target"])
    by = trial.shift[leader] - score.shift[leader]
    if trial.is_moved[other] or (by > 0) != later or not _has_room(space, trial, other, by):
        return
    if 0 <= slack_of(score.shift, arc) < space.problem.step[other] + ease:
        gain = own_gain(space.reduced, score, other, trial.shift[other] + by)
        if gain >= trial.tally[0]["price"] * space.cost[other] * by:
            nudge(space, trial, other, by)


@helper
def worth(space: Space, score: Score, trial: Trial, link: int) -> float:
    """About how many riders the change brings, made against missed."""
    if trial.known[link]["checked_at"] != trial.tally[0]["clock"]:
        _look_again(space, score, trial, link)
    known = trial.known[link]
    return float((known["riders_each"] + known["promises_each"]) * known["opens"])


@routine
def _look_again(space: Space, score: Score, trial: Trial, link: int) -> None:
    tally, known = trial.tally[0], trial.known[link]
    known["checked_at"], known["opens"] = tally["clock"], opened_by(space.reduced, score, link)
    memory = _MEMORY if known["opens"] == known["opened"] else _BRIEF_MEMORY
    if known["opens"] and tally["clock"] - known["priced_at"] >= memory * len(space.train_start):
        _probe(space, score, trial, link)
        known["priced_at"], known["opened"] = tally["clock"], known["opens"]


@helper
def _probe(space: Space, score: Score, trial: Trial, link: int) -> None:
    tally, known, home = trial.tally[0], trial.known[link], score.home[0]
    flip(space.reduced, score, link)
    catch_up(space.reduced, score)
    known["riders_each"], known["promises_each"] = abs(score.home[0] - home) / known["opens"], 0
    if tally["worse"] or not score.holds[link]:
        worse = count_worse(space.reduced, space.promises, score)
        known["promises_each"] = tally["worse_cost"] * abs(worse - tally["worse"]) / known["opens"]
    flip(space.reduced, score, link)
    catch_up(space.reduced, score)
    score.home[0] = home


@helper
def extra_spent(space: Space, score: Score, trial: Trial) -> float:
    extra = 0.0
    for event in trial.moved[: trial.tally[0]["moved"]]:
        extra += space.cost[event] * (trial.shift[event] - score.shift[event])
    return extra


@helper
def guessed_gain(space: Space, score: Score, trial: Trial) -> float:
    gain, reduced = 0.0, space.reduced
    for event in trial.moved[: trial.tally[0]["moved"]]:
        gain += own_gain(reduced, score, event, trial.shift[event])
        for index in (reduced.links_in, reduced.links_out):
            for position in range(index.start[event], index.start[event + 1]):
                link = index.arcs[position]
                holds = trial.shift[link["target"]] - trial.shift[link["source"]] >= link["gap"]
                is_mine = link["target"] == event or not trial.is_moved[link["target"]]
                if holds != score.holds[link["id"]] and is_mine:
                    gain += worth(space, score, trial, link["id"]) * (1 if holds else -1)
    return gain


@helper
def attempt(space: Space, score: Score, trial: Trial, least_gain: float, easing: float) -> None:
    """Score the move, and make it if it gains that much. Kept promises stay kept."""
    tally, home = trial.tally[0], score.home[0]
    moved, extra = trial.moved[: tally["moved"]], extra_spent(space, score, trial)
    for event in moved:
        trial.before[event] = score.shift[event]
    flips = move(space.reduced, score, moved, trial.shift)
    gain, worse = score.home[0] - home, tally["worse"]
    if gain >= least_gain or worse:
        worse = count_worse(space.reduced, space.promises, score)
        gain += tally["worse_cost"] * (tally["worse"] - worse)
    if gain >= least_gain and (worse == 0 or tally["worse"] > 0):
        tally["spent"] += extra
        tally["eased"] += easing
        tally["clock"] += min(flips, 1)
        tally["worse"], tally["too_many"] = worse, moved_too_many(space, score.shift)
    else:
        move(space.reduced, score, moved, trial.before)
        score.home[0] = home


@helper
def drop(score: Score, trial: Trial) -> None:
    """Forget the move."""
    tally = trial.tally[0]
    for event in trial.moved[: tally["moved"]]:
        trial.shift[event] = score.shift[event]
        trial.is_moved[event] = trial.is_waiting[event] = False
    tally["moved"] = tally["waiting"] = tally["obstacles"] = tally["overshoot"] = 0
