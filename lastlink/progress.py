"""A solve in this process, with a progress bar."""

import gc
import signal
import sys
from contextlib import ExitStack
from functools import partial
from typing import Any

import click

from report.wording import number, riders, signed
from schemas.request import Model, Request
from schemas.result import Progress, Result
from solver.solve import solve
from solver.warm import prepare

_PREPARING = "Preparing the solver. This happens once, and is not on the clock."
_BAR_STEPS = 1_000


def solve_with_progress(request: Request) -> Result:
    """Ctrl-C ends the solve with its best plan so far."""
    _prepare(request)
    gc.freeze()
    gc.enable()
    interrupts: list[int] = []
    usual = signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
    bar = _bar(show_percent=False, item_show_func=partial(_describe, request))

    def observe(progress: Progress) -> bool:
        bar.current_item = progress
        _show(bar, progress.seconds / request.options.time_limit_s)
        return bool(interrupts)

    try:
        with bar:
            return solve(request, observe)
    finally:
        signal.signal(signal.SIGINT, usual)


def _prepare(request: Request) -> None:
    bar = _bar(show_percent=True)
    with ExitStack() as shown:

        def report(share: float) -> bool:
            if not bar.entered:
                click.echo(_PREPARING, err=True)
                shown.enter_context(bar)
            _show(bar, share)
            return False

        prepare(request, report)
        if bar.entered:
            _show(bar, 1)


def _bar(**style: Any) -> Any:
    where: dict[str, Any] = {"file": sys.stderr, "hidden": not sys.stderr.isatty()}
    return click.progressbar(length=_BAR_STEPS, width=20, show_eta=False, **where, **style)


def _show(bar: Any, share: float) -> None:
    bar.make_step(int(_BAR_STEPS * min(1, share)) - bar.pos)
    bar.render_progress()


def _describe(request: Request, progress: Progress | None) -> str:
    if progress is None:
        return ""
    best, bound = progress.connected, progress.upper_bound
    if request.options.model is not Model.JOURNEYS:
        figures = f"{number(best)} connected, bound {number(bound)}"
    elif request.even_demand:
        figures = f"score {riders(best)}, bound {riders(bound)}"
    else:
        gain, most = (signed(each - (progress.current or 0), riders) for each in (best, bound))
        figures = f"{gain} riders home, bound {most}"
    return f"{progress.seconds:.1f} s  {figures}"
