"""Request in, result out."""

import time
from collections.abc import Callable
from dataclasses import replace
from math import inf

import numpy as np

from schemas.messages import Message
from schemas.request import Algorithm, Model, Request
from schemas.result import ConvergencePoint, Passengers, Progress, Result, Settings, StopReason
from schemas.summary import passenger_totals, request_warnings
from solver.check import check, starting_plan
from solver.clock import Clock
from solver.journeys.planner import NOT_ROBUST, JourneysPlanner
from solver.outcome import Outcome
from solver.problem import NO_LIMIT
from solver.race import race, trace
from solver.scheme.planner import SchemePlanner
from solver.standing import Standing
from solver.timetable.planner import TimetablePlanner
from solver.warm import prepare
from solver.weights import Weights, weigh

Observer = Callable[[Progress], bool]
"""Hears of progress about ten times a second, on the caller's thread. True cancels the solve."""

Planner = SchemePlanner | TimetablePlanner | JourneysPlanner

_MOST_POINTS = 1_000
_SAME_PASSENGERS = 1e-6
# Writing a plan out takes up to a few times as long as reading its request in.
_WRITING_PER_READING = {Model.SCHEME: 3, Model.TIMETABLE: 3, Model.JOURNEYS: 0.8}
_QUICK_CHECK_S = 1
# Of a robust solve, for the bound.
_PAPER_SHARE = 0.3


def planner_for(
    request: Request, weights: Weights, hurries: Callable[[float], bool] = lambda _: False
) -> Planner:
    if request.options.model is Model.JOURNEYS:
        return JourneysPlanner(request, weights, hurries)
    kind = SchemePlanner if request.options.model is Model.SCHEME else TimetablePlanner
    return kind(request, weights.units)


def solve(request: Request, observer: Observer = lambda _: False) -> Result:
    """Any compiling comes before the clock starts. To follow it, call `prepare` first.

    Raises `BadInputError` if it proves that no plan keeps the rules, and its kind
    `NoPlanFoundError` if it only finds none.
    """
    prepare(request)
    started = time.monotonic()
    if request.options.algorithm is Algorithm.CHECK:
        return _checked(request, observer, started)
    return _Solve(request, observer, started).run()


def _checked(request: Request, observer: Observer, started: float) -> Result:
    """It has no figures until it ends, so the observer hears of it only once it is slow."""
    clock, total = Clock(started, request.options.time_limit_s), passenger_totals(request).total

    def report() -> bool:
        is_slow = clock.seconds > _QUICK_CHECK_S
        return is_slow and clock.note(observer(Progress(0, total, clock.seconds, 0)))

    outcome = check(request, clock.figures_must_stop(report))
    reason = StopReason.CANCELLED if clock.is_cancelled else StopReason.CHECKED
    return _result(request, outcome, started, inf, reason)


class _Solve:
    def __init__(self, request: Request, observer: Observer, started: float) -> None:
        self._request, self._observer, self._started = request, observer, started
        self._weights, limit_s = weigh(request), request.options.time_limit_s
        self._clock, self._total_riders = Clock(started, limit_s), request.total_riders
        self._planner = planner = planner_for(request, self._weights, self._hurries)
        self._journeys = planner if isinstance(planner, JourneysPlanner) else None
        self._writing_s = _WRITING_PER_READING[request.options.model] * (time.monotonic() - started)
        figures_s = self._journeys.figures_s if self._journeys else 0
        deadline = started + limit_s - min(self._writing_s + figures_s, limit_s / 2)
        self._paper = self._searched = Standing(
            planner.problem, planner.first_plan, planner.first_bound, deadline, planner.gain
        )
        """Only a robust search has a standing of its own, whose gain is not that on paper."""
        self._robust = robust = self._journeys.robust if self._journeys else None
        if self._journeys and robust:
            deadline -= _PAPER_SHARE * self._paper.seconds_left * self._journeys.can_prove
            plan = robust.first_plan
            self._searched = Standing(robust.problem, plan, NO_LIMIT, deadline, robust.gain)
        self._shown = planner.first_plan, self._paper.gain

    def run(self) -> Result:
        paper, weights, warnings = self._paper, self._weights, self._search()
        plan = self._searched.plan
        is_unsearched = self._generation <= 1 and plan is (self._robust or self._planner).first_plan
        if is_unsearched and self._reason is StopReason.TIME_LIMIT:
            warnings += (Message("no_time_to_search"),)
        if self._robust and not self._is_cancelled:
            plan = self._robust.choose(plan, [paper.plan, self._robust.first_plan])
        # With holds, most of the writing is sending idle moves back, which the clock can cut short.
        has_holds = self._journeys and self._journeys.has_holds
        spare_s = (
            0 if self._is_cancelled else paper.seconds_left + self._writing_s * bool(has_holds)
        )
        outcome = self._planner.outcome(plan, spare_s, self._clock.figures_must_stop(self._report))
        outcome = replace(outcome, warnings=outcome.warnings + warnings)
        gain = paper.gain
        if self._robust and outcome.journeys:
            gain = round(outcome.journeys.home * weights.scale)
        bound = -inf if gain >= paper.bound else weights.passengers(paper.bound)
        result = _result(self._request, outcome, self._started, bound, self._reason)
        last = replace(result.convergence[-1], generation=self._generation)
        return replace(result, convergence=_convergence(paper, weights, self._started, last))

    def _search(self) -> tuple[Message, ...]:
        """Returns any warnings."""
        planner, journeys, options = self._planner, self._journeys, self._request.options
        if self._is_cancelled:
            return ()
        if journeys and journeys.curve:
            trace(journeys.curve, self._searched, options, self._report)
        if journeys and self._robust:
            race(self._robust.breeder, None, self._searched, options, self._report)
            self._paper.offer(self._searched.plan)
            if self._is_cancelled or not journeys.can_prove:
                return ()
        prove = planner.prove if options.algorithm is Algorithm.AUTO else None
        return race(planner.breeder, prove, self._paper, options, self._report)

    def _report(self) -> bool:
        """Returns whether the solve is cancelled."""
        paper, plan = self._paper, self._searched.plan
        if self._robust and plan is not self._shown[0]:
            self._shown = plan, paper.offer(plan)
        gain = max(0, self._shown[1] if self._robust else paper.gain)
        figures = self._weights.passengers(gain), self._weights.passengers(paper.bound)
        progress = Progress(*figures, self._clock.seconds, self._generation, self._planner.current)
        return self._clock.note(self._observer(progress))

    def _hurries(self, current: float) -> bool:
        clock, total = self._clock, self._total_riders
        if clock.is_due_to_report():
            clock.note(self._observer(Progress(current, total, clock.seconds, 0, current)))
        return clock.must_hurry

    @property
    def _is_cancelled(self) -> bool:
        return self._clock.is_cancelled

    @property
    def _reason(self) -> StopReason | None:
        return StopReason.CANCELLED if self._is_cancelled else self._searched.stop_reason

    @property
    def _generation(self) -> int:
        return max(self._paper.generation, self._searched.generation)


