"""The scheme model, from a request to an outcome."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from schemas.arrays import Flags, Ints, ranks
from schemas.messages import Message
from schemas.request import Request, Times
from schemas.result import OrderedCall
from solver.crowding import crowding_warnings
from solver.moments import Moments
from solver.native.sandbox import Sandbox
from solver.outcome import Outcome, timed_outcome, untimed_outcome
from solver.problem import hold
from solver.rules import pushed_later
from solver.scheme.model import scheme_problem
from solver.scheme.proof import prove_scheme
from solver.scheme.realise import realise
from solver.search.breeder import LinkBreeder
from solver.standing import Standing
from solver.violations import broken_limits, broken_separations


class SchemePlanner:
    def __init__(self, request: Request, units: Ints) -> None:
        self.current = request.current_passengers if request.timed else None
        self._request, self._calls = request, request.transfer_calls()
        self._moments = Moments(request, units) if request.timed else None
        self.problem, self._rows = scheme_problem(request, self._calls, units)
        self.first_plan = ranks(pushed_later(self.problem, np.arange(len(self._calls))))
        self.first_bound = self.problem.sure_gain + int(self.problem.links["gain"].sum())

    def gain(self, plan: Ints) -> int:
        return self.problem.gain(plan)

    def breeder(self, halt: Flags) -> LinkBreeder:
        return LinkBreeder(self.problem, halt)

    def prove(self, standing: Standing, sandbox: Sandbox) -> None:
        prove_scheme(standing, sandbox)

    def outcome(self, plan: Ints, _spare_s: float, _must_stop: Callable[[], bool]) -> Outcome:
        request, places = self._request, ranks(plan)
        connected = hold(self._rows, places)
        if self._moments is None:
            outcome = untimed_outcome(request, connected.tolist())
        else:
            shifts = realise(self._moments, connected, places[self._rows["target"]])
            times = self._moments.times(shifts)
            warnings = (
                *_limit_warnings(request, times, shifts.max()),
                *_separation_warnings(request, times),
                *crowding_warnings(request, times),
            )
            outcome = timed_outcome(request, times, connected=connected.tolist())
            outcome = replace(outcome, warnings=warnings)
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


def _limit_warnings(request: Request, plan: tuple[Times, ...], most_s: int) -> Iterator[Message]:
    trains = zip(request.trains, plan, strict=True)
    if passed := sum(any(broken_limits(*each)) for each in trains):
        yield Message("scheme_exceeds_limits", count=passed, trains=len(plan), minutes=most_s / 60)


def _separation_warnings(request: Request, plan: tuple[Times, ...]) -> Iterator[Message]:
    violations = broken_separations(request, plan)
    if broken := [Message("broken_separation", **each.message.facts) for each in violations]:
        yield Message("scheme_breaks_separations", separations=broken)
