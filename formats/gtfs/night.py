"""Where one night ends and the next day begins, whichever day a feed lists a trip under."""

from collections.abc import Iterator, Mapping, Set

from schemas.clock import DAY_S, HOUR_S, SERVICE_DAY_STARTS_S
from schemas.messages import Notes

Starts = Mapping[str, list[range]]
"""A day's starts, by route."""

_SHORTEST_CLOSURE_S = 1.5 * HOUR_S
LATEST_CLOSING_S = 3 * HOUR_S
_EARLIEST_OPENING_S = DAY_S + 2 * HOUR_S


def closing_times(day: Starts) -> dict[str, int]:
    """For routes that list 00:30 under the next day: the last such start before they close."""
    return {
        route: closes
        for route, starts in day.items()
        for closes, _ in _closures(starts, 2 * DAY_S)
        if closes < LATEST_CLOSING_S
    }


def morning_starts(today: Starts, tomorrow: Starts) -> dict[str, int]:
    """For routes that list 04:45 as 28:45 of the day before: when they open again.

    That is after a closure, if it ends at 04:00 or later, or if none longer is still to come.
    """
    opens: dict[str, int] = {}
    has_a_day = any(each[0] < DAY_S for starts in today.values() for each in starts)
    for route, starts in today.items():
        by_day = [each[0] for each in tomorrow.get(route, starts) if each[0] >= LATEST_CLOSING_S]
        closures = list(_closures(starts, DAY_S + min(by_day, default=DAY_S)))
        for at, (closes, resumes) in enumerate(closures):
            is_longest = all(end - start < resumes - closes for start, end in closures[at + 1 :])
            is_after_dawn = has_a_day and resumes >= DAY_S + SERVICE_DAY_STARTS_S
            if is_after_dawn or (closes and is_longest and resumes >= _EARLIEST_OPENING_S):
                opens.setdefault(route, resumes)
    return opens


def note_nights(
    routes: Set[str], last_night: dict[str, int], tonight: dict[str, int], notes: Notes
) -> None:
    if any(tonight.values()):
        notes.add("small_hours_kept")
    if any(latest and not tonight.get(route) for route, latest in last_night.items()):
        notes.add("small_hours_left_out")
    if never_closing := routes - last_night.keys():
        notes.add("all_night_routes", count=len(never_closing))


def _closures(starts: list[range], end: int) -> Iterator[tuple[int, int]]:
    """The long gaps between midnight, these starts and `end`."""
    latest = 0
    for first, last in sorted([*((each[0], each[-1]) for each in starts), (end, end)]):
        if first - latest >= _SHORTEST_CLOSURE_S:
            yield latest, first
        latest = max(latest, last)
