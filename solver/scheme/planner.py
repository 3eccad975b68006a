"""The scheme model, from a request to an outcome."""

from dataclasses import replace

import numpy as np

from schemas.request import Request
from schemas.result import OrderedCall
from solver.arrays import Ints, ranks
from solver.native.sandbox import Sandbox
from solver.outcome import Outcome, timed_outcome, untimed_outcome
from solver.problem import hold
from solver.rules import pushed_later
from solver.scheme.model import scheme_problem
from solver.scheme.proof import prove_scheme
from solver.scheme.realise import exceeds_limits, realise
from solver.standing import Standing
from solver.timetable.model import Moments


class SchemePlanner:
    def __init__(self, request: Request, units: Ints) -> None:
        self._request, self._calls = request, request.transfer_calls()
        self._moments = Moments(request, units) if request.timed else None
        self.problem, self._rows = scheme_problem(request, self._calls, units)
        self.first_plan = ranks(pushed_later(self.problem, np.arange(len(self._calls))))
        self.first_bound = self.problem.sure_gain + int(self.problem.links["gain"].sum())

    def prove(self, standing: Standing, sandbox: Sandbox) -> None:
        prove_scheme(standing, sandbox)

    def outcome(self, plan: Ints, _spare_s: float) -> Outcome:
        request, places = self._request, ranks(plan)
        connected = hold(self._rows, places)
        if self._moments is None:
            outcome = untimed_outcome(request, connected)
        else:
            shifts = realise(self._moments, connected, places[self._rows["target"]])
            outcome = timed_outcome(request, connected, self._moments, shifts)
            outcome = replace(outcome, warnings=_limit_warnings(self._moments, shifts))
        calls = [self._calls[event] for event in np.argsort(places).tolist()]
        trains = request.trains
        return replace(
            outcome,
            order=tuple(
                OrderedCall(trains[k].line, trains[k].direction, trains[k].stations[stop], stop)
                for k, stop in calls
            ),
            chromosome=tuple(call.train + 1 for call in calls),
        )


def _limit_warnings(moments: Moments, shifts: Ints) -> tuple[str, ...]:
    passed = exceeds_limits(moments, shifts)
    if not passed.any():
        return ()
    return (
        f"The timetable for this scheme exceeds the limits on {passed.sum()} of {len(passed)} "
        f"trains, with delays of up to {shifts.max() / 60:,.0f} min. "
        'For a timetable within the limits, use the model "timetable".',
    )
