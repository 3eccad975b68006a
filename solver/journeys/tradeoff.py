"""Riders against train-minutes: the best plans found for other budgets.

Each round gives every budget a longer search, from the best plan that it can afford and from
the one above it. A new budget goes wherever the curve has its widest gap.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import SeedSequence, default_rng

from schemas.result import ProposedTrain, TradeoffPoint
from solver.arrays import Flags, Ints
from solver.journeys.breeder import MENDING_HEAT, JourneysBreeder
from solver.journeys.model import JourneysModel
from solver.journeys.settle import Settler
from solver.outcome import planned
from solver.problem import NO_LIMIT

POINTS = 12
_FIRST_SWEEPS = 3
_MOST_ROUNDS = 8


class Point(NamedTuple):
    spent: int
    gain: int
    plan: Ints


class Curve:
    """`model` has no budget of its own."""

    def __init__(self, model: JourneysModel, unheld: JourneysModel | None, budget: int) -> None:
        self._model, self._unheld, self._budget = model, unheld, budget
        today = model.within(NO_LIMIT, np.zeros_like(model.problem.train))
        self._least = max(model.spent(model.problem.earliest), min(model.spent(today), 2 * budget))
        self._points: list[Point] = []
        self._first = model.within(self._least, today)
        self._add([self._point(self._first), self._point(today)])

    def best_within(self, budget: int) -> Ints:
        return next((each.plan for each in self._points[::-1] if each.spent <= budget), self._first)

    def trace(
        self,
        seed: int,
        rounds: int | None,
        threads: Executor,
        halt: Flags,
        offer: Callable[[Ints], None],
    ) -> None:
        """`offer` gets the best plan within the request's budget, after each round."""
        seeds = SeedSequence([seed, POINTS])
        for nth in range(min(rounds or _MOST_ROUNDS, _MOST_ROUNDS)):
            search = self._searcher(_FIRST_SWEEPS << nth, halt)
            self._add([search(NO_LIMIT, seeds.spawn(1)[0])])
            budgets = self._budgets()
            self._add(list(threads.map(search, budgets, seeds.spawn(len(budgets)))))
            offer(self.best_within(self._budget))
            if halt[0]:
                return

    def points(self, chosen: Ints, home: float) -> tuple[TradeoffPoint, ...]:
        """The curve through the `chosen` plan, which is the best within the request's budget."""
        own = self._point(chosen)
        others = [
            each for each in self._points if (each.spent - own.spent) * (each.gain - own.gain) > 0
        ]
        kept = sorted([own, *others], key=lambda each: each.spent)
        while len(kept) > POINTS + 1:
            inner = (k for k in range(1, len(kept) - 1) if kept[k] is not own)
            del kept[min(inner, key=lambda k: _distance(kept, kept[k - 1], kept[k + 1]))]
        return tuple(
            TradeoffPoint(
                each.spent,
                home if each is own else float(self._model.score(each.plan).home[0]),
                self._proposal(each.plan),
            )
            for each in kept
        )

    def _budgets(self) -> list[int]:
        """Closer together where the curve is steep."""
        points, span = (
            self._points,
            max(each.spent for each in self._points or [self._point(self._model.problem.latest)])
            - self._least,
        )
        budgets = {self._least + round(span * (k / POINTS) ** 1.7) for k in range(POINTS)}
        gaps = sorted(pairwise(points), key=lambda pair: -_distance(points, *pair))
        if len(points) < POINTS:
            budgets |= {(low.spent + high.spent) // 2 for low, high in gaps[: POINTS // 2]}
        return sorted(budgets | {min(self._budget, self._least + span)})

    def _searcher(self, sweeps: int, halt: Flags) -> Callable[[int, SeedSequence], Point | None]:
        def search(budget: int, seed: SeedSequence) -> Point | None:
            if halt[0]:
                return None
            model, dice = self._model, default_rng(seed)
            above = (
                model.within(budget, each.plan) for each in self._points if each.spent > budget
            )
            start = max(self.best_within(budget), next(above, self._first), key=model.gain)
            breeder = JourneysBreeder(model, self._unheld, budget, start, halt)
            if dice.random() < 0.5:
                found = breeder.found(sweeps, seed)
            else:
                found = breeder.improve(breeder.rate(start), MENDING_HEAT, sweeps, dice)
            return self._point(Settler(model, found.plan, budget).settle())

        return search

    def _point(self, plan: Ints) -> Point:
        return Point(self._model.spent(plan), self._model.gain(plan), plan)

    def _add(self, found: Iterable[Point | None]) -> None:
        """Keep those that bring more riders than any that spends no more."""
        ranked = sorted([*self._points, *filter(None, found)], key=lambda at: (at.spent, -at.gain))
        self._points, most = [], -2
        for point in ranked:
            # Equal plans can differ by a unit of rounding.
            if point.gain > most + 1 and point.gain >= 0:
                self._points, most = [*self._points, point], point.gain

    def _proposal(self, plan: Ints) -> tuple[ProposedTrain, ...]:
        trains = map(planned, self._model.request.trains, self._model.times(plan))
        return tuple(
            ProposedTrain(
                each.line, each.direction, each.shift_s, each.stops if each.hold_s else None
            )
            for each in trains
            if each.max_shift_s
        )


def _distance(curve: list[Point], low: Point, high: Point) -> float:
    across = (high.spent - low.spent) / (curve[-1].spent - curve[0].spent)
    return across + (high.gain - low.gain) / (curve[-1].gain - curve[0].gain)
