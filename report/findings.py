"""What a board asks of a plan, for the report's first screen, the terminal and the workbook."""

from collections.abc import Iterator
from typing import NamedTuple

from report import answer, journey_words, late_words, notice, service_words, start_words
from report.closing import closings, last_arrivals, widest_growth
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
from schemas.sentences import listed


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
    has_changes, journeys = result.changes.trains_changed, result.journeys
    found = [
        _gain(result, journeys) if journeys and has_changes else None,
        _cost(result),
        _who_pays(result) if has_changes else None,
        _closing(result),
        _late_night(result, journeys) if journeys else None,
        _start(result),
    ]
    return [each for each in found if each]


def _gain(result: Result, journeys: Journeys) -> Finding:
    gain, is_loss = journeys.home - journeys.current, journey_words.is_loss(journeys)
    heading = "The loss" if is_loss else "The gain"
    figure, unit = Tally(journeys).signed(gain), "riders home"
    if journeys.even_demand:
        figure, unit = signed(journeys.mean_later_s, duration), "on the latest departure"
    said = [*journey_words.gain(journeys), *journey_words.sources(result, journeys)]
    is_cut = is_loss or any(train.is_cancelled for train in result.timetable or ())
    if is_cut and journeys.riders_lost:
        said.insert(0, journey_words.no_longer_home(journeys))
    # The headline of a plan for transfers does not tell this.
    if result.model is not Model.JOURNEYS or not said:
        said.insert(0, sentence(journey_words.outcome(journeys)))
    if result.model is not Model.JOURNEYS:
        heading = "Whole journeys"
    return Finding("gain", heading, figure, unit, " ".join(said), is_bad=is_loss)


def _cost(result: Result) -> Finding:
    added_s, later_s, earlier_s = result.added_s, result.later_s, result.earlier_s
    kinds = (added_s, "added"), (later_s, "later"), (earlier_s, "earlier")
    sides = [(seconds, way) for seconds, way in kinds if seconds]
    said = answer.movement(result) or ""
    if sides:
        running = listed(f"{minutes(s)} of {way}" for s, way in sides)
        said += f" Added up over the trains, that is {running} running."
    if round(spent_s := result.total_delay_s) != added_s + later_s - earlier_s:
        said += f" At each train's own cost, it counts as {signed(spent_s, minutes, plus='')}."
    figure = " / ".join(number(round_minutes(s)) for s, _ in sides) or "0"
    unit = f"train-minutes {' / '.join(way for _, way in sides)}"
    if not sides and (cancelled := result.changes and result.changes.trains_cancelled):
        figure, unit = number(cancelled), "cancelled"
    return Finding("cost", "The cost", figure, unit, said, service_words.gap_advice(result))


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


def _closing(result: Result) -> Finding | None:
    """Night work waits for the very last train."""
    if not (ends := last_arrivals(result)):
        return None
    lines, (today, plan), on_service_day = closings(result), ends, clock_for(ends)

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
    if unserved := [each.line for each in lines if each.plan is None and each.is_changed]:
        said.append(f"No late train is left on {listed(unserved)}.")
    said += filter(None, [notice.extent(result)])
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


def _start(result: Result) -> Finding | None:
    if not (start := result.started_from):
        return None
    figure, unit = start_words.improvement(result, start)
    said = " ".join(start_words.told(result, start))
    return Finding("start", "Your plan", figure, f"{unit} against yours", said)
