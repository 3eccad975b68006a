"""A planner's own plan, scored against today, with every rule that it breaks."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from schemas.messages import Message
from schemas.request import Algorithm, Model, Request, Times
from schemas.result import EarlierJourney, Rule, StartingPlan, TrainName, Violation
from solver.crowding import crowding_warnings
from solver.journeys.routing.earlier import worst_by_cause
from solver.journeys.routing.evening import Evening
from solver.outcome import Outcome, timed_outcome, total_delay_s
from solver.violations import violations


def check(request: Request, must_stop: Callable[[], bool] = lambda: False) -> Outcome:
    plan = request.proposal or request.today
    outcome, broken = timed_outcome(request, plan), violations(request, plan)
    if request.demand:
        evening = Evening(request)
        outcome = evening.with_journeys(outcome, plan, must_stop)
        broken += _unkept(request, evening, plan)
    warnings = crowding_warnings(request, plan) + outcome.warnings
    return replace(outcome, violations=tuple(broken), warnings=warnings)


def starting_plan(request: Request, found: Outcome) -> StartingPlan | None:
    """What a search's proposal scores, and how the plan that was `found` differs from it."""
    plan = request.proposal
    if not plan or plan == request.today or request.options.algorithm is Algorithm.CHECK:
        return None
    broken = violations(request, plan)
    if request.options.model is Model.JOURNEYS:
        evening = Evening(request)
        home = float(evening.riders.home(evening.routes(plan).latest).sum())
        connected = min(home, request.total_riders)
        broken += _unkept(request, evening, plan)
    else:
        connected = timed_outcome(request, plan).connected
    trains = zip(found.timetable or (), plan, strict=True)
    changed = (TrainName(at.line, at.direction) for at, times in trains if at.times != times)
    return StartingPlan(connected, total_delay_s(request, plan), tuple(broken), tuple(changed))


def _unkept(request: Request, evening: Evening, plan: Sequence[Times]) -> list[Violation]:
    """One for each missed change and cancelled train, and one for earlier first trains."""
    if not (request.options.keep_current and request.options.model is Model.JOURNEYS):
        return []
    worst: dict[object, Violation] = {}
    for night in dict.fromkeys((evening, evening.without_margin)):
        pairs, listed = worst_by_cause(request, night.riders, night.today, night.routes(plan))
        for journey in listed:
            found = _violation(journey, pairs, night is not evening)
            where = journey.broken and (journey.broken.station, journey.broken.to_station)
            worst.setdefault((found.trains, where), found)
    return list(worst.values())


def _violation(journey: EarlierJourney, pairs_worse: int, without_margin: bool) -> Violation:
    pair = {key: getattr(journey, key) for key in ("origin", "destination", "today", "plan")}
    message = Message(
        "journey_earlier", pairs_worse=pairs_worse, without_margin=without_margin or None, **pair
    )
    if idle := journey.cancelled:
        message = message.but(cancelled=f"{idle.line} ({idle.direction})")
        return Violation(Rule.KEEP_CURRENT, (idle,), journey.origin, message)
    if not (change := journey.broken):
        return Violation(Rule.KEEP_CURRENT, (), journey.origin, message)
    trains = (
        TrainName(change.from_line, change.from_train),
        TrainName(change.to_line, change.to_train),
    )
    message = message.but(station=change.station, missed_s=change.missed_by_s)
    return Violation(Rule.KEEP_CURRENT, trains, change.station, message)
