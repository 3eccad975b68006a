"""The journeys model, from a request to an outcome."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import floor

import numpy as np
from numpy.random import default_rng

from schemas.arrays import Flags, Ints
from schemas.faults import BadInputError, Fault, NoPlanFoundError, pointer
from schemas.messages import Message
from schemas.request import Algorithm, Request
from solver.crowding import crowding_warnings
from solver.journeys.bound.first_bound import first_bound
from solver.journeys.bound.proof import can_prove, prove_journeys
from solver.journeys.robust import RobustSearch
from solver.journeys.routing.evening import Evening
from solver.journeys.routing.late_nights import night_count
from solver.journeys.scoring.model import models_of
from solver.journeys.search.breeder import JourneysBreeder
from solver.journeys.search.holding import breeder_for
from solver.journeys.search.mending import Mender
from solver.journeys.search.settle import Settler
from solver.journeys.search.tradeoff import TradeoffSearch
from solver.native.sandbox import Sandbox
from solver.outcome import Outcome, timed_outcome
from solver.standing import Standing
from solver.violations import violations
from solver.weights import Weights

_LEAST_SETTLING_S = 1.5
# In multiples of the time that reading and routing today's evening takes.
_ROUTINGS_FOR_FIGURES, _ROUTINGS_PER_NIGHT, _ROUTINGS_TO_CHOOSE = 8, 0.06, 10
NOT_ROBUST = Message("no_time_for_robust")
_UNSETTLED = Message("moves_not_checked")


class JourneysPlanner:
    """Its gain and its bound are on paper, even where `robust` finds the plan.

    While it prepares, it tells `hurries` of today's riders home. Once that says so, it leaves out
    what it can do without.
    """

    def __init__(
        self, request: Request, weights: Weights, hurries: Callable[[float], bool] = lambda _: False
    ) -> None:
        started = time.monotonic()
        self._request, self._evening = request, Evening(request)
        routings = _ROUTINGS_FOR_FIGURES + _ROUTINGS_PER_NIGHT * night_count(self._evening.hops)
        routings += _ROUTINGS_TO_CHOOSE * request.options.robust
        self.figures_s = routings * (time.monotonic() - started)
        """About how long the figures of the plan will take."""
        must_hurry, self._left_out = partial(hurries, self._evening.current), list[Message]()
        self.has_holds = any(train.longest_hold_s for train in request.trains)
        build = partial(models_of, self._evening, weights.scale, None, must_hurry)
        self._models = build(request)
        self.model, self.current = self._models.full, self._evening.current
        self.problem, self.gain = self.model.problem, self.model.gain
        self.first_plan = self.model.first_plan()
        if self.gain(self.first_plan) < 0:
            mender = Mender(self.model, self.model.budget, default_rng(request.options.seed))
            self.first_plan = mender.mended(self.first_plan, np.zeros(1, np.bool_))
        most = first_bound(self.model, self.model.loosest)
        self.first_bound = floor(max(0, most * weights.scale - 0.5))
        self.can_prove = request.options.algorithm is Algorithm.AUTO and can_prove(self.model)
        runs_late = any(any(train.late_running) for train in request.all_trains)
        self.robust, self.curve, self._is_proved_impossible = None, None, False
        if request.options.robust and (runs_late or request.margin_s):
            if must_hurry():
                self._left_out.append(NOT_ROBUST)
            else:
                self.robust = RobustSearch(request, self._evening, weights.scale, must_hurry)
        self._searched = self.robust.models if self.robust else self._models
        if request.options.tradeoff:
            unlimited, models = replace(request, max_total_delay_s=None), self._searched
            if unlimited != request and must_hurry():
                self._left_out.append(Message("no_time_for_larger_budgets"))
            elif unlimited != request:
                models = (self.robust.models_of if self.robust else build)(unlimited)
            self.curve = TradeoffSearch(models, self.model.budget)

    def breeder(self, halt: Flags) -> JourneysBreeder:
        return breeder_for(self._models, self.model.budget, self.first_plan, halt)

    def prove(self, standing: Standing, _sandbox: Sandbox) -> None:
        if self.can_prove:
            prove_journeys(self.model, standing)
            self._is_proved_impossible = standing.bound < 0

    def outcome(self, plan: Ints, spare_s: float, must_stop: Callable[[], bool]) -> Outcome:
        request, model, moments = self._request, self._searched.full, self.model.moments
        if model.gain(plan) < 0:
            raise self._no_plan(plan)
        if self.curve:
            best = self.curve.completed(plan)
            # Drawn nights chose a robust plan, and they know better than the curve.
            plan = plan if self.robust else best
        settler = Settler(model, plan, model.budget)
        deadline = time.monotonic() + spare_s + _LEAST_SETTLING_S
        plan = settler.settle(lambda: time.monotonic() > deadline)
        times = model.times(plan)
        pushed = moments.making_room(plan[model.event_of], moments.must_connect)
        outcome = timed_outcome(request, times, [*filter(settler.brings_nobody, pushed)])
        outcome = self._evening.with_journeys(outcome, times, must_stop)
        journeys = outcome.journeys
        assert journeys
        recount = self._home if self.robust and request.margin_s else None
        return replace(
            outcome,
            warnings=crowding_warnings(request, times)
            + (() if settler.is_settled else (_UNSETTLED,))
            + (*self._left_out, *outcome.warnings),
            tradeoff=self.curve.points(plan, journeys.home, recount) if self.curve else None,
        )

    def _home(self, plan: Ints) -> float:
        routes = self._evening.routes(self.model.times(plan))
        return float(self._evening.riders.home(routes.latest).sum())

    def _no_plan(self, nearest: Ints) -> BadInputError:
        """Names what the nearest plan breaks."""
        times, proved = self.model.times(nearest), self._is_proved_impossible
        error = BadInputError if proved else NoPlanFoundError
        advice = None if proved else Message("search_longer")
        evenings = (self._evening, self._evening.without_margin)
        for count, listed in (each.worse_off(times) for each in evenings):
            if count and self._request.options.keep_current:
                worst = listed[0]
                short_s = None if worst.plan is None else worst.today - worst.plan
                pair = {"origin": worst.origin, "destination": worst.destination, "proved": proved}
                message = Message(
                    "journeys_not_kept", short_s=short_s, pairs_worse=count, advice=advice, **pair
                )
                return error([Fault(message, "/options/keep_current")])
        nearest_breaks = violations(self._request, times)[0]
        message = Message(
            "limits_not_kept", proved=proved, broken=nearest_breaks.message, advice=advice
        )
        return error([Fault(message, pointer(nearest_breaks.rule))])
