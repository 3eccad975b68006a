"""The timetable model, from a request to an outcome."""

from collections.abc import Callable
from dataclasses import replace

from schemas.arrays import Flags, Ints
from schemas.messages import Message
from schemas.request import Request
from solver.crowding import crowding_warnings
from solver.journeys.routing.evening import Evening
from solver.moments import Moments
from solver.native.sandbox import Sandbox
from solver.outcome import Outcome, timed_outcome
from solver.rules import nearest_allowed
from solver.search.breeder import LinkBreeder
from solver.standing import Standing
from solver.timetable.model import timetable_problem
from solver.timetable.pairs import pairs_of
from solver.timetable.proof import prove_timetable
from solver.timetable.settle import nearest_today, settle

_NOT_THE_LEAST = Message("not_least_movement")


class TimetablePlanner:
    def __init__(self, request: Request, units: Ints) -> None:
        self.current = request.current_passengers
        self._request, self._moments = request, Moments(request, units)
        self._evening = Evening(request) if request.demand else None
        self.problem, self._moment_of = timetable_problem(self._moments)
        self.first_plan = nearest_today(self.problem)
        if request.proposal:
            proposed = self._moments.shifts(request.proposal)[self._moment_of]
            plans = self.first_plan, nearest_allowed(self.problem, proposed)
            self.first_plan = max(plans, key=self.problem.gain)
        self.first_bound = self.problem.sure_gain + pairs_of(self.problem, 1).most_gain()

    def gain(self, plan: Ints) -> int:
        return self.problem.gain(plan)

    def breeder(self, halt: Flags) -> LinkBreeder:
        return LinkBreeder(self.problem, halt)

    def prove(self, standing: Standing, sandbox: Sandbox) -> None:
        prove_timetable(standing, sandbox)

    def outcome(
        self, plan: Ints, spare_s: float, must_stop: Callable[[], bool] = lambda: False
    ) -> Outcome:
        moments = self._moments
        shifts, is_least = settle(moments, self.problem, plan, self._moment_of, spare_s)
        times, matter = moments.times(shifts), moments.must_connect | (moments.rows["gain"] > 0)
        outcome = timed_outcome(self._request, times, moments.making_room(shifts, matter))
        warnings = crowding_warnings(self._request, times) + (() if is_least else (_NOT_THE_LEAST,))
        outcome = replace(outcome, warnings=warnings)
        return self._evening.with_journeys(outcome, times, must_stop) if self._evening else outcome
