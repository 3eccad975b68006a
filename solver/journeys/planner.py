"""The journeys model, from a request to an outcome."""

import time
from contextlib import suppress
from dataclasses import replace
from math import floor

from schemas.arrays import Flags, Ints
from schemas.conflicts import refuse_conflicts
from schemas.faults import BadInputError, Fault
from schemas.messages import Message
from schemas.request import Request
from solver.crowding import crowding_warnings
from solver.journeys.bound.first_bound import first_bound
from solver.journeys.bound.proof import prove_journeys
from solver.journeys.routing.evening import Evening
from solver.journeys.scoring.model import JourneysModel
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
    def __init__(self, request: Request, weights: Weights) -> None:
        self._request, self._evening, self._scale = request, Evening(request), weights.scale
        self.has_holds = any(train.longest_hold_s for train in request.trains)
        self.model, self._unheld = self._models(request)
        self.problem, self.gain = self.model.problem, self.model.gain
        self.current = self._evening.current
        starts: list[Ints | int] = [0]
        if request.max_total_delay_s is None:
            starts.append(self.model.moments.latest)
        if request.proposal:
            starts.append(self.model.moments.shifts(request.proposal))
        plans = (self.model.plan_near(each, self.model.budget) for each in starts)
        self.first_plan = max(plans, key=self.gain)
        self.first_bound = floor(first_bound(self.model) * self._scale - 0.5)
        self.curve = None
        if request.options.tradeoff:
            unlimited = replace(request, max_total_delay_s=None)
            models = (self.model, self._unheld) if unlimited == request else self._models(unlimited)
            self.curve = TradeoffSearch(*models, self.model.budget)

    def breeder(self, halt: Flags) -> JourneysBreeder:
        return breeder_for(self.model, self._unheld, self.model.budget, self.first_plan, halt)

    def prove(self, standing: Standing, _sandbox: Sandbox) -> None:
        prove_journeys(self.model, standing)

    def outcome(self, plan: Ints, spare_s: float) -> Outcome:
        request, model, moments = self._request, self.model, self.model.moments
        settler = Settler(model, plan, model.budget)
        deadline = time.monotonic() + spare_s + _LEAST_SETTLING_S
        plan = settler.settle(lambda: time.monotonic() > deadline)
        times = model.times(plan)
        pushed = moments.making_room(plan[model.event_of], moments.must_connect)
        outcome = timed_outcome(request, times, [*filter(settler.is_idle, pushed)])
        outcome = self._evening.with_journeys(outcome, times)
        assert outcome.journeys
        if request.options.keep_current and outcome.journeys.pairs_worse:
            raise _unkept(outcome)
        home = outcome.journeys.home
        return replace(
            outcome,
            warnings=crowding_warnings(request, times)
            + (() if settler.is_settled else (_UNSETTLED,)),
            tradeoff=self.curve.points(plan, home) if self.curve else None,
        )

    def _models(self, request: Request) -> tuple[JourneysModel, JourneysModel | None]:
        """The request's model; and if it has holds but can do without, the one without."""
        model, unheld = JourneysModel(request, self._evening, self._scale), None
        if self.has_holds:
            trains = (replace(at, limits=replace(at.limits, max_hold_s=0)) for at in request.trains)
            simpler = replace(request, trains=tuple(trains))
            with suppress(BadInputError):
                refuse_conflicts(simpler)
                unheld = JourneysModel(simpler, self._evening, self._scale)
        return model, unheld


def _unkept(outcome: Outcome) -> BadInputError:
    assert outcome.journeys
    worst, count = outcome.journeys.earlier[0], outcome.journeys.pairs_worse
    short_s = None if worst.plan is None else worst.today - worst.plan
    pair = {"origin": worst.origin, "destination": worst.destination}
    message = Message("journeys_not_kept", short_s=short_s, pairs_worse=count, **pair)
    return BadInputError([Fault(message, "/options/keep_current")])
