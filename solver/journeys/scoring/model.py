"""A request as a journeys problem: the rules on the events, and what their shifts decide.

One graph serves every roster, so any two plans of a request are scored alike.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats, Ints, Records
from schemas.conflicts import refuse_conflicts
from schemas.faults import BadInputError, Fault
from schemas.messages import Message
from schemas.request import BUDGET_ROUNDING_S, Request, Times
from schemas.rosters import Idle
from schemas.travel.hops import NONE, Hops, hops_of, retimed
from solver.journeys.routing.evening import Evening
from solver.journeys.routing.graph import Windows
from solver.journeys.routing.router import Routes
from solver.journeys.scoring.first_roster import first_roster
from solver.journeys.scoring.keep_current import needed_changes, promises_of, rescore
from solver.journeys.scoring.reduced_graph import reduced_graph_of
from solver.journeys.scoring.risk import MeanLateness, late_cost, risk_of
from solver.journeys.scoring.roster import Roster, Space, prices_of
from solver.journeys.scoring.score import Score, unscored
from solver.moments import Moments, is_idle
from solver.problem import NO_LIMIT, Problem
from solver.rules import is_feasible, nearest_allowed, with_rules, with_tight_windows

_TIGHTENINGS = 2
_ROSTERS_KEPT = 256


class JourneysModel:
    """Its windows leave out plans that overspend the request's budget, or break its promises.

    With `late`, a plan's gain is reckoned for late nights, and the `evening` must have no margin.
    Once it `must_hurry`, it leaves its windows as wide as they are.
    Raises `BadInputError` if it finds no roster that can keep the rules.
    """

    def __init__(
        self,
        request: Request,
        evening: Evening,
        scale: float,
        late: MeanLateness | None = None,
        must_hurry: Callable[[], bool] = lambda: False,
    ) -> None:
        self.request, self.evening, self.scale, self._late = request, evening, scale, late
        self._copies = _copies(request, evening)
        todays = [evening.today, *(Routes(retimed(at, request.today)) for at in self._copies[1:])]
        is_promised = evening.riders.travels & request.options.keep_current
        self.promised = np.vstack([np.where(is_promised, at.latest, NONE) for at in todays])
        """By the reduced graph's origins, and by destination: the departure that must be kept."""
        self.budget = NO_LIMIT if request.max_total_delay_s is None else request.max_total_delay_s
        self.moments = moments = Moments(request, np.zeros(len(request.transfers), np.int64))
        problem, self.event_of = moments.whole_problem(moments.must_connect)
        self.prices = prices_of(moments, self.event_of, len(problem.train))
        self._is_optional = np.isin(np.append(problem.train, NONE), [*moments.rosters.optional])
        self.space = self._space(problem)
        """With only the rules that hold in every roster."""
        for _ in range(_TIGHTENINGS if request.options.keep_current else 0):
            self._require_promised_changes(must_hurry)
        self.problem = self.space.problem
        self.roster = lru_cache(_ROSTERS_KEPT)(self._roster)
        self.first_roster = self._first_roster()
        free = self.prices._replace(charge=self.prices.charge * 0, cost=self._cost_of_today)
        ruled_out = moments.rosters.ruled_out
        all_run = moments.with_idle(self.problem, ruled_out)
        self.loosest = Roster(ruled_out, all_run, self.space, free, NO_LIMIT)
        """Every train that can run does, and the extras for nothing. No plan beats its best."""
        saved = (all_run.latest * self.loosest.sure_cost).clip(max=0) @ self._is_optional[:-1]
        self.most_spent = self._roster_on(ruled_out, all_run).most_spent - float(saved)

    def roster_of(self, plan: Ints) -> Roster:
        """The nearest that is known to keep the rules, if the plan's own does not."""
        idle = np.flatnonzero(is_idle(plan[self.space.end_event])).tolist()
        return self.roster(self.moments.rosters.allowed(idle)) or self.first_roster

    def bound_by(self, roster: Roster, rules: Records) -> Roster | None:
        """Its plans that keep these rules too, if there are any."""
        problem = with_rules(roster.problem, rules)
        return self._roster_on(roster.idle, problem) if is_feasible(problem) else None

    def spent(self, plan: Ints) -> float:
        return self.roster_of(plan).spent(plan)

    def score(self, plan: Ints) -> Score:
        score = unscored(self.space.reduced, plan)
        self.rescore(score, plan)
        return score

    def rescore(self, score: Score, plan: Ints) -> int:
        """Bring the score to this plan, and return the pairs worse off."""
        moved = np.flatnonzero(plan != score.shift[:-1])
        return rescore(self.space.reduced, self.space.promises, score, moved, plan)

    def gain(self, plan: Ints, near: Score | None = None) -> int:
        """Riders home, in units. It is negative if the plan breaks a promise or a limit."""
        score = near or self.score(plan)
        if broken := self.rescore(score, plan) + self.roster_of(plan).broken(plan, self.budget):
            return -broken
        return round(max(0, score.home[0] - self.late_cost(score)) * self.scale)

    def late_cost(self, score: Score) -> float:
        risk = self.space.risk
        return late_cost(self.space.reduced, risk, score) if risk.safe_s else 0

    @cached_property
    def slope(self) -> float:
        """The riders that a second brings on average, from the earliest plan to the latest."""
        loosest = self.loosest
        first, last = loosest.problem.earliest, loosest.problem.latest
        riders = abs(self.score(last).home[0] - self.score(first).home[0])
        spent = loosest.most_spent - loosest.least_spent
        return float(max(riders, 1 / self.scale) / max(1, spent))

    def price_at(self, budget: float) -> float:
        """A guess at what the budget's last second brings: more, the tighter it is."""
        least, most = self.loosest.least_spent, self.most_spent
        tightness = (most - least) / max(1, budget - least)
        return self.slope * (float(min(tightness, 100) ** 0.3) if budget < most else 1e-3)

    @cached_property
    def neighbours(self) -> list[tuple[Ints, Floats]]:
        """For each train: those that it has changes or rules with, and the root of how many."""
        problem, links = self.first_roster.problem, self.space.reduced.links[1:]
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
        roster = self.first_roster
        starts = [roster.today]
        if self.request.max_total_delay_s is None:
            starts.append(roster.problem.latest)
        plans = [self.within(self.budget, each) for each in starts]
        if self.request.proposal:
            plans.append(self.plan_near(self.moments.shifts(self.request.proposal), self.budget))
        return max(plans, key=self.gain)

    def plan_near(self, shifts: Ints, budget: float) -> Ints:
        """A plan near these shifts of the moments that keeps the rules and the budget."""
        plan = np.empty(len(self.problem.train), np.int64)
        plan[self.event_of] = shifts
        return self.within(budget, plan)

    def within(self, budget: float, plan: Ints) -> Ints:
        """Trains that were added or cancelled go back, if moving the others cannot save enough."""
        roster, first = self.roster_of(plan), self.first_roster
        for train in sorted(roster.idle ^ first.idle):
            if roster.may_keep(budget):
                break
            if (train in roster.idle) != (train in first.idle):
                roster = self.roster(self.moments.rosters.switched(roster.idle, train)) or roster
        return (roster if roster.may_keep(budget) else first).within(budget, plan)

    @property
    def _cost_of_today(self) -> Floats:
        return self.prices.cost * ~self.prices.is_extra

    def _first_roster(self) -> Roster:
        def is_usable(idle: Idle) -> bool:
            return bool((roster := self.roster(idle)) and roster.may_keep(self.budget))

        found = self.roster(first_roster(self.moments, self._problem_of, is_usable))
        assert found
        return found

    def _problem_of(self, idle: Idle) -> Problem:
        return self.moments.roster_problem(self.problem, self.event_of, idle)

    def _roster(self, idle: Idle) -> Roster | None:
        """None if its trains cannot keep their rules."""
        problem = self._problem_of(idle)
        return self._roster_on(idle, problem) if is_feasible(problem) else None

    def _roster_on(self, idle: Idle, problem: Problem) -> Roster:
        most = self.request.max_trains_changed
        return Roster(idle, problem, self.space, self.prices, NO_LIMIT if most is None else most)

    def _space(self, problem: Problem) -> Space:
        problem, moments = self._affordable(problem), self.moments
        hops, late = self.evening.hops, self._late
        event = np.full_like(hops.train, len(problem.train))
        moves = hops.train < len(moments.ends)
        event[moves] = self.event_of[moments.first[hops.train[moves]] + hops.stop[moves] + 1]
        limits = np.append(problem.earliest, 0), np.append(problem.latest, 0)
        windows = Windows(event, *limits, late.safe_s if late else 0, self._is_optional)
        reduced = reduced_graph_of(self._copies, windows, self.evening.riders)
        return Space(
            problem=problem,
            reduced=reduced,
            promises=promises_of(reduced, self.promised),
            risk=risk_of(reduced, hops, late),
            cost=self.prices.cost,
            train_start=np.searchsorted(problem.train, np.arange(len(moments.ends) + 1)),
            end_event=self.event_of[moments.ends],
            counts=np.zeros(len(moments.ends), np.bool_),
            most_moved=NO_LIMIT,
        )

    def _affordable(self, problem: Problem) -> Problem:
        """No train can be so late that the others could not make up for it."""
        cost = self._cost_of_today
        spare = max(0, self.budget - float(problem.earliest @ cost)) + BUDGET_ROUNDING_S
        most = np.divide(spare, cost, out=np.full_like(cost, np.inf), where=cost > 0)
        affordable = problem.earliest + most.clip(max=NO_LIMIT).astype(np.int64)
        return with_tight_windows(problem.but(latest=problem.latest.clip(max=affordable)))

    def _require_promised_changes(self, must_hurry: Callable[[], bool]) -> None:
        """A change without which some pair is worse off, whatever else holds, is a rule."""
        space, start = self.space, nearest_allowed(self.space.problem, self.space.problem.step * 0)
        if start.any() and not self.score(start).worse.any():
            return
        links = space.reduced.links
        is_sure = ~(self._is_optional[links["source"]] | self._is_optional[links["target"]])
        needed = needed_changes(
            space.reduced, space.promises, space.problem.latest, is_sure, must_hurry
        )
        if len(needed) and not must_hurry():
            if not is_feasible(problem := with_rules(space.problem, needed)):
                fault = Fault(Message("journeys_cannot_be_kept"), "/options/keep_current")
                raise BadInputError([fault])
            self.space = self._space(problem)


class Models(NamedTuple):
    full: JourneysModel
    unheld: JourneysModel | None
    """If the request has holds but can do without: the same without."""


def models_of(
    evening: Evening,
    scale: float,
    late: MeanLateness | None,
    must_hurry: Callable[[], bool],
    request: Request,
) -> Models:
    unheld = None
    if any(train.longest_hold_s for train in request.trains) and not must_hurry():
        trains = (replace(at, limits=replace(at.limits, max_hold_s=0)) for at in request.trains)
        simpler = replace(request, trains=tuple(trains))
        with suppress(BadInputError):
            refuse_conflicts(simpler)
            unheld = JourneysModel(simpler, evening, scale, late, must_hurry)
    return Models(JourneysModel(request, evening, scale, late, must_hurry), unheld)


def _copies(request: Request, evening: Evening) -> list[Hops]:
    """`keep_current` holds both with the margin and without it."""
    both = (request, request.without_margin) if request.options.keep_current else ()
    others = map(hops_of, both if request.margin_s else ())
    return [evening.hops, *(at for at in others if (at.walk_s != evening.hops.walk_s).any())]
