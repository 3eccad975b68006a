"""From a listing's calls to its train's stops, in the order that it makes them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from formats.network.runs import Stop
from formats.timetable.listing import ListedCall, Listing, TimeCell
from formats.timetable.words import is_ring
from schemas.clock import HOUR_S, on_service_day
from schemas.messages import Message

_LONGEST_RUN_S = 6 * HOUR_S
_LEAST_FALL_AT_A_SPLICE_S = 10 * 60
_LONGEST_HOP_OF_A_RING_S = 15 * 60


class Placed(NamedTuple):
    parts: list[tuple[Stop, ...]]
    """Two if the times fall back on the way, where a column goes on with an earlier train."""
    calls: Sequence[ListedCall]
    """In calling order, with those that have no time."""
    is_reversed: bool = False


def place(listing: Listing) -> Placed | None:
    """None if it is refused."""
    calls = listing.calls
    timed = [call for call in calls if call.times]
    if not timed:
        return Placed([tuple(Stop(call.station, platform=call.platform) for call in calls)], calls)
    first, last = calls.index(timed[0]), calls.index(timed[-1])
    blanks = [
        call for call in calls[first:last] if not (call.times or call.is_marked or listing.may_skip)
    ]
    for call in blanks:
        listing.sheet.refuse(Message("untimed_stop"), *call.spot)
    # A train bound for the table's last station does not run up it.
    is_bound_down = _is_bound_for(listing, calls[-1]) and not _is_bound_for(listing, calls[0])
    ways = [calls] if is_bound_down else [calls, calls[::-1]]
    for most_parts in (1, 2) if listing.is_last else (1,):
        for way in ways:
            parts = _rising_parts(way)
            if len(parts) == most_parts and (found := _as_trains(listing, parts)):
                return None if blanks else Placed(found, way, way is not calls)
    _refuse(listing, min(ways, key=lambda way: len(_rising_parts(way))))
    return None


def _is_bound_for(listing: Listing, call: ListedCall) -> bool:
    return len(call.station) > 1 and call.station in listing.direction.partition(" from ")[0]


def _rising_parts(calls: list[ListedCall]) -> list[list[ListedCall]]:
    parts: list[list[ListedCall]] = []
    for call in (each for each in calls if each.times):
        if parts and _stops([parts[-1][-1], call]):
            parts[-1].append(call)
        else:
            parts.append([call])
    return parts


def _as_trains(listing: Listing, parts: list[list[ListedCall]]) -> list[tuple[Stop, ...]] | None:
    trains = [_stops(part) for part in parts]
    if not all(trains) or len(parts) == 1:
        return trains if all(trains) else None
    upper, lower = trains
    stations = [stop.station for stop in (*upper, *lower)]
    if len(set(stations)) < len(stations):
        return None
    # A ring's last train may start anywhere in the list, and go on from its end to its top.
    if 0 < upper[0].arrives - lower[-1].leaves <= _LONGEST_HOP_OF_A_RING_S:
        is_said = is_ring(f"{listing.line} {listing.direction}")
        return [_stops(parts[1] + parts[0])] if is_said else None
    falls_s = upper[-1].leaves - lower[0].arrives
    is_splice = (
        _LEAST_FALL_AT_A_SPLICE_S <= falls_s <= _LONGEST_RUN_S / 2 and min(map(len, trains)) > 1
    )
    # One wrong hour falls and rises again.
    is_steady = all(b.arrives - a.leaves < falls_s / 2 for t in trains for a, b in pairwise(t))
    return trains if is_splice and is_steady else None


def _stops(calls: list[ListedCall]) -> tuple[Stop, ...]:
    """Empty if the times do not rise."""
    previous: int | None = None
    stops = []
    for call in calls:
        times = []
        for time in call.times:
            if (previous := _next(time, previous)) is None:
                return ()
            times.append(previous)
        stops.append(Stop(call.station, times[0], times[-1], platform=call.platform))
    return tuple(stops)


def _next(time: TimeCell, previous: int | None) -> int | None:
    placed = on_service_day(time.seconds, previous)
    return None if placed is None or placed - (previous or placed) > _LONGEST_RUN_S else placed


def _refuse(listing: Listing, calls: Sequence[ListedCall]) -> None:
    previous = None
    for time in (time for call in calls for time in call.times):
        if (placed := _next(time, previous)) is None and previous is not None:
            is_wait = on_service_day(time.seconds, previous) is not None
            code, advice = (
                "long_wait" if is_wait else "stops_backwards",
                Message("use_calling_order"),
            )
            fault = Message(code, time=time.seconds, previous=previous, advice=advice)
            listing.sheet.refuse(fault, *time.spot)
        previous = _next(time, None) if placed is None else placed
