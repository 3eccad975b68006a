"""Request in, result out."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from schemas.messages import Message
from schemas.request import Algorithm, Model, Options, Request
from schemas.result import ConvergencePoint, Passengers, Progress, Result, Settings, StopReason
from schemas.summary import request_warnings
from solver.check import check
from solver.journeys.planner import JourneysPlanner
from solver.journeys.search.tradeoff import TradeoffSearch
from solver.native.sandbox import Sandbox
from solver.outcome import Outcome
from solver.problem import NO_LIMIT
from solver.scheme.paper import run_paper
from solver.scheme.planner import SchemePlanner
from solver.search.evolve import evolve
from solver.standing import Standing
from solver.timetable.planner import TimetablePlanner
from solver.warm import prepare
from solver.weights import Weights, weigh

Observer = Callable[[Progress], bool]
"""Hears of progress about ten times a second, on the caller's thread. True cancels the solve."""

Planner = SchemePlanner | TimetablePlanner | JourneysPlanner

_PROGRESS_EVERY_S = 0.1
_MOST_POINTS = 1_000
_SAME_PASSENGERS = 1e-6
# Writing a plan out takes up to a few times as long as reading its request in.
_WRITING_PER_READING = {Model.SCHEME: 3, Model.TIMETABLE: 3, Model.JOURNEYS: 0.8}
_CURVE_SHARE = 0.5


def planner_for(request: Request, weights: Weights) -> Planner:
    if request.options.model is Model.JOURNEYS:
        return JourneysPlanner(request, weights)
    kind = SchemePlanner if request.options.model is Model.SCHEME else TimetablePlanner
    return kind(request, weights.units)


def solve(request: Request, observer: Observer = lambda _: False) -> Result:
    """Any compiling comes before the clock starts. To follow it, call `prepare` first.

    Raises `BadInputError` if no plan is found that keeps every journey, and today is ruled out.
    """
    prepare(request)
    started, options = time.monotonic(), request.options
    if options.algorithm is Algorithm.CHECK:
        return _result(request, check(request), started, inf, StopReason.CHECKED)
    weights = weigh(request)
    planner = planner_for(request, weights)
    writing_s = _WRITING_PER_READING[options.model] * (time.monotonic() - started)
    deadline = started + options.time_limit_s - min(writing_s, options.time_limit_s / 2)
    standing = Standing(
        planner.problem, planner.first_plan, planner.first_bound, deadline, planner.gain
    )

    def report() -> bool:
        figures = weights.passengers(max(0, standing.gain)), weights.passengers(standing.bound)
        seconds = round(time.monotonic() - started, 3)
        return observer(Progress(*figures, seconds, standing.generation, planner.current))

    if isinstance(planner, JourneysPlanner) and planner.curve:
        _trace(planner.curve, standing, options, report)
    proof_warnings = () if standing.stopped.is_set() else _race(planner, standing, options, report)
    # With holds, most of the writing is sending idle moves back, which the clock can cut short.
    settles_holds = isinstance(planner, JourneysPlanner) and planner.has_holds
    spare_s = standing.seconds_left + (writing_s if settles_holds else 0)
    is_cancelled = standing.stop_reason is StopReason.CANCELLED
    outcome = planner.outcome(standing.plan, 0 if is_cancelled else spare_s)
    outcome = replace(outcome, warnings=outcome.warnings + proof_warnings)
    bound = -inf if standing.gain >= standing.bound else weights.passengers(standing.bound)
    result = _result(request, outcome, started, bound, standing.stop_reason)
    last = replace(result.convergence[-1], generation=standing.generation)
    return replace(result, convergence=_convergence(standing, weights, started, last))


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
    if optimal and reason is not StopReason.CHECKED:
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
        convergence=(ConvergencePoint(seconds, 0, connected, bound, None),),
        settings=_settings(request) if request.timed else None,
        import_notes=request.import_notes or None,
        warnings=request_warnings(request) + outcome.warnings,
    )


def _settings(request: Request) -> Settings:
    return Settings(
        keep_current=request.options.keep_current,
        margin_s=request.margin_s,
        min_headway_s=request.min_headway_s,
        min_turnaround_s=request.min_turnaround_s,
        max_total_delay_s=request.max_total_delay_s,
        robust=request.options.robust,
    )


def _race(
    planner: Planner, standing: Standing, options: Options, report: Callable[[], bool]
) -> tuple[Message, ...]:
    """Run the search and the proof side by side until either ends it; return any warnings."""
    proving = options.algorithm is Algorithm.AUTO
    with (
        ThreadPoolExecutor(max(options.threads, 1 + proving)) as cores,
        ThreadPoolExecutor(1) as conductor,
        closing(Sandbox()) as sandbox,
    ):
        # The proof takes one of the search's threads, and gives it back if it can do no more.
        proof = cores.submit(planner.prove, standing, sandbox) if proving else None
        if options.algorithm is Algorithm.PAPER:
            search = conductor.submit(run_paper, standing, options)
        else:
            breeder: Any = planner.breeder(standing.halt)
            search = conductor.submit(
                evolve, breeder, standing, options.seed, options.generations, cores
            )
        _watch(search, standing, report)
        warnings = _proof_warnings(proof)
    search.result()
    return warnings


def _trace(
    curve: TradeoffSearch, standing: Standing, options: Options, report: Callable[[], bool]
) -> None:
    """Spend part of the time on other budgets. The search then starts from what that found."""
    deadline = time.monotonic() + _CURVE_SHARE * standing.seconds_left
    turn = Standing(standing.problem, standing.plan, NO_LIMIT, deadline)
    with ThreadPoolExecutor(options.threads) as cores, ThreadPoolExecutor(1) as conductor:
        search = conductor.submit(
            curve.trace, options.seed, options.generations, cores, turn.halt, standing.offer
        )
        _watch(search, turn, report)
    search.result()
    if turn.stop_reason is StopReason.CANCELLED:
        standing.stop(StopReason.CANCELLED)


def _watch(search: Future[None], standing: Standing, report: Callable[[], bool]) -> None:
    """Report progress until the search, the proof, the clock or the observer stops the solve."""
    search.add_done_callback(lambda _: standing.stop(StopReason.GENERATIONS))
    try:
        while not standing.stopped.wait(min(_PROGRESS_EVERY_S, standing.seconds_left)):
            if report():
                standing.stop(StopReason.CANCELLED)
            elif not standing.seconds_left:
                standing.stop(StopReason.TIME_LIMIT)
    finally:
        standing.stop(StopReason.CANCELLED)


def _proof_warnings(proof: Future[None] | None) -> tuple[Message, ...]:
    failure = proof.exception() if proof and proof.done() else None
    return () if failure is None else (Message("proof_stopped", cause=failure),)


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
