"""The trips that run on one day and through the night after it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from formats.gtfs.calendar import Calendar, day_after
from formats.gtfs.feed import Feed
from formats.gtfs.stop_times import A_TIME, TripStop, gtfs_time, read_stop_times
from schemas.clock import DAY_S, HOUR_S, SERVICE_DAY_STARTS_S
from schemas.faults import BadInputError

_SHORTEST_CLOSURE_S = 1.5 * HOUR_S
_LATEST_CLOSING_S = 3 * HOUR_S


class Trip(NamedTuple):
    """For a trip that repeats at a headway: its last run, and how many `runs` there are."""

    id: str
    route: str
    stops: tuple[TripStop, ...]
    runs: int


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
    timed = read_stop_times(
        feed, {trip for trip, (_, on) in listing.items() if on in running}, notes
    )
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
        first, end = (row.parsed(column, gtfs_time, A_TIME) for column in columns[1:3])
        headway_s = row.parsed("headway_secs", int, "a number of seconds")
        if headway_s <= 0:
            raise row.fault("headway_secs", "A headway must be more than 0.")
        end += DAY_S if end < first else 0
        starts[row["trip_id"]].append(range(first, max(end, first + 1), headway_s))
    if starts:
        notes.append("Where the feed gives headways, the last train is the last to start in them.")
    return starts