def _result(
    request: Request, outcome: Outcome, started: float, bound: float, reason: StopReason | None
) -> Result:
    options, journeys = request.options, outcome.journeys
    if journeys and options.model is Model.JOURNEYS:
        total, connected = journeys.total, journeys.home
        current: float | None = journeys.current
    else:
        total, connected = request.total_passengers, outcome.connected
        current = request.current_passengers if request.timed else None
    optimal = min(total, bound) <= connected + _SAME_PASSENGERS
    bound = connected if optimal else min(total, bound)
    if optimal and options.algorithm is not Algorithm.CHECK:
        reason = StopReason.OPTIMAL
    seconds = round(time.monotonic() - started, 3)
    return Result(
        name=request.name,
        model=options.model,
        algorithm=options.algorithm,
        seed=options.seed,
        seconds=seconds,
        passengers=Passengers(total, connected, bound, current),
        optimal=optimal,
        stop_reason=reason or StopReason.TIME_LIMIT,
        transfers=outcome.transfers,
        order=outcome.order,
        chromosome=outcome.chromosome,
        timetable=outcome.timetable,
        changes=outcome.changes,
        journeys=journeys,
        late_nights=outcome.late_nights,
        connections=outcome.connections,
        latest_departures=outcome.latest_departures,
        tradeoff=outcome.tradeoff,
        violations=outcome.violations,
        started_from=starting_plan(request, outcome),
        convergence=(ConvergencePoint(seconds, 0, connected, bound, None),),
        settings=_settings(request, outcome) if request.timed else None,
        import_notes=request.import_notes or None,
        warnings=request_warnings(request) + outcome.warnings,
    )


def _settings(request: Request, outcome: Outcome) -> Settings:
    return Settings(
        keep_current=request.options.keep_current,
        margin_s=request.margin_s,
        min_headway_s=request.min_headway_s,
        min_turnaround_s=request.min_turnaround_s,
        max_total_delay_s=request.max_total_delay_s,
        robust=request.options.robust and NOT_ROBUST not in outcome.warnings,
        max_trains_changed=request.max_trains_changed,
    )


def _convergence(
    standing: Standing, weights: Weights, started: float, last: ConvergencePoint
) -> tuple[ConvergencePoint, ...]:
    """Thinned by keeping the improvements first, and ending on the result's own figures."""
    history = [each for each in standing.history if each[2] >= 0] or standing.history[-1:]
    improved = np.diff([gain for _, _, gain, _, _ in history], prepend=-1) > 0
    chosen: list[int] = []
    for moments in (np.flatnonzero(improved), np.flatnonzero(~improved)):
        room = min(len(moments), _MOST_POINTS - 1 - len(chosen))
        chosen += moments[np.linspace(0, len(moments) - 1, room).astype(int)].tolist()
    points = [
        ConvergencePoint(
            seconds=round(at - started, 3),
            generation=generation,
            best=min(weights.passengers(gain), last.best),
            upper_bound=max(weights.passengers(bound), last.upper_bound),
            mean=None
            if mean is None or mean < 0
            else min(round(weights.passengers(mean), 3), last.best),
        )
        for at, generation, gain, bound, mean in (history[moment] for moment in sorted(chosen))
    ]
    return (*points, replace(last, mean=points[-1].mean))
