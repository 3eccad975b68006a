"""A request as a journeys problem: the rules on the events, and what their shifts decide."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats, Ints, Records
from schemas.conflicts import refuse_conflicts
from schemas.faults import BadInputError
from schemas.request import Request, Times
from schemas.travel.hops import NONE, hops_of
from solver.jit import Struct
from solver.journeys.routing.evening import Evening
from solver.journeys.routing.graph import Windows
from solver.journeys.routing.router import Routes
from solver.journeys.scoring.keep_current import Promises, promises_of, rescore
from solver.journeys.scoring.reduced_graph import ReducedGraph, reduced_graph_of
from solver.journeys.scoring.risk import MeanLateness, Risk, late_cost, risk_of
from solver.journeys.scoring.score import Score, unscored
from solver.moments import Moments
from solver.problem import NO_LIMIT, Problem, arcs, index_by, strongest
from solver.rules import nearest_allowed, with_tight_windows

_TIGHTENINGS = 2


class Space(Struct):
    """All that the kernels need to know of the plans that may be tried."""

    problem: Problem
    reduced: ReducedGraph
    promises: Promises
    risk: Risk
    is_end: Ints
    """1 for an event that is a train's last arrival, and so spends the budget."""
    train_start: Ints


class JourneysModel:
    """Its windows leave out plans that overspend the request's budget, or break its promises.

    With `late`, a plan's gain is reckoned for late nights, and the `evening` must have no margin.
    """

    def __init__(
        self, request: Request, evening: Evening, scale: float, late: MeanLateness | None = None
    ) -> None:
        self.request, self.evening, self.scale, self._late = request, evening, scale, late
        self._todays = _todays(request, evening)
        is_promised = evening.riders.travels & request.options.keep_current
        self.promised = np.vstack([np.where(is_promised, at.latest, NONE) for at in self._todays])
        """By the reduced graph's origins, and by destination: the departure that must be kept."""
        self.budget = NO_LIMIT if request.max_total_delay_s is None else request.max_total_delay_s
        self.moments = Moments(request, np.zeros(len(request.transfers), np.int64))
        problem, self.event_of = self.moments.whole_problem(self.moments.must_connect)
        self._is_end = np.bincount(self.event_of[self.moments.ends], minlength=len(problem.train))
        self.space = self._space(problem)
        for _ in range(_TIGHTENINGS if request.options.keep_current else 0):
            self._require_promised_changes()
        self.problem = self.space.problem

    def spent(self, plan: Ints) -> int:
        return int(plan @ self._is_end)

    def score(self, plan: Ints) -> Score:
        score = unscored(self.space.reduced, plan)
        self.rescore(score, plan)
        return score

    def rescore(self, score: Score, plan: Ints) -> int:
        """Bring the score to this plan, and return the pairs worse off."""
        moved = np.flatnonzero(plan != score.shift[:-1])
        return rescore(self.space.reduced, self.space.promises, score, moved, plan)

    def gain(self, plan: Ints, near: Score | None = None) -> int:
        """Riders home, in units. A plan that breaks promises gets less than any that keeps them."""
        score = near or self.score(plan)
        if worse := self.rescore(score, plan):
            return -worse
        return round(max(0, score.home[0] - self.late_cost(score)) * self.scale)

    def late_cost(self, score: Score) -> float:
        risk = self.space.risk
        return late_cost(self.space.reduced, risk, score) if risk.safe_s else 0

    @cached_property
    def slope(self) -> float:
        """The riders that a second brings on average, from the earliest plan to the latest."""
        first, last = self.problem.earliest, self.problem.latest
        riders = abs(self.score(last).home[0] - self.score(first).home[0])
        return float(max(riders, 1 / self.scale) / max(1, self.spent(last) - self.spent(first)))

    def price_at(self, budget: int) -> float:
        """A guess at what the budget's last second brings: more, the tighter it is."""
        least, most = self.spent(self.problem.earliest), self.spent(self.problem.latest)
        tightness = (most - least) / max(1, budget - least)
        return self.slope * (min(tightness, 100) ** 0.3 if budget < most else 1e-3)

    @cached_property
    def neighbours(self) -> list[tuple[Ints, Floats]]:
        """For each train: those that it has changes or rules with, and the root of how many."""
        problem, links = self.problem, self.space.reduced.links[1:]
        links = links[np.maximum(links["source"], links["target"]) < len(problem.train)]
        ends = [
            problem.train[np.append(links[at], problem.rules[at])] for at in ("source", "target")
        ]
        pairs, counts = np.unique(np.hstack((ends, ends[::-1])), axis=1, return_counts=True)
        cuts = np.searchsorted(pairs[0], np.arange(1, len(self.moments.ends)))
        return list(zip(np.split(pairs[1], cuts), np.split(np.sqrt(counts), cuts), strict=True))

    def times(self, plan: Ints) -> tuple[Times, ...]:
        return self.moments.times(plan[self.event_of])

    def first_plan(self) -> Ints:
        """The best of today's, the proposal and, with no budget, the latest."""
        starts: list[Ints | int] = [0]
        if self.request.max_total_delay_s is None:
            starts.append(self.moments.latest)
        if self.request.proposal:
            starts.append(self.moments.shifts(self.request.proposal))
        return max((self.plan_near(each, self.budget) for each in starts), key=self.gain)

    def plan_near(self, shifts: Ints | int, budget: int) -> Ints:
        """A plan near these shifts of the moments that keeps the rules and the budget."""
        plan = np.empty(len(self.problem.train), np.int64)
        plan[self.event_of] = shifts
        return self.within(budget, plan)

    def within(self, budget: int, plan: Ints) -> Ints:
        """If the plan overspends, every train gives up the same, as far as it can."""
        problem = self.problem
        plan = nearest_allowed(problem, plan)
        too_little, enough = -1, int((plan - problem.earliest).max())
        if self.spent(plan) <= budget:
            return plan
        while enough - too_little > 1:
            cut = (too_little + enough) // 2
            fits = self.spent(nearest_allowed(problem, plan - cut)) <= budget
            too_little, enough = (too_little, cut) if fits else (cut, enough)
        return nearest_allowed(problem, plan - enough)

    def _space(self, problem: Problem) -> Space:
        spare = max(0, self.budget - self.spent(problem.earliest))
        affordable = np.where(self._is_end, problem.earliest + spare, NO_LIMIT)
        problem = with_tight_windows(problem.but(latest=problem.latest.clip(max=affordable)))
        hops, late = self.evening.hops, self._late
        event = np.full_like(hops.train, len(problem.train))
        moves = hops.train < len(self.moments.ends)
        event[moves] = self.event_of[self.moments.first[hops.train[moves]] + hops.stop[moves] + 1]
        limits = np.append(problem.earliest, 0), np.append(problem.latest, 0)
        windows = Windows(event, *limits, late.safe_s if late else 0)
        reduced = reduced_graph_of([at.hops for at in self._todays], windows, self.evening.riders)
        promises, risk = promises_of(reduced, self.promised), risk_of(reduced, hops, late)
        train_start = np.searchsorted(problem.train, np.arange(len(self.moments.ends) + 1))
        return Space(problem, reduced, promises, risk, self._is_end, train_start)

    def _require_promised_changes(self) -> None:
        """A change without which some pair is worse off, whatever else holds, is a rule.

        Today must keep the new rules, which shows that they can all hold.
        """
        space, problem = self.space, self.space.problem
        today = np.zeros_like(problem.train)
        if not np.array_equal(nearest_allowed(problem, today), today):
            return
        all_made, links = unscored(space.reduced, problem.latest), space.reduced.links
        all_made.holds[:] = True
        needed = links[
            [
                k > 0 and gap <= 0 and _is_needed(space, all_made, k)
                for k, gap in enumerate(links["gap"].tolist())
            ]
        ]
        if len(needed):
            self.space = self._space(_with_rules(problem, needed))


