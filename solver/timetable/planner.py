"""The timetable model, from a request to an outcome."""

from dataclasses import replace

from schemas.request import Request
from solver.arrays import Ints
from solver.native.sandbox import Sandbox
from solver.outcome import Outcome, timed_outcome
from solver.problem import hold
from solver.standing import Standing
from solver.timetable.model import Moments, timetable_problem
from solver.timetable.pairs import pairs_of
from solver.timetable.proof import prove_timetable
from solver.timetable.settle import nearest_today, settle

_NOT_THE_LEAST = (
    "No train can move less on its own, but there was no time to find the least movement in sum."
)


class TimetablePlanner:
    def __init__(self, request: Request, units: Ints) -> None:
        self._request, self._moments = request, Moments(request, units)
        self.problem, self._moment_of = timetable_problem(self._moments)
        self.first_plan = nearest_today(self.problem)
        self.first_bound = self.problem.sure_gain + pairs_of(self.problem, 1).most_gain()

    def prove(self, standing: Standing, sandbox: Sandbox) -> None:
        prove_timetable(standing, sandbox)

    def outcome(self, plan: Ints, spare_s: float) -> Outcome:
        moments = self._moments
        shifts, is_least = settle(moments, self.problem, plan, self._moment_of, spare_s)
        outcome = timed_outcome(self._request, hold(moments.rows, shifts), moments, shifts)
        return outcome if is_least else replace(outcome, warnings=(_NOT_THE_LEAST,))
