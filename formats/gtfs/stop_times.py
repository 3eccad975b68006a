"""Each trip's stops, with a time at every one."""

import sys
from collections import defaultdict
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from formats.gtfs.feed import Feed, Row, as_text
from formats.network.runs import Stop
from schemas.clock import on_service_day, parse_time
from schemas.messages import Notes

_NOT_AVAILABLE = "1"


class _StopTime(NamedTuple):
    sequence: int
    stop: str
    arrival: int | None
    departure: int | None
    lets_off: bool
    takes_on: bool
    distance: str


class TripTimes(NamedTuple):
    stops: tuple[Stop, ...]
    """Without the points that the train only passes."""
    span: tuple[int, int]
    """From its arrival at the first point to its departure from the last."""
    sets_off: int


def read_stop_times(feed: Feed, wanted: set[str], notes: Notes) -> dict[str, TripTimes]:
    """Until the stations are known, each stop is a station of its own."""
    written = defaultdict(list)
    for row in feed.rows("stop_times.txt", "trip_id", "stop_id", "stop_sequence", only=wanted):
        written[row["trip_id"]].append(
            _StopTime(
                stop_sequence(row),
                sys.intern(row["stop_id"]),
                *stop_times(row),
                row.code("drop_off_type") != _NOT_AVAILABLE,
                row.code("pickup_type") != _NOT_AVAILABLE,
                sys.intern(row["shape_dist_traveled"]),
            )
        )
    trips, broken = {}, []
    for trip in list(written):
        times = _completed(sorted(written.pop(trip), key=lambda each: each.sequence))
        if times is None:
            broken.append(as_text(trip))
        else:
            trips[trip] = times
    if broken:
        notes.add("broken_trips", trips=broken)
    return trips


def stop_sequence(row: Row) -> int:
    return row.parsed("stop_sequence", int, "a_whole_number")


def stop_times(row: Row) -> tuple[int | None, int | None]:
    arrival = row.optional("arrival_time", gtfs_time, "a_feed_time")
    return arrival, row.optional("departure_time", gtfs_time, "a_feed_time")


def is_call(row: Row) -> bool:
    """False for a point that the train only passes."""
    is_closed = row.code("drop_off_type") == row.code("pickup_type") == _NOT_AVAILABLE
    return bool(row["stop_id"]) and not is_closed


def _completed(written: list[_StopTime]) -> TripTimes | None:
    """With the blank times filled in."""
    times: dict[int, tuple[int, int]] = {}
    previous: int | None = None
    for position, stop in enumerate(written):
        placed = []
        for time in (stop.arrival, stop.departure):
            if time is not None:
                previous = time if previous is None else on_service_day(time, previous)
                if previous is None:
                    return None
                placed.append(previous)
        if placed:
            times[position] = placed[0], placed[-1]
    if 0 not in times or len(written) - 1 not in times:
        return None
    for before, after in pairwise(list(times)):
        if after - before > 1:
            leaves, run_s = times[before][1], times[after][0] - times[before][1]
            for position, share in enumerate(_shares(written[before : after + 1]), before + 1):
                times[position] = (passing := leaves + round(share * run_s)), passing
    stops = tuple(
        Stop(stop.stop, *times[position], stop.lets_off, stop.takes_on, stop.stop)
        for position, stop in enumerate(written)
        if stop.stop and (stop.lets_off or stop.takes_on)
    )
    return TripTimes(stops, (times[0][0], times[len(written) - 1][1]), times[0][1])


def _shares(stops: list[_StopTime]) -> list[float]:
    """How far along each inner stop is: by distance where the feed gives it, or else evenly."""
    try:
        along = [float(stop.distance) for stop in stops]
    except ValueError:
        along = []
    if not along or not all(0 <= near < far < 1e12 for near, far in pairwise(along)):
        along = list(range(len(stops)))
    return [(each - along[0]) / (along[-1] - along[0]) for each in along[1:-1]]


@lru_cache(2**17)
def gtfs_time(text: str) -> int:
    seconds = parse_time(text)
    if seconds is None:
        raise ValueError(text)
    return seconds
