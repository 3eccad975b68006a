"""A planner's own plan, scored against today, with every rule that it breaks."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from schemas.messages import Message
from schemas.request import Model, Request, Times
from schemas.result import EarlierJourney, Rule, TrainName, Violation
from solver.crowding import crowding_warnings
from solver.journeys.routing.evening import Evening
from solver.outcome import Outcome, timed_outcome
from solver.violations import violations


def check(request: Request, must_stop: Callable[[], bool] = lambda: False) -> Outcome:
    plan = request.proposal or request.today
    outcome, broken = timed_outcome(request, plan), violations(request, plan)
    if request.demand:
        evening = Evening(request)
        outcome = evening.with_journeys(outcome, plan, must_stop)
        if request.options.keep_current and request.options.model is Model.JOURNEYS:
            broken += _unkept(evening, outcome, plan)
    warnings = crowding_warnings(request, plan) + outcome.warnings
    return replace(outcome, violations=tuple(broken), warnings=warnings)


def _unkept(evening: Evening, outcome: Outcome, plan: Sequence[Times]) -> list[Violation]:
    """One for each change that breaks, and one for the pairs whose first train leaves earlier."""
    journeys = outcome.journeys
    assert journeys
    found = [_violation(each, journeys.pairs_worse, False) for each in journeys.earlier]
    if journeys.pairs_worse_without_margin:
        pairs, listed = evening.without_margin.worse_off(plan)
        found += [_violation(each, pairs, True) for each in listed]
    worst: dict[object, Violation] = {}
    for each in found:
        worst.setdefault(each.trains and (each.trains, each.station), each)
    return list(worst.values())


def _violation(journey: EarlierJourney, pairs_worse: int, without_margin: bool) -> Violation:
    pair = {key: getattr(journey, key) for key in ("origin", "destination", "today", "plan")}
    message = Message(
        "journey_earlier", pairs_worse=pairs_worse, without_margin=without_margin or None, **pair
    )
    if not (change := journey.broken):
        return Violation(Rule.KEEP_CURRENT, (), journey.origin, message)
    trains = (
        TrainName(change.from_line, change.from_train),
        TrainName(change.to_line, change.to_train),
    )
    message = message.but(station=change.station, missed_s=change.missed_by_s)
    return Violation(Rule.KEEP_CURRENT, trains, change.station, message)
