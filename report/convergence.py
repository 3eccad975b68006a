"""The convergence plot, in percent of its box."""

from collections.abc import Callable
from math import floor, log10

from report.axes import Scale, Tick
from report.wording import number
from schemas.request import Algorithm
from schemas.result import ConvergencePoint, Result

_FIRST_SECONDS = 0.01


class ConvergencePlot:
    def __init__(self, result: Result) -> None:
        points, today = result.convergence, result.passengers.current
        values = [each for point in points for each in (point.best, point.upper_bound, point.mean)]
        shown = [each for each in (*values, today) if each is not None]
        margin = 0.06 * (max(shown) - min(shown)) or max(0.01 * max(shown), 0.1)
        height = Scale(max(0, min(shown) - margin), max(shown) + margin)
        self.x_title, x_of, self.across = _x_axis(result)
        self.up = height.ticks(6, number)
        self.today = None if today is None else 100 - height.percent(today)
        self.best = _steps(height, [(x_of(at), at.best) for at in points])
        self.bound = _steps(height, [(x_of(at), at.upper_bound) for at in points])
        self.mean = _steps(height, [(x_of(at), at.mean) for at in points if at.mean is not None])


def _steps(height: Scale, series: list[tuple[float, float]]) -> str:
    """An SVG path that holds each value until the next."""
    path = "".join(f"H{x}V{100 - height.percent(value):.2f}" for x, value in series)
    return f"M{series[0][0]} {100 - height.percent(series[0][1]):.2f}{path}H100" if series else ""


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
