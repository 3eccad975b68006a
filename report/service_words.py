"""The trains that a plan adds and cancels, and those that the gap holds back, in sentences."""

from collections.abc import Iterator

from report.wording import Stress, clock_for, natural, plural
from schemas.result import Result
from schemas.sentences import listed


def counts(result: Result, stress: Stress = str) -> list[str]:
    """Such as "2 trains added"."""
    if not (changes := result.changes):
        return []
    kinds = (changes.trains_cancelled, "cancelled"), (changes.trains_added, "added")
    return [f"{stress(plural(count, 'train'))} {kind}" for count, kind in kinds if count]


def trains(result: Result) -> Iterator[str]:
    changed = [each for each in result.timetable or () if each.is_added or each.is_cancelled]
    clock = clock_for(each.stops[0].departure for each in changed)
    for train in sorted(changed, key=lambda each: each.is_added):
        first = train.stops[0]
        run = f"{train.line} ({train.direction}), {clock(first.departure)} from {first.station}."
        if train.is_added:
            yield f"Added: {run}"
        elif train.vehicle_ends_at:
            yield f"Cancelled: {run} Its vehicle ends the night at {train.vehicle_ends_at}."
        else:
            yield f"Cancelled: {run}"


def gap_advice(result: Result) -> str:
    stopped = [train for train in result.timetable or () if train.at_gap_limit]
    if not stopped or result.is_check:
        return ""
    lines = listed(sorted({train.line for train in stopped}, key=natural))
    return (
        f"The limit on gaps keeps {plural(len(stopped), 'train')} of {lines} from running later. "
        "Freeing earlier trains to move, or adding one, would help."
    )
