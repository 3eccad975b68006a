"""A solve in this process, with a progress bar."""

import signal
import sys
from functools import partial

import click

from report.wording import number, riders, signed
from schemas.request import Model, Request
from schemas.result import Progress, Result
from solver.solve import solve
from solver.warm import warm_up

_COMPILING = "Compiling the solver. This happens once per install, and is not on the clock."
_BAR_STEPS = 1_000


def solve_with_progress(request: Request) -> Result:
    """Ctrl-C ends the solve with its best plan so far."""
    warm_up(partial(click.echo, _COMPILING, err=True))
    interrupts: list[int] = []
    usual = signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
    bar = click.progressbar(
        iterable=None,
        length=_BAR_STEPS,
        file=sys.stderr,
        hidden=not sys.stderr.isatty(),
        show_eta=False,
        show_percent=False,
        item_show_func=partial(_describe, request),
        width=20,
    )

    def observe(progress: Progress) -> bool:
        done = int(_BAR_STEPS * min(1, progress.seconds / request.options.time_limit_s))
        bar.current_item = progress
        bar.make_step(done - bar.pos)
        bar.render_progress()
        return bool(interrupts)

    try:
        with bar:
            return solve(request, observe)
    finally:
        signal.signal(signal.SIGINT, usual)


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
