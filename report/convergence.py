"""The convergence plot, in percent of its box."""

from collections.abc import Callable, Iterable
from math import floor, log10
from typing import NamedTuple

from report.axes import Scale, Tick
from report.wording import number
from schemas.request import Algorithm
from schemas.result import ConvergencePoint, Result

_FIRST_SECONDS = 0.01


class Plot(NamedTuple):
    best: str
    bound: str
    mean: str
    today: float | None
    across: list[Tick]
    up: list[Tick]
    x_title: str


def plot_convergence(result: Result) -> Plot:
    points, today = result.convergence, result.passengers.current
    values = [each for point in points for each in (point.best, point.upper_bound, point.mean)]
    shown = [each for each in (*values, today) if each is not None]
    margin = 0.06 * (max(shown) - min(shown)) or max(0.01 * max(shown), 0.1)
    height = Scale(max(0, min(shown) - margin), max(shown) + margin)
    x_title, x_of, across = _x_axis(result)

    def steps(series: Iterable[float | None]) -> str:
        """An SVG path that holds each value until the next."""
        known = [
            (x_of(at), value) for at, value in zip(points, series, strict=True) if value is not None
        ]
        path = "".join(f"H{x}V{100 - height.percent(value):.2f}" for x, value in known)
        return f"M{known[0][0]} {100 - height.percent(known[0][1]):.2f}{path}H100" if known else ""

    return Plot(
        best=steps(point.best for point in points),
        bound=steps(point.upper_bound for point in points),
        mean=steps(point.mean for point in points),
        today=None if today is None else 100 - height.percent(today),
        across=across,
        up=height.ticks(6, number),
        x_title=x_title,
    )


def _x_axis(result: Result) -> tuple[str, Callable[[ConvergencePoint], float], list[Tick]]:
    if result.algorithm is Algorithm.PAPER:
        width = Scale(0, max(1, result.convergence[-1].generation))
        marks = width.multiples(max(1, width.round_step(6)))
        ticks = [Tick(width.percent(at), number(at)) for at in marks]
        return "Generation", lambda point: width.percent(point.generation), ticks
    if result.seconds < 1:
        width = Scale(0, max(result.seconds, _FIRST_SECONDS))
        ticks = width.ticks(6, "{:g}".format)
        return "Seconds", lambda point: width.percent(point.seconds), ticks
    # Nearly all of the gain comes in the first moments.
    first = floor(log10(max(result.convergence[0].seconds, _FIRST_SECONDS)))
    width = Scale(min(first, floor(log10(result.seconds)) - 1), log10(result.seconds))
    ticks = [Tick(width.percent(at), f"{10**at:g}") for at in width.multiples(1)]
    return (
        "Seconds, on a logarithmic scale",
        lambda point: width.percent(log10(max(point.seconds, _FIRST_SECONDS))),
        ticks,
    )
