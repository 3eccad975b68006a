"""A planner's own plan, scored against today, with every rule that it breaks."""

from dataclasses import replace

from schemas.clock import format_time
from schemas.request import Model, Request, Times
from schemas.result import EarlierJourney, Journeys, Rule, TrainName, Violation
from solver.crowding import crowding_warnings
from solver.journeys.evening import Evening
from solver.outcome import Outcome, timed_outcome
from solver.violations import violations


def check(request: Request) -> Outcome:
    plan = request.proposal or tuple(Times(at.arrivals, at.departures) for at in request.trains)
    outcome, broken = timed_outcome(request, plan), violations(request, plan)
    if request.demand:
        outcome = Evening(request).with_journeys(outcome, plan)
    keeps_journeys = request.options.keep_current and request.options.model is Model.JOURNEYS
    if keeps_journeys and outcome.journeys:
        broken += _unkept(outcome.journeys)
    return replace(outcome, violations=tuple(broken), warnings=crowding_warnings(request, plan))


def _unkept(journeys: Journeys) -> list[Violation]:
    """One for each change that breaks, and one for the pairs whose first train leaves earlier."""
    worst: dict[object, EarlierJourney] = {}
    for journey in journeys.earlier:
        worst.setdefault(journey.broken, journey)
    return [_violation(journey, journeys.pairs_worse) for journey in worst.values()]


def _violation(journey: EarlierJourney, pairs_worse: int) -> Violation:
    now = (
        "can no longer be made"
        if journey.plan is None
        else f"starts at {format_time(journey.plan)}"
    )
    detail = (
        f"The last journey from {journey.origin} to {journey.destination}, today at "
        f"{format_time(journey.today)}, {now}"
    )
    count = f"Pairs worse off in all: {pairs_worse:,}."
    if not (change := journey.broken):
        return Violation(Rule.KEEP_CURRENT, (), journey.origin, f"{detail}. {count}")
    trains = (
        TrainName(change.from_line, change.from_train),
        TrainName(change.to_line, change.to_train),
    )
    why = f"its change at {change.station} is missed by {change.missed_by_s} s"
    return Violation(Rule.KEEP_CURRENT, trains, change.station, f"{detail}: {why}. {count}")
