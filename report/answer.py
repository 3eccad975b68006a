"""What a result achieves and how sure that is, in sentences."""

from math import ceil, floor, fsum

from report import journey_words
from report.wording import Stress, duration, is_missed, number, plural, unit
from schemas.request import Model, Request
from schemas.result import Result, StopReason
from schemas.sentences import listed

_ENDINGS = {
    StopReason.OPTIMAL: "until the proof was complete",
    StopReason.TIME_LIMIT: "until the time limit",
    StopReason.GENERATIONS: "to its last generation",
    StopReason.CANCELLED: "until it was cancelled",
    StopReason.CHECKED: "and searched for no other plan",
}


def title(result: Result, request: Request) -> str | None:
    """An import's remark on flows is left out where the goal does not count transfers."""
    return request.plain_name if result.model is Model.JOURNEYS else result.name


def answer(result: Result, stress: Stress = str) -> str:
    if result.model is Model.JOURNEYS and result.journeys:
        return journey_words.headline(result, result.journeys, stress)
    return _connects(result, stress)


def _connects(result: Result, stress: Stress) -> str:
    figures, plan = result.passengers, "Your plan" if result.is_check else "The plan"
    total = plural(figures.total, unit(result), stress)
    made = f"{plan} connects {stress(number(figures.connected))} of {total}"
    if figures.current is None:
        return f"{made}."
    gain = figures.connected - figures.current
    if number(abs(gain)) == "0":
        return f"{made}, the same as today."
    share = f" ({gain / figures.current:+.1%})" if figures.current else ""
    change = stress(f"{number(abs(gain))} {'more' if gain > 0 else 'fewer'}")
    return f"{made}, against {stress(number(figures.current))} today: {change}{share}."


def verdict(result: Result) -> str:
    """How good the plan is proven to be; for a check, whether it keeps the rules."""
    if result.is_check:
        if not result.violations:
            return "Your plan keeps every rule. It was scored as it stands, with no search."
        broken = plural(len(result.violations), "rule")
        return f"Your plan cannot run as it stands: it breaks {broken}."
    if result.model is Model.JOURNEYS and result.journeys:
        return journey_words.proof(result, result.journeys.even_demand)
    rival = "order of trains" if result.model is Model.SCHEME else "timetable within the limits"
    if result.optimal:
        return f"This is proven best: no {rival} connects more."
    connected, bound = result.passengers.connected, result.passengers.upper_bound
    said = f"This is not proven best, but no {rival} connects more than {number(bound)}"
    if not connected:
        return f"{said}."
    # Rounded against the plan, since they are promises.
    said += f": at most {ceil(1_000 * (bound / connected - 1)) / 10:g}% more."
    today = result.passengers.current
    if result.model is Model.SCHEME or today is None or connected <= today:
        return said
    share = floor(100 * (connected - today) / (bound - today))
    return f"{said} The plan has at least {share}% of the possible gain."


def movement(result: Result) -> str | None:
    changes, timetable = result.changes, result.timetable
    if changes is None or timetable is None:
        return None
    if not changes.trains_changed:
        return "No train moves." if result.only_moves else "No train changes."
    todays = plural(sum(not train.extra for train in timetable), "last train")
    moves = f"moves {changes.trains_moved:,} of {todays} by at most {duration(changes.max_shift_s)}"
    if result.model is Model.SCHEME:
        made = fsum(row.passengers for row in result.transfers if not is_missed(row))
        return f"Its timetable {moves}, and by the clock connects {plural(made, unit(result))}."
    kinds = (
        (changes.trains_cancelled, f"cancels {plural(changes.trains_cancelled, 'train')}"),
        (changes.trains_added, f"adds {plural(changes.trains_added, 'train')}"),
        (changes.trains_moved, moves),
    )
    does = listed(words for count, words in kinds if count)
    if result.model is Model.TIMETABLE:
        does += f", which gains {plural(len(changes.gained), 'connection')}"
        does += f" and loses {len(changes.lost):,}" if changes.lost else " and loses none"
    room = sum(bool(train.makes_room and train.is_moved) for train in timetable)
    those = "those" if changes.trains_moved == changes.trains_changed else "the moved"
    apart = f" Of {those} trains, {room:,} move{'s' * (room == 1)} only to make room."
    return f"{'Your' if result.is_check else 'The'} plan {does}.{apart if room else ''}"


def run(result: Result) -> str:
    what = f"Model {result.model}, algorithm {result.algorithm}, seed {result.seed}"
    return f"{what}: ran for {result.seconds:.2f} s, {_ENDINGS[result.stop_reason]}."
