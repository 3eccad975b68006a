"""The trips that run on one day and through the night after it."""

import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from schemas.clock import DAY_S, HOUR_S, SERVICE_DAY_STARTS_S, on_service_day, parse_time
from schemas.faults import BadInputError, listed, quote
from schemas.gtfs.calendar import Calendar, day_after
from schemas.gtfs.feed import Feed

_TIME = "a time like 23:05:00"
_NOT_AVAILABLE = "1"
_SHORTEST_CLOSURE_S = 1.5 * HOUR_S
_LATEST_CLOSING_S = 3 * HOUR_S


class TripStop(NamedTuple):
    stop: str
    arrival: int
    departure: int
    lets_off: bool
    takes_on: bool


class Trip(NamedTuple):
    """For a trip that repeats at a headway: its last run, and how many `runs` there are."""

    id: str
    route: str
    stops: tuple[TripStop, ...]
    runs: int


class _StopTime(NamedTuple):
    sequence: int
    stop: str
    arrival: int | None
    departure: int | None
    lets_off: bool
    takes_on: bool
    distance: str


def read_trips(
    feed: Feed, routes: Collection[str], day: date | None, notes: list[str]
) -> tuple[date, list[Trip]]:
    listing = {
        row["trip_id"]: (row["route_id"], row["service_id"])
        for row in feed.rows("trips.txt", "route_id", "service_id", "trip_id", only=routes)
    }
    if not listing:
        raise feed.fault("trips.txt", "These routes have no trips.")
    calendar = Calendar(feed, Counter(service for _, service in listing.values()))
    if day is None:
        day = calendar.typical_day()
        notes.append(
            f"No date was given, so this is {day:%A} {day}, a typical day of the feed, "
            f"which runs from {calendar.span}."
        )
    today, tomorrow = calendar.services(day), calendar.services(day_after(day))
    if not today:
        raise BadInputError(f"No chosen route runs on {day}. {feed.name} covers {calendar.span}.")
    running = today | tomorrow
    timed = _timed_trips(feed, {trip for trip, (_, on) in listing.items() if on in running}, notes)
    starts = {
        trip: [range(stops[0].departure, stops[0].departure + 1)] for trip, stops in timed.items()
    }
    starts |= _frequencies(feed, timed, notes)

    def closing_times(services: set[str]) -> dict[str, int]:
        chosen = (trip for trip in timed if listing[trip][1] in services)
        return _closing_times((listing[trip][0], each) for trip in chosen for each in starts[trip])

    closes = closing_times(tomorrow)
    running_routes = {listing[trip][0] for trip in timed if listing[trip][1] in today}
    notes += _night_notes(running_routes, closing_times(today), closes)
    trips = []
    for trip, stops in timed.items():
        route, service = listing[trip]
        by_day = [each for each in starts[trip] if each[-1] >= SERVICE_DAY_STARTS_S]
        by_night = [each for each in starts[trip] if each[-1] <= closes.get(route, -1)]
        runs = [(each[-1], len(each)) for each in by_day if service in today]
        runs += [(each[-1] + DAY_S, len(each)) for each in by_night if service in tomorrow]
        if runs:
            last_run = _shifted(stops, max(runs)[0] - stops[0].departure)
            trips.append(Trip(trip, route, last_run, sum(count for _, count in runs)))
    if not trips:
        raise feed.fault("stop_times.txt", f"No trip of {day} has two stops with times.")
    return day, trips


def _closing_times(starts: Iterator[tuple[str, range]]) -> dict[str, int]:
    """For routes that list 00:30 under the next day: the last such start before they close."""
    of_route = defaultdict(list)
    for route, each in starts:
        of_route[route].append((each[0], each[-1]))
    closes = {}
    for route, periods in of_route.items():
        latest = 0
        for first, last in [*sorted(periods), (2 * DAY_S, 2 * DAY_S)]:
            if first - latest >= _SHORTEST_CLOSURE_S and latest < _LATEST_CLOSING_S:
                closes[route] = latest
            latest = max(latest, last)
    return closes


def _night_notes(
    routes: set[str], last_night: dict[str, int], tonight: dict[str, int]
) -> Iterator[str]:
    if any(tonight.values()):
        yield "Trips that the feed lists in the small hours of the next day count as this night's."
    if any(latest and not tonight.get(route) for route, latest in last_night.items()):
        yield (
            "Trips that start in the small hours of this date belong to the night before, as GTFS "
            "has it, and are left out. If the feed means 24:00 and later, last trains are missing."
        )
    if never_closing := routes - last_night.keys():
        yield (
            f"Routes that run all night, and so have no true last train: {len(never_closing)}. "
            "Each gets the last of its service day."
        )


def _shifted(stops: tuple[TripStop, ...], by_s: int) -> tuple[TripStop, ...]:
    if not by_s:
        return stops
    return tuple(
        stop._replace(arrival=stop.arrival + by_s, departure=stop.departure + by_s)
        for stop in stops
    )


def _frequencies(feed: Feed, trips: Collection[str], notes: list[str]) -> dict[str, list[range]]:
    starts = defaultdict(list)
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    for row in feed.rows("frequencies.txt", *columns, only=trips, optional=True):
        first, end = (row.parsed(column, _time, _TIME) for column in columns[1:3])
        headway_s = row.parsed("headway_secs", int, "a number of seconds")
        if headway_s <= 0:
            raise row.fault("headway_secs", "A headway must be more than 0.")
        end += DAY_S if end < first else 0
        starts[row["trip_id"]].append(range(first, max(end, first + 1), headway_s))
    if starts:
        notes.append("Where the feed gives headways, the last train is the last to start in them.")
    return starts


def _timed_trips(feed: Feed, wanted: set[str], notes: list[str]) -> dict[str, tuple[TripStop, ...]]:
    written = defaultdict(list)
    for row in feed.rows("stop_times.txt", "trip_id", "stop_id", "stop_sequence", only=wanted):
        written[row["trip_id"]].append(
            _StopTime(
                row.parsed("stop_sequence", int, "a whole number"),
                sys.intern(row["stop_id"]),
                row.optional("arrival_time", _time, _TIME),
                row.optional("departure_time", _time, _TIME),
                row.code("drop_off_type") != _NOT_AVAILABLE,
                row.code("pickup_type") != _NOT_AVAILABLE,
                sys.intern(row["shape_dist_traveled"]),
            )
        )
    trips, broken = {}, []
    for trip in list(written):
        stops = _completed(sorted(written.pop(trip), key=lambda each: each.sequence))
        if stops is None:
            broken.append(quote(trip.encode(errors="replace").decode()))
        elif len(stops) > 1:
            trips[trip] = stops
    if broken:
        notes.append(
            f"Trips left out because their times run backwards or lack a start or an end: "
            f"{listed(broken)}. Check that none is a last train."
        )
    return trips


def _completed(written: list[_StopTime]) -> tuple[TripStop, ...] | None:
    """With the blank times filled in, and without the points that the train only passes."""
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
    return tuple(
        TripStop(stop.stop, *times[position], stop.lets_off, stop.takes_on)
        for position, stop in enumerate(written)
        if stop.stop and (stop.lets_off or stop.takes_on)
    )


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
def _time(text: str) -> int:
    seconds = parse_time(text)
    if seconds is None:
        raise ValueError(text)
    return seconds
