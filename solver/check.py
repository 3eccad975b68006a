"""A planner's own plan, scored against today, with every rule that it breaks."""

from collections.abc import Callable
from dataclasses import replace

from schemas.messages import Message
from schemas.request import Model, Request, Times
from schemas.result import EarlierJourney, Journeys, Rule, TrainName, Violation
from solver.crowding import crowding_warnings
from solver.journeys.routing.evening import Evening
from solver.outcome import Outcome, timed_outcome
from solver.violations import violations


def check(request: Request, must_stop: Callable[[], bool] = lambda: False) -> Outcome:
    plan = request.proposal or tuple(Times(at.arrivals, at.departures) for at in request.trains)
    outcome, broken = timed_outcome(request, plan), violations(request, plan)
    if request.demand:
        outcome = Evening(request).with_journeys(outcome, plan, must_stop)
    keeps_journeys = request.options.keep_current and request.options.model is Model.JOURNEYS
    if keeps_journeys and outcome.journeys:
        broken += _unkept(outcome.journeys)
    warnings = crowding_warnings(request, plan) + outcome.warnings
    return replace(outcome, violations=tuple(broken), warnings=warnings)


def _unkept(journeys: Journeys) -> list[Violation]:
    """One for each change that breaks, and one for the pairs whose first train leaves earlier."""
    worst: dict[object, EarlierJourney] = {}
    for journey in journeys.earlier:
        worst.setdefault(journey.broken, journey)
    return [_violation(journey, journeys.pairs_worse) for journey in worst.values()]


def _violation(journey: EarlierJourney, pairs_worse: int) -> Violation:
    pair = {key: getattr(journey, key) for key in ("origin", "destination", "today", "plan")}
    message = Message("journey_earlier", pairs_worse=pairs_worse, **pair)
    if not (change := journey.broken):
        return Violation(Rule.KEEP_CURRENT, (), journey.origin, message)
    trains = (
        TrainName(change.from_line, change.from_train),
        TrainName(change.to_line, change.to_train),
    )
    message = message.but(station=change.station, missed_s=change.missed_by_s)
    return Violation(Rule.KEEP_CURRENT, trains, change.station, message)
