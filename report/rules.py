"""The rules that a plan was held to, and those that it could not be, in sentences."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

from report.wording import clock_for, duration, is_missed, number, plural
from schemas.clock import train_minutes
from schemas.messages import Message
from schemas.request import Limits, Model, Request
from schemas.result import PlannedTrain, Result, Rule, StopReason, Violation
from schemas.sentences import Level, listed

_SCHEME = (
    "A scheme sets which train comes first at each interchange, whatever delay that takes.",
    "Its timetable need not keep headways or turnarounds.",
)
RULE_NAMES = {
    Rule.HEADWAY: "Headway",
    Rule.TURNAROUND: "Turnaround",
    Rule.THROUGH_RUN: "Through run",
    Rule.NO_VEHICLE: "No vehicle",
    Rule.GAP: "Longest gap",
    Rule.RUNNING_TIME: "Running time",
    Rule.DWELL: "Dwell",
    Rule.CURFEW: "Curfew",
    Rule.MAX_DELAY: "Most delay",
    Rule.MAX_ADVANCE: "Most advance",
    Rule.MAX_HOLD: "Longest hold",
    Rule.STEP: "Step",
    Rule.CANCELLED: "Cancelling",
    Rule.BUDGET: "Budget",
    Rule.TRAINS_CHANGED: "Trains changed",
    Rule.REQUIRED_TRANSFER: "Required transfer",
    Rule.KEEP_CURRENT: "Kept from today",
}
PROMISES = {
    Model.JOURNEYS: (
        "No pair of stations with demand may get an earlier latest departure, "
        "though riders may arrive later."
    ),
    Model.TIMETABLE: (
        "Every transfer between last trains that connects today must still connect, "
        "though a whole journey may be lost."
    ),
}
"""What `keep_current` keeps for each goal, and what it does not."""


def kept(result: Result, request: Request) -> list[str]:
    if result.model is Model.SCHEME or not result.timetable:
        return list(_SCHEME[: 2 if result.timetable else 1])
    return [*_limits(result.timetable), *_for_riders(result, request), *_separations(request)]


def warnings(result: Result, request: Request) -> list[Message]:
    imported = [
        _restated(each) for each in result.import_notes or () if each.level is Level.WARNING
    ]
    return [*imported, *result.warnings, *_left_open(result, request)]


def doubt_of_demand(result: Result) -> Message | None:
    """The one warning that belongs beside the headline, since it puts the riders in doubt."""
    notes = map(_restated, result.import_notes or ()) if result.journeys else ()
    return next((each for each in notes if each.code == "demand_in_doubt"), None)


def _restated(note: Message) -> Message:
    """An import tells its check after its assumption. In a result it must stand alone."""
    return Message("demand_in_doubt", **note.facts) if note.code == "demand_check_failed" else note


def _left_open(result: Result, request: Request) -> Iterator[Message]:
    """What the request does not settle, so that the planner must see to it."""
    if result.model is Model.SCHEME or not result.timetable:
        return
    planned = zip(request.trains, result.timetable, strict=True)
    moved = [train for train, plan in planned if plan.is_changed and plan.runs]
    if any(train.is_cancelled for train in result.timetable) and not moved:
        return
    if not moved:
        if any(each.code == "no_time_to_search" for each in result.warnings):
            return
        # A robust search always takes its whole time.
        if result.is_robust and result.stop_reason is StopReason.TIME_LIMIT:
            yield Message("nothing_found_for_late_nights")
        elif result.stop_reason is StopReason.TIME_LIMIT:
            yield Message("nothing_found_in_time")
        elif _lacks_holds(result, result.timetable):
            yield Message("no_holds_allowed")
        return
    if result.model is Model.JOURNEYS and request.max_total_delay_s is None and not result.is_check:
        yield Message("no_budget_set")
    if not any(any(train.platforms) for train in request.all_trains):
        yield Message("no_platforms_given")
    elif loose := [train.label for train in moved if not any(train.platforms)]:
        yield Message("moved_without_platforms", trains=loose)


def _lacks_holds(result: Result, timetable: tuple[PlannedTrain, ...]) -> bool:
    """Whether transfers stay missed although trains may move, though only as a whole."""
    return (
        result.model is Model.TIMETABLE
        and result.optimal
        and any(map(is_missed, result.transfers))
        and not all(train.limits.is_frozen for train in timetable)
        and not any(train.limits.max_hold_s for train in timetable)
    )


def freedom(limits: Limits) -> str:
    """What a train may do, to follow "may"."""
    freedoms = [
        text.format(duration(seconds))
        for seconds, text in (
            (limits.max_delay_s, "run up to {} later"),
            (limits.max_advance_s, "run up to {} earlier"),
        )
        if seconds
    ]
    if freedoms and limits.max_hold_s:
        freedoms.append(f"be held up to {duration(limits.max_hold_s)} at a stop")
    said = listed(freedoms) or "not move"
    if freedoms and limits.step_s > 1:
        said += f", in steps of {duration(limits.step_s)}"
    if limits.may_cancel:
        said += f", {'or' if freedoms else 'but may'} be cancelled"
    if (curfew := limits.latest_arrival) is not None:
        said += f", and must reach its last stop by {clock_for([curfew])(curfew)}"
    if limits.max_gap_s is not None:
        said += f", with a gap before it of at most {duration(limits.max_gap_s)} or today's"
    if limits.cost != 1:
        said += f"; each of its minutes costs {number(limits.cost)}"
    return said


def exceptions(timetable: tuple[PlannedTrain, ...]) -> dict[str, list[str]]:
    """The trains whose limits are not the usual ones, by what they may do."""
    _, others = _by_limits(timetable, lambda own, _: freedom(own))
    return {own: names(alike, timetable) for own, alike in others.items()}


def names(trains: list[PlannedTrain], timetable: tuple[PlannedTrain, ...]) -> list[str]:
    """A line stands for its trains where all of them are meant."""
    meant, every = (Counter(train.line for train in each) for each in (trains, timetable))
    named = (
        each.line if meant[each.line] == every[each.line] else f"{each.line} ({each.direction})"
        for each in trains
    )
    return list(dict.fromkeys(named))


def in_words(violation: Violation) -> tuple[str, str]:
    return RULE_NAMES[violation.rule], violation.message.for_planner()


def in_effect(limits: Limits) -> Limits:
    """Without what makes no difference to a frozen train, so that all of those are alike."""
    return replace(limits, max_hold_s=0, step_s=1) if limits.is_frozen else limits


def _by_limits(
    timetable: tuple[PlannedTrain, ...], heading: Callable[[Limits, Limits], str]
) -> tuple[Limits, dict[str, list[PlannedTrain]]]:
    """The usual limits, and the trains with others, under a heading for theirs and the usual."""
    usual = Counter(train.limits for train in timetable).most_common(1)[0][0]
    others: dict[str, list[PlannedTrain]] = {}
    for train in timetable:
        if in_effect(train.limits) != in_effect(usual):
            others.setdefault(heading(train.limits, usual), []).append(train)
    return usual, others


def _limits(timetable: tuple[PlannedTrain, ...]) -> Iterator[str]:
    usual, others = _by_limits(timetable, _what_applies)
    yield f"A train may {freedom(usual)}."
    for kind, trains in others.items():
        yield f"{kind} to {plural(len(trains), 'train')}: {listed(names(trains, timetable))}."


def _what_applies(own: Limits, usual: Limits) -> str:
    if own.latest_arrival != usual.latest_arrival and own.latest_arrival is not None:
        if replace(own, latest_arrival=usual.latest_arrival, may_cancel=usual.may_cancel) == usual:
            return f"A curfew{', with leave to cancel,' * own.may_cancel} applies"
    elif own.may_cancel and replace(own, may_cancel=False) == usual:
        return "Leave to cancel applies"
    elif replace(own, cost=usual.cost) == usual:
        return f"A cost of {number(own.cost)} for each minute applies"
    return "A freeze applies" if own.is_frozen else "Other limits apply"


def _for_riders(result: Result, request: Request) -> Iterator[str]:
    if (budget_s := request.max_total_delay_s) is not None:
        amount = train_minutes(budget_s)
        net = ", less any earlier running" if result.earlier_s else ""
        kind = "later or added" if request.extras else "later"
        yield (
            f"The budget is {amount} of {kind} running in all{net}."
            if budget_s >= 0
            else f"In all, the trains must end {amount} earlier."
        )
    if extras := len(request.extras):
        yield f"{plural(extras, 'extra train')} may be added."
    if (most := request.max_trains_changed) is not None:
        yield f"At most {plural(most, 'train')} may change."
    if request.options.keep_current:
        yield PROMISES[result.model]
    if result.is_robust:
        yield "The plan was chosen for late nights: the most journeys made, less those stranded."
    if required := sum(transfer.required for transfer in request.transfers):
        yield f"The plan must make {plural(required, 'required transfer')}."
    if request.margin_s:
        yield f"Every walk has a margin of {duration(request.margin_s)}, today and in the plan."


def _separations(request: Request) -> Iterator[str]:
    trains = request.all_trains
    gaps = []
    if any(any(train.platforms) for train in trains):
        headway = duration(request.min_headway_s)
        gaps.append(f"at a platform keep their order and {headway} between them")
    if any(train.follows and not train.follows.through for train in trains):
        gaps.append(f"get {duration(request.min_turnaround_s)} to turn round")
    if gaps:
        yield f"Trains {', and '.join(gaps)}, or today's gap where that is less."
    if any(train.follows and train.follows.through for train in trains):
        yield "A through run moves as one train."
    if gaps and not any(train.follows for train in trains):
        yield "Nothing says which vehicle runs which train, so no turnaround is kept."
