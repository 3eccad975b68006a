"""What a board asks of a plan, for the report's first screen, the terminal and the workbook."""

from collections.abc import Iterator
from typing import NamedTuple

from report import answer, journey_words, late_words
from report.closing import closings, widest_growth
from report.wording import (
    Tally,
    clock_for,
    duration,
    minutes,
    number,
    round_minutes,
    sentence,
    shift,
    signed,
)
from schemas.clock import DAY_S
from schemas.request import Model
from schemas.result import Journeys, Result


class Finding(NamedTuple):
    topic: str
    heading: str
    figure: str
    unit: str
    text: str
    """It stands without the figure, which only a page shows."""
    caveat: str = ""
    is_bad: bool = False

    def __str__(self) -> str:
        return f"{self.heading}: {self.text} {self.caveat}".rstrip()


def findings(result: Result) -> list[Finding]:
    if not (result.timetable and result.changes):
        return []
    has_moves, journeys = result.changes.trains_moved, result.journeys
    found = [
        _gain(result, journeys) if journeys and has_moves else None,
        _cost(result),
        _who_pays(result) if has_moves else None,
        _closing(result),
        _late_night(result, journeys) if journeys else None,
    ]
    return [each for each in found if each]


def _gain(result: Result, journeys: Journeys) -> Finding:
    gain, heading = journeys.home - journeys.current, "The gain"
    figure, unit = Tally(journeys).signed(gain), "riders home"
    if journeys.even_demand:
        figure, unit = signed(journeys.mean_later_s, duration), "on the latest departure"
    said = [*journey_words.gain(journeys), *journey_words.sources(result, journeys)]
    # The headline of a plan for transfers does not tell this.
    if result.model is not Model.JOURNEYS or not said:
        said.insert(0, sentence(journey_words.outcome(journeys)))
    if result.model is not Model.JOURNEYS:
        heading = "Whole journeys"
    return Finding("gain", heading, figure, unit, " ".join(said), is_bad=round(gain) < 0)


def _cost(result: Result) -> Finding:
    later_s, earlier_s = result.later_s, result.earlier_s
    sides = [(s, way) for s, way in ((later_s, "later"), (earlier_s, "earlier")) if s]
    said = answer.movement(result) or ""
    if sides:
        running = " and ".join(f"{minutes(s)} of {way}" for s, way in sides)
        said += f" Added up over the trains, that is {running} running."
    figure = " / ".join(number(round_minutes(s)) for s, _ in sides) or "0"
    unit = f"train-minutes {' / '.join(way for _, way in sides)}"
    return Finding("cost", "The cost", figure, unit, said)


def _who_pays(result: Result) -> Finding | None:
    journeys, gap = result.journeys, widest_growth(result)
    said = " ".join(_payers(result))
    if journeys and journeys.later:
        tally = Tally(journeys)
        figure, unit = tally.figure(journeys.later.riders), f"{tally.noun} arrive later"
    elif journeys:
        worse = journeys.pairs_worse_without_margin or journeys.pairs_worse
        figure, unit = number(worse), "pairs must leave earlier"
    elif gap:
        figure, unit = signed(gap.plan_s - gap.today_s, duration), "between trains"
    else:
        return None
    return Finding("payers", "Who pays", figure, unit, said, is_bad=figure not in ("0", "0%"))


def _payers(result: Result) -> Iterator[str]:
    if journeys := result.journeys:
        yield from journey_words.arrivals(journeys)
        yield journey_words.leaving_earlier(result, journeys)
    if gap := widest_growth(result):
        yield (
            f"The gap between trains grows most on {gap.line} at {gap.station}: "
            f"from {duration(gap.today_s)} to {duration(gap.plan_s)}."
        )


def _closing(result: Result) -> Finding:
    """Night work waits for the very last train."""
    lines = closings(result)
    plan, today = max(each.plan for each in lines), max(each.today for each in lines)
    on_service_day = clock_for((plan, today))

    def clock(time: int) -> str:
        """A board does not count the hours on past midnight."""
        return on_service_day(time % DAY_S)

    change = "as today" if plan == today else f"against {clock(today)} today"
    said = [f"The last trains finish at {clock(plan)}, {change}."]
    for way in (1, -1):
        if moved := [each for each in lines if way * each.shift_s > 0]:
            most = max(moved, key=lambda each: abs(each.shift_s))
            change, count = shift(most.shift_s), len(moved)
            several = f"{count:,} lines close up to {change}, {most.line} the most."
            said.append(several if count > 1 else f"{most.line} closes {change}.")
    return Finding("closing", "The close", clock(plan), "the last arrival", " ".join(said))


def _late_night(result: Result, journeys: Journeys) -> Finding | None:
    if not (nights := result.late_nights):
        return None
    heading, assumed = "A late night", late_words.assumption(nights)
    if not late_words.is_modelled(nights):
        return Finding("late", heading, "–", "not tried", assumed)
    tally = Tally(journeys)
    figure, unit = tally.figure(nights.stranded), f"{tally.noun} stranded"
    said = late_words.late_night(nights, tally)
    return Finding(
        "late", heading, figure, unit, said, assumed, nights.stranded > nights.stranded_today
    )
