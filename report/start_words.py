"""What a search made of the planner's own plan, in sentences."""

from collections.abc import Callable, Iterator

from report.rules import RULE_NAMES
from report.wording import Tally, minutes, number, plural, signed, unit
from schemas.request import Model
from schemas.result import Result, StartingPlan
from schemas.sentences import listed


def improvement(result: Result, start: StartingPlan) -> tuple[str, str]:
    """The figure and its unit."""
    spell, counted = _measure(result)
    return signed(round(result.passengers.connected - start.connected, 6), spell), counted


def told(result: Result, start: StartingPlan) -> Iterator[str]:
    (spell, counted), figures = _measure(result), result.passengers
    yours, found = (
        signed(round(each - (figures.current or 0), 6), spell)
        for each in (start.connected, figures.connected)
    )
    spent, spends = (
        signed(s, minutes, plus="") for s in (start.total_delay_s, result.total_delay_s)
    )
    yield f"Against today, the plan that you gave scores {yours} {counted}, at a cost of {spent}."
    if start.mended:
        kinds = listed(dict.fromkeys(RULE_NAMES[each.rule].lower() for each in start.mended))
        yield f"It breaks {plural(len(start.mended), 'rule')} ({kinds}), which this plan keeps."
    if start.changed:
        trains = listed(f"{each.line} ({each.direction})" for each in start.changed)
        yield f"This one scores {found} for {spends}, and differs from yours in {trains}."
    else:
        yield "It keeps every rule, and the search left it as it is."


def _measure(result: Result) -> tuple[Callable[[float], str], str]:
    if result.model is not Model.JOURNEYS or not result.journeys:
        return number, f"{unit(result)}s connected"
    tally = Tally(result.journeys)
    return tally.figure, "of journeys" if result.journeys.even_demand else "riders home"
