"""Riders against train-minutes: the best plans found for other budgets.

Each round gives every budget a longer search, from the best plan that it can afford or from one
cut down to it. So what one budget finds passes along the curve.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from numpy.random import SeedSequence, default_rng

from schemas.arrays import Flags, Ints
from schemas.result import ProposedTrain, TradeoffPoint
from solver.journeys.scoring.model import Models
from solver.journeys.search.breeder import MENDING_HEAT
from solver.journeys.search.holding import breeder_for
from solver.journeys.search.settle import Settler
from solver.outcome import planned

POINTS = 12
FEWEST_POINTS = 8
_FIRST_SWEEPS = 4
_MOST_ROUNDS = 7
_AT_ONCE = 2
_TOO_CLOSE = 0.04
# Equal plans can differ by a unit of rounding.
_SAME = 1


class CurvePlan(NamedTuple):
    spent: float
    gain: int
    home: float
    """On paper. In a robust search, the gain is less."""
    plan: Ints

    def beats(self, other: "CurvePlan") -> bool:
        return self.gain > other.gain + _SAME and self.home > other.home


class TradeoffSearch:
    """The curve goes as far as the `models` have a budget for."""

    def __init__(self, models: Models, budget: float) -> None:
        model, roster = models.full, models.full.first_roster
        self._models, self._model = models, model
        self._most, today = min(model.most_spent, model.budget), roster.today
        self._budget = min(budget, self._most)
        self._least = max(roster.least_spent, min(model.spent(today), 2 * budget))
        self._first = model.within(self._least, today)
        self._points = _rising([self._point(self._first), self._point(today)])

    def best_within(self, budget: float) -> Ints:
        return next((each.plan for each in self._points[::-1] if each.spent <= budget), self._first)

    def trace(
        self,
        seed: int,
        rounds: int | None,
        threads: Executor,
        halt: Flags,
        offer: Callable[[Ints], object],
    ) -> None:
        """`offer` gets the best plan so far within the request's budget."""
        seeds = SeedSequence([seed, POINTS])

        def search(nth: int, budgets: list[float]) -> None:
            one = partial(self._search, _FIRST_SWEEPS << nth, halt)
            found = list(threads.map(one, budgets, seeds.spawn(len(budgets))))
            self._points = _rising([*self._points, *found])
            offer(self.best_within(self._budget))

        for nth in range(min(rounds or _MOST_ROUNDS, _MOST_ROUNDS)):
            search(nth, [self._budget, self._most])
            budgets = self._budgets()[:: 1 if nth % 2 else -1]
            for first in range(0, len(budgets), _AT_ONCE):
                if halt[0]:
                    return
                search(nth, budgets[first : first + _AT_ONCE])

    def completed(self, chosen: Ints) -> Ints:
        """Fill a short curve with plans that are cut down. Returns the best within the budget."""
        model, own = self._model, self._point(chosen)
        for plan in (chosen, model.roster_of(chosen).problem.latest):
            if len(_through(own, self._points, self._budget)) < FEWEST_POINTS:
                cut_down = (model.within(budget, plan) for budget in self._budgets(own.spent))
                self._points = _rising([*self._points, *map(self._point, cut_down)])
        best = self.best_within(self._budget)
        return best if self._point(best).beats(own) else chosen

    def points(
        self, chosen: Ints, home: float, recount: Callable[[Ints], float] | None
    ) -> tuple[TradeoffPoint, ...]:
        """The curve through the `chosen` plan, which is the best within the request's budget.

        `recount` gives a plan's riders home, where the search counts them with other walks.
        """
        own = self._point(chosen)
        kept = _through(own, self._points, self._budget)
        while len(kept) > FEWEST_POINTS:
            gaps = [_distance(kept, *pair) for pair in pairwise(kept)]
            inner = (k for k in range(1, len(kept) - 1) if kept[k] is not own)
            crowded = min(inner, key=lambda k: (min(gaps[k - 1 : k + 1]), gaps[k]))
            if len(kept) <= POINTS and min(gaps[crowded - 1 : crowded + 1]) > _TOO_CLOSE:
                break
            del kept[crowded]
        return tuple(
            TradeoffPoint(
                each.spent,
                home if each is own else recount(each.plan) if recount else each.home,
                self._proposal(each.plan),
            )
            for each in kept
        )

    def _budgets(self, at_least: float = 0) -> list[float]:
        """Up to where more brings nobody, and closer together where the curve is steep."""
        points = self._points
        span = max(at_least, points[-1].spent if points else self._most) - self._least
        budgets = {self._least + round(span * (k / POINTS) ** 1.7) for k in range(POINTS)}
        if 3 < len(points) < POINTS:
            gaps = sorted(pairwise(points), key=lambda pair: -_distance(points, *pair))
            budgets |= {(low.spent + high.spent) // 2 for low, high in gaps[: POINTS // 2]}
        return sorted(budgets)

    def _search(self, sweeps: int, halt: Flags, budget: float, seed: SeedSequence) -> CurvePlan:
        model, dice, start = self._model, default_rng(seed), self.best_within(budget)
        if above := [each.plan for each in self._points if each.spent > budget]:
            start = max(start, model.within(budget, above[0]), key=model.gain)
        breeder = breeder_for(self._models, budget, start, halt)
        if dice.random() < 0.5:
            found = breeder.found(sweeps, seed)
        else:
            found = breeder.improve(breeder.rate(start), MENDING_HEAT, sweeps, dice)
        return self._point(Settler(model, found.plan, budget).settle(lambda: bool(halt[0])))

    def _point(self, plan: Ints) -> CurvePlan:
        model, score = self._model, self._model.score(plan)
        return CurvePlan(model.spent(plan), model.gain(plan, score), float(score.home[0]), plan)

    def _proposal(self, plan: Ints) -> tuple[ProposedTrain, ...]:
        trains = map(planned, self._model.request.trains, self._model.times(plan))
        return tuple(
            ProposedTrain(
                at.line,
                at.direction,
                at.shift_s,
                at.stops if at.hold_s else None,
                None if at.is_moved else at.runs,
            )
            for at in trains
            if at.is_changed
        )


def _rising(points: Iterable[CurvePlan]) -> list[CurvePlan]:
    """Those that keep every promise, and bring more riders than any that spends no more."""
    kept: list[CurvePlan] = []
    for point in sorted(points, key=lambda each: (each.spent, -each.gain)):
        if point.beats(kept[-1]) if kept else point.gain >= 0:
            kept.append(point)
    return kept


def _through(own: CurvePlan, points: list[CurvePlan], budget: float) -> list[CurvePlan]:
    below = [each for each in points if each.spent < own.spent and own.beats(each)]
    above = [each for each in points if each.spent > max(own.spent, budget) and each.beats(own)]
    return [*below, own, *above]


def _distance(curve: list[CurvePlan], low: CurvePlan, high: CurvePlan) -> float:
    across = (high.spent - low.spent) / (curve[-1].spent - curve[0].spent)
    return across + (high.gain - low.gain) / (curve[-1].gain - curve[0].gain)
