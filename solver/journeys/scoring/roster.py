"""The plans in which the same trains run: their rules, what they spend, and how many change."""

from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np

from schemas.arrays import Flags, Floats, Ints
from schemas.request import BUDGET_ROUNDING_S
from schemas.rosters import Idle
from solver.jit import Struct, helper
from solver.journeys.scoring.keep_current import Promises
from solver.journeys.scoring.reduced_graph import ReducedGraph
from solver.journeys.scoring.risk import Risk
from solver.moments import Moments, is_idle
from solver.problem import NO_LIMIT, Problem
from solver.rules import nearest_allowed


class Space(Struct):
    """All that the kernels need to know of the plans that may be tried."""

    problem: Problem
    reduced: ReducedGraph
    promises: Promises
    risk: Risk
    cost: Floats
    """By event: what each second of its shift spends of the budget."""
    train_start: Ints
    end_event: Ints
    counts: Flags
    """Both by train: its last arrival, and whether moving it is one more change."""
    most_moved: int


class Prices(NamedTuple):
    """By event. An extra pays for its listed run, and for any holds on its way."""

    cost: Floats
    charge: Floats
    """For running at all."""
    is_extra: Flags


def prices_of(moments: Moments, event_of: Ints, events: int) -> Prices:
    trains = moments.request.trains
    cost = np.array([train.limits.cost for train in trains], float)
    is_extra = np.array([train.extra for train in trains])
    ends, starts = event_of[moments.ends], event_of[moments.first[:-1] + 1]
    # A train with one stop leaves it after it arrives, and has no run.
    since = np.bincount(np.minimum(starts, ends), cost * is_extra, events)
    charge = np.bincount(ends, [max(0, train.spends(train.listed)) for train in trains], events)
    of_extras = np.bincount(event_of, is_extra[moments.train], events) > 0
    return Prices(
        (np.bincount(ends, cost, events) - since).astype(float), charge.astype(float), of_extras
    )


@helper
def is_moved(space: Space, shift: Ints, train: int) -> bool:
    """A train's shifts only rise along its run, so its ends tell."""
    first, last = space.train_start[train], space.train_start[train + 1] - 1
    return bool(space.counts[train] and (shift[first] != 0 or shift[last] != 0))


@helper
def moved_too_many(space: Space, shift: Ints) -> int:
    moved = 0
    for train in range(len(space.counts) if space.most_moved < len(space.counts) else 0):
        moved += is_moved(space, shift, train)
    return max(0, moved - space.most_moved)


class Roster:
    """The `problem` pins the events of the `idle` trains, which spend nothing."""

    def __init__(
        self, idle: Idle, problem: Problem, loosest: Space, prices: Prices, most_changed: int
    ) -> None:
        self.idle, self.problem = idle, problem
        runs = ~is_idle(problem.latest)
        is_running, is_extra = runs[loosest.end_event], prices.is_extra[loosest.end_event]
        self.trains = np.flatnonzero(is_running)
        self.space = loosest.but(
            problem=problem,
            cost=prices.cost * runs,
            counts=is_running & ~is_extra,
            most_moved=most_changed - int((is_running == is_extra).sum()),
        )
        self.charge = float(prices.charge @ runs)
        self.sure_cost = self.space.cost * ~prices.is_extra
        """Without the extras' holds: so the earliest plan spends the least."""
        self.least_spent = self.charge + float(problem.earliest @ self.sure_cost)
        self.most_spent = self.charge + float(
            np.maximum(problem.earliest * self.space.cost, problem.latest * self.space.cost).sum()
        )

    def spent(self, plan: Ints) -> float:
        return self.charge + float(plan @ self.space.cost)

    def may_keep(self, budget: float) -> bool:
        """False if no plan keeps this budget and the limit on changes."""
        forced = self._moved((self.problem.earliest > 0) | (self.problem.latest < 0)).sum()
        return bool(forced <= self.space.most_moved) and not overspent(self.least_spent, budget)

    def broken(self, plan: Ints, budget: float) -> int:
        """The trains too many that change, and the seconds too many spent."""
        too_many = int(self._moved(plan != 0).sum()) - self.space.most_moved
        return max(0, too_many) + overspent(self.spent(plan), budget)

    def nearest(self, plan: Ints) -> Ints:
        """A train that was idle comes back as listed."""
        return nearest_allowed(self.problem, np.where(is_idle(plan), 0, plan))

    @cached_property
    def today(self) -> Ints:
        return self.nearest(np.zeros_like(self.problem.train))

    def within(self, budget: float, plan: Ints) -> Ints:
        """If the plan overspends, every train that may change gives up the same, if it can."""
        plan = self.nearest(plan)
        if not overspent(self.spent(plan), budget):
            return plan
        cut = self._cut(budget, plan, self._may_give(plan))
        return self._cut(budget, plan, np.ones_like(plan)) if self.broken(cut, budget) else cut

    def _cut(self, budget: float, plan: Ints, gives: Ints) -> Ints:
        problem = self.problem
        too_little, enough = -1, int((plan - problem.earliest).max())
        while enough - too_little > 1:
            cut = (too_little + enough) // 2
            over = overspent(self.spent(nearest_allowed(problem, plan - cut * gives)), budget)
            too_little, enough = (cut, enough) if over else (too_little, cut)
        return nearest_allowed(problem, plan - enough * gives)

    def _may_give(self, plan: Ints) -> Ints:
        """By event, 1 or 0: the trains that have moved, and then those that can save the most."""
        space, train = self.space, self.problem.train
        saving = np.bincount(train, (plan - self.problem.earliest) * space.cost)
        order = np.lexsort((-saving, ~self._moved(plan != 0), ~space.counts))
        gives = ~space.counts
        gives[order[: max(0, space.most_moved)]] = True
        return gives[train].astype(np.int64)

    def _moved(self, by_event: Flags) -> Flags:
        moved: Flags = np.logical_or.reduceat(by_event, self.space.train_start[:-1])
        return moved & self.space.counts


def overspent(spent: float, budget: float) -> int:
    return max(0, ceil(spent - budget - BUDGET_ROUNDING_S)) if budget < NO_LIMIT else 0
