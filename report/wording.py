"""A result in words, the same on the command line and in the report."""

import re
from collections import Counter
from math import ceil, fsum

from schemas.faults import listed
from schemas.result import Result, StopReason, TransferOutcome

_ENDINGS = {
    StopReason.OPTIMAL: "until the proof was complete",
    StopReason.TIME_LIMIT: "until the time limit",
    StopReason.GENERATIONS: "to its last generation",
    StopReason.CANCELLED: "until it was cancelled",
}


def number(passengers: float) -> str:
    return f"{passengers:,.2f}".rstrip("0").rstrip(".")


def plural(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def duration(seconds: int) -> str:
    hours, rest = divmod(abs(seconds), 3_600)
    parts = zip((hours, *divmod(rest, 60)), ("h", "min", "s"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"


def unit(result: Result) -> str:
    """What the figures count. Where every flow is 1, they are not numbers of people."""
    is_count = len(result.transfers) > 1 and all(row.passengers == 1 for row in result.transfers)
    return "transfer" if is_count else "passenger"


def answer(result: Result) -> str:
    figures = result.passengers
    made = f"The plan connects {number(figures.connected)} of {plural(figures.total, unit(result))}"
    if figures.current is None:
        return f"{made}."
    gain = figures.connected - figures.current
    if number(abs(gain)) == "0":
        return f"{made}, the same as today."
    share = f" ({gain / figures.current:+.1%})" if figures.current else ""
    change = f"{number(abs(gain))} {'more' if gain > 0 else 'fewer'}{share}"
    return f"{made}, against {number(figures.current)} today: {change}."


def proof(result: Result) -> str:
    rival = "order of trains" if result.model == "scheme" else "timetable within the limits"
    if result.optimal:
        return f"This is proven best: no {rival} connects more."
    connected, bound = result.passengers.connected, result.passengers.upper_bound
    verdict = f"This is not proven best, but no {rival} connects more than {number(bound)}"
    if not connected:
        return f"{verdict}."
    # Rounded up, since it is a promise.
    return f"{verdict}: at most {ceil(1_000 * (bound / connected - 1)) / 10:g}% more."


def limits(result: Result) -> str:
    """What the plan was allowed to do."""
    if result.model == "scheme" or not result.timetable:
        return (
            "A scheme sets which train comes first at each interchange, whatever delay that takes."
        )
    (usual, count), *_ = Counter(train.limits for train in result.timetable).most_common(1)
    freedoms = [
        text.format(duration(seconds))
        for seconds, text in (
            (usual.max_delay_s, "run up to {} later"),
            (usual.max_advance_s, "run up to {} earlier"),
            (usual.max_hold_s, "be held up to {} at a stop"),
        )
        if seconds
    ]
    others = len(result.timetable) - count
    exceptions = f" Other limits apply to {plural(others, 'train')}." if others else ""
    return f"The limits: a train may {listed(freedoms) or 'not move'}.{exceptions}"


def movement(result: Result) -> str | None:
    changes = result.changes
    if changes is None or result.timetable is None:
        return None
    if not changes.trains_moved:
        return "No train moves."
    trains = f"{changes.trains_moved:,} of {plural(len(result.timetable), 'last train')}"
    moves = f"moves {trains} by at most {duration(changes.max_shift_s)}"
    if result.model == "scheme":
        made = fsum(row.passengers for row in result.transfers if not is_missed(row))
        return f"Its timetable {moves}, and by the clock connects {plural(made, unit(result))}."
    gains = f"gains {plural(len(changes.gained), 'connection')} and loses {len(changes.lost):,}"
    return f"It {moves}, which {gains}."


def is_missed(row: TransferOutcome) -> bool:
    """A scheme's timetable can happen to make a transfer that its order does not count."""
    return not row.connected and (row.slack_s is None or row.slack_s < 0)


def run(result: Result) -> str:
    what = f"Model {result.model}, algorithm {result.algorithm}, seed {result.seed}"
    return f"{what}: ran for {result.seconds:.2f} s, {_ENDINGS[result.stop_reason]}."


def summary(result: Result) -> str:
    lines = [
        result.name,
        answer(result),
        proof(result),
        limits(result),
        movement(result),
        run(result),
    ]
    return "\n".join([*filter(None, lines), *(f"Warning: {each}" for each in result.warnings)])


def natural(name: str) -> list[tuple[int, str]]:
    """A sort key that puts line 2 before line 10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(part) if nth % 2 else 0, part) for nth, part in enumerate(parts)]