class Models(NamedTuple):
    full: JourneysModel
    unheld: JourneysModel | None
    """If the request has holds but can do without: the same without."""


def models_of(
    evening: Evening, scale: float, late: MeanLateness | None, request: Request
) -> Models:
    unheld = None
    if any(train.longest_hold_s for train in request.trains):
        trains = (replace(at, limits=replace(at.limits, max_hold_s=0)) for at in request.trains)
        simpler = replace(request, trains=tuple(trains))
        with suppress(BadInputError):
            refuse_conflicts(simpler)
            unheld = JourneysModel(simpler, evening, scale, late)
    return Models(JourneysModel(request, evening, scale, late), unheld)


def _todays(request: Request, evening: Evening) -> list[Routes]:
    """`keep_current` holds both with the margin and without it."""
    both = (request, request.without_margin) if request.options.keep_current else ()
    others = map(hops_of, both if request.margin_s else ())
    return [
        evening.today,
        *(Routes(at) for at in others if (at.walk_s != evening.hops.walk_s).any()),
    ]


def _with_rules(problem: Problem, rules: Records) -> Problem:
    """Here an event past the last stands for a fixed train."""
    count, source, target = len(problem.train), rules["source"], rules["target"]
    earliest, latest, gap = problem.earliest.copy(), problem.latest.copy(), rules["gap"]
    np.maximum.at(earliest, target[source == count], gap[source == count])
    np.minimum.at(latest, source[target == count], -gap[target == count])
    between = arcs(source, target, gap)[np.maximum(source, target) < count]
    between = strongest(np.concatenate((problem.rules, between)))
    return with_tight_windows(
        problem.but(
            earliest=earliest,
            latest=latest,
            rules_in=index_by("target", between, count),
            rules_out=index_by("source", between, count),
        )
    )


def _is_needed(space: Space, all_made: Score, link: int) -> bool:
    node, nothing = int(space.reduced.links[link]["node"]), all_made.shift[:0]
    stale = np.uint64(1 << node % 64)
    all_made.holds[link] = False
    all_made.stale_nodes[node // 64] |= stale
    worse = rescore(space.reduced, space.promises, all_made, nothing, nothing)
    all_made.holds[link] = True
    all_made.stale_nodes[node // 64] |= stale
    return worse > 0
