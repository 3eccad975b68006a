"""Running a search on its threads, while the caller's thread watches the clock and reports."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from typing import Any

from schemas.arrays import Flags
from schemas.messages import Message
from schemas.request import Algorithm, Options
from schemas.result import StopReason
from solver.clock import REPORT_EVERY_S
from solver.journeys.search.tradeoff import TradeoffSearch
from solver.native.sandbox import Sandbox
from solver.problem import NO_LIMIT
from solver.scheme.paper import run_paper
from solver.search.evolve import evolve
from solver.standing import Standing

_CURVE_SHARE = 0.5


def race(
    breeder_for: Callable[[Flags], Any],
    prove: Callable[[Standing, Sandbox], None] | None,
    standing: Standing,
    options: Options,
    report: Callable[[], bool],
) -> tuple[Message, ...]:
    """Run the search and the proof side by side until either ends it; return any warnings."""
    if standing.stopped.is_set():
        return ()
    with (
        ThreadPoolExecutor(max(options.threads, 2 if prove else 1)) as cores,
        ThreadPoolExecutor(1) as conductor,
        closing(Sandbox()) as sandbox,
    ):
        # The proof takes one of the search's threads, and gives it back if it can do no more.
        proof = cores.submit(prove, standing, sandbox) if prove else None
        if options.algorithm is Algorithm.PAPER:
            search = conductor.submit(run_paper, standing, options)
        else:
            breeder = breeder_for(standing.halt)
            search = conductor.submit(
                evolve, breeder, standing, options.seed, options.generations, cores
            )
        _watch(search, standing, report)
        warnings = _proof_warnings(proof)
    search.result()
    return warnings


def trace(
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
        while not standing.stopped.wait(min(REPORT_EVERY_S, standing.seconds_left)):
            if report():
                standing.stop(StopReason.CANCELLED)
            elif not standing.seconds_left:
                standing.stop(StopReason.TIME_LIMIT)
    finally:
        standing.stop(StopReason.CANCELLED)


def _proof_warnings(proof: Future[None] | None) -> tuple[Message, ...]:
    failure = proof.exception() if proof and proof.done() else None
    return () if failure is None else (Message("proof_stopped", cause=failure),)
