"""The trade-off curve: what each budget gains on today, in percent of the plot's box."""

from collections.abc import Callable
from typing import NamedTuple

from report.axes import Scale, Tick
from report.wording import duration, number, riders, signed
from schemas.clock import train_minutes
from schemas.request import Request
from schemas.result import Journeys, Result


class Measure(NamedTuple):
    title: str
    per_rider: float
    spell: Callable[[float], str]


class BudgetDot(NamedTuple):
    x: float
    y: float
    cost: str
    gain: str
    per_minute: str
    """What each train-minute since the point before brings."""
    trains: int


class TradeoffPlot(NamedTuple):
    title: str
    points: list[BudgetDot]
    plan: BudgetDot
    today: BudgetDot
    across: list[Tick]
    up: list[Tick]


def plot_tradeoff(result: Result, request: Request) -> TradeoffPlot | None:
    journeys, changes = result.journeys, result.changes
    if not (result.tradeoff and journeys and changes and result.timetable):
        return None
    measure = _measure(journeys, request)
    plans = [(each.total_delay_s, each.connected, len(each.proposal)) for each in result.tradeoff]
    plans.append((result.total_delay_s, journeys.home, changes.trains_changed))
    plans.append((0, journeys.current, 0))
    minutes = [seconds / 60 for seconds, _, _ in plans]
    gains = [round(home - journeys.current, 6) * measure.per_rider for _, home, _ in plans]
    width, height = _padded(minutes), _padded(gains)
    # A rate is no count of people, so it keeps its fraction.
    spell_rate = "{:,.1f}".format if measure.spell is riders else measure.spell
    points = []
    for at, (seconds, _, trains) in enumerate(plans):
        more_minutes = minutes[at] - minutes[at - 1] if at else 0
        rate = spell_rate((gains[at] - gains[at - 1]) / more_minutes) if more_minutes > 0 else ""
        x, y = width.percent(minutes[at]), round(100 - height.percent(gains[at]), 2)
        cost = signed(seconds, train_minutes, plus="")
        points.append(BudgetDot(x, y, cost, signed(gains[at], measure.spell), rate, trains))
    *curve, plan, today = points
    return TradeoffPlot(
        measure.title, curve, plan, today, width.ticks(7, number), height.ticks(8, number)
    )


def _measure(journeys: Journeys, request: Request) -> Measure:
    if not journeys.even_demand:
        return Measure("More riders home than today", 1, riders)
    periods = [period for block in request.demand for period in block.periods]
    if len(periods) == 1 and journeys.total:
        # At one steady rate, a share of the riders is that share of the period.
        minutes = (periods[0].until - periods[0].since) / 60
        title = "Minutes of evening gained by the average pair"
        return Measure(title, minutes / journeys.total, _minutes)
    title = "More of the evening's journeys possible, in percent"
    return Measure(title, 100 / (journeys.total or 1), lambda share: f"{abs(share):.3g}%")


def _minutes(minutes: float) -> str:
    return duration(60 * minutes) if abs(minutes) > 1 / 6 else f"{number(abs(60 * minutes))} s"


def _padded(values: list[float]) -> Scale:
    """Today is among them, so an axis that starts at 0 stays there."""
    margin = 0.05 * (max(values) - min(values)) or 1
    return Scale(min(values) and min(values) - margin, max(values) + margin)
