"""The journeys model, from a request to an outcome."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import floor

from schemas.arrays import Flags, Ints
from schemas.faults import BadInputError, Fault
from schemas.messages import Message
from schemas.request import Algorithm, Request
from schemas.result import Journeys
from schemas.travel.hops import retimed
from solver.crowding import crowding_warnings
from solver.journeys.bound.first_bound import first_bound
from solver.journeys.bound.proof import can_prove, prove_journeys
from solver.journeys.robust import RobustSearch
from solver.journeys.routing.evening import Evening
from solver.journeys.routing.router import Routes
from solver.journeys.scoring.model import models_of
from solver.journeys.search.breeder import JourneysBreeder
from solver.journeys.search.holding import breeder_for
from solver.journeys.search.settle import Settler
from solver.journeys.search.tradeoff import TradeoffSearch
from solver.native.sandbox import Sandbox
from solver.outcome import Outcome, timed_outcome
from solver.standing import Standing
from solver.weights import Weights

_LEAST_SETTLING_S = 1.5
_UNSETTLED = Message("moves_not_checked")


class JourneysPlanner:
    """Its gain and its bound are on paper, even where `robust` finds the plan."""

    def __init__(self, request: Request, weights: Weights) -> None:
        self._request, self._evening = request, Evening(request)
        self.has_holds = any(train.longest_hold_s for train in request.trains)
        build = partial(models_of, self._evening, weights.scale, None)
        self._models = build(request)
        self.model, self.current = self._models.full, self._evening.current
        self.problem, self.gain = self.model.problem, self.model.gain
        self.first_plan = self.model.first_plan()
        self.first_bound = floor(first_bound(self.model) * weights.scale - 0.5)
        self.can_prove = request.options.algorithm is Algorithm.AUTO and can_prove(self.model)
        runs_late = any(any(train.late_running) for train in request.all_trains)
        self.robust, self.curve = None, None
        if request.options.robust and (runs_late or request.margin_s):
            self.robust = RobustSearch(request, self._evening, weights.scale)
        self._searched = self.robust.models if self.robust else self._models
        if request.options.tradeoff:
            unlimited, models = replace(request, max_total_delay_s=None), self._searched
            if unlimited != request:
                models = (self.robust.models_of if self.robust else build)(unlimited)
            self.curve = TradeoffSearch(models, self.model.budget)

    def breeder(self, halt: Flags) -> JourneysBreeder:
        return breeder_for(self._models, self.model.budget, self.first_plan, halt)

    def prove(self, standing: Standing, _sandbox: Sandbox) -> None:
        if self.can_prove:
            prove_journeys(self.model, standing)

    def outcome(self, plan: Ints, spare_s: float, must_stop: Callable[[], bool]) -> Outcome:
        request, model, moments = self._request, self._searched.full, self.model.moments
        settler = Settler(model, plan, model.budget)
        deadline = time.monotonic() + spare_s + _LEAST_SETTLING_S
        plan = settler.settle(lambda: time.monotonic() > deadline)
        times = model.times(plan)
        pushed = moments.making_room(plan[model.event_of], moments.must_connect)
        outcome = timed_outcome(request, times, [*filter(settler.is_idle, pushed)])
        outcome = self._evening.with_journeys(outcome, times, must_stop)
        journeys = outcome.journeys
        assert journeys
        if request.options.keep_current and journeys.pairs_worse:
            raise _unkept(journeys)
        if request.options.keep_current and journeys.pairs_worse_without_margin:
            bare = Evening(request.without_margin).with_journeys(outcome, times, lambda: True)
            raise _unkept(bare.journeys)
        recount = self._home if self.robust and request.margin_s else None
        return replace(
            outcome,
            warnings=crowding_warnings(request, times)
            + (() if settler.is_settled else (_UNSETTLED,))
            + outcome.warnings,
            tradeoff=self.curve.points(plan, journeys.home, recount) if self.curve else None,
        )

    def _home(self, plan: Ints) -> float:
        routes = Routes(retimed(self._evening.hops, self.model.times(plan)))
        return float(self._evening.riders.home(routes.latest).sum())


def _unkept(journeys: Journeys | None) -> BadInputError:
    assert journeys
    worst, count = journeys.earlier[0], journeys.pairs_worse
    short_s = None if worst.plan is None else worst.today - worst.plan
    pair = {"origin": worst.origin, "destination": worst.destination}
    message = Message("journeys_not_kept", short_s=short_s, pairs_worse=count, **pair)
    return BadInputError([Fault(message, "/options/keep_current")])
