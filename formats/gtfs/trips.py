"""The trips that run on one day and through the night after it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from dataclasses import replace
from datetime import date
from hashlib import sha256
from typing import Any, NamedTuple

from formats.gtfs.calendar import Calendar, day_after
from formats.gtfs.feed import Feed, Row, as_text
from formats.gtfs.routes import Route, is_replacement_bus
from formats.gtfs.stop_times import gtfs_time, read_stop_times
from formats.network.groups import lists_of
from formats.network.runs import Run, Stop
from schemas.clock import DAY_S, HOUR_S, SERVICE_DAY_STARTS_S
from schemas.faults import BadInputError
from schemas.messages import Message, Notes

_MORNING_ENDS_S = 8 * HOUR_S
Starts = Mapping[str, list[range]]
"""A day's starts, by route."""

_SHORTEST_CLOSURE_S = 1.5 * HOUR_S
LATEST_CLOSING_S = 3 * HOUR_S
_EARLIEST_OPENING_S = DAY_S + 2 * HOUR_S


class Trip(NamedTuple):
    id: str
    route: str
    service: str
    block: str
    stops: tuple[Stop, ...] = ()
    periods: tuple[range, ...] = ()
    """Its starts under frequencies.txt."""

    @property
    def starts(self) -> tuple[range, ...]:
        return self.periods or (range(self.stops[0].leaves, self.stops[0].leaves + 1),)


class ServiceDay(NamedTuple):
    day: date
    calendar: Calendar
    listing: dict[str, Trip]
    """The trains of every date by the feed's ids, without their times."""
    trips: dict[str, Trip]
    """Those of this day and the next, with their times."""

    def checksum(self) -> str:
        """It tells whether another file has the same timetable for the day."""
        digest, today = sha256(), self.calendar.services(self.day)
        for trip in sorted(self.trips.values(), key=lambda trip: trip.id):
            if trip.service in today:
                calls = [stop[:3] for stop in trip.stops]
                starts = sorted(start for period in trip.periods for start in period)
                digest.update(ascii((trip.id, calls, starts)).encode())
        return digest.hexdigest()[:12]


def read_day(feed: Feed, routes: Mapping[str, Route], day: date | None, notes: Notes) -> ServiceDay:
    listing, buses = _listing(feed, routes)
    calendar = Calendar(feed, Counter(trip.service for trip in listing.values()))
    span = {"first": calendar.first, "last": calendar.last}
    if day is None:
        day = calendar.typical_day()
        notes.add("typical_day", day=day, weekday=f"{day:%A}", **span)
    today, tomorrow = calendar.services(day), calendar.services(day_after(day))
    if not today:
        raise BadInputError("no_service_that_day", file=feed.name, day=day, **span)
    if undated := sorted(map(as_text, calendar.undated)):
        notes.add("undated_trips", services=undated)
    if buses:
        shown = (Message("route_trips", route=routes[key].name, count=buses[key]) for key in buses)
        notes.add("bus_trips", routes=shown)
    running = today | tomorrow
    wanted = {key for key, trip in listing.items() if trip.service in running}
    timed = read_stop_times(feed, wanted, notes)
    periods = read_frequencies(feed, timed)
    if periods:
        notes.add("headways")
    trips = {
        key: listing[key]._replace(stops=stops, periods=tuple(periods.get(key, ())))
        for key, stops in timed.items()
    }
    return ServiceDay(day, calendar, listing, trips)


def read_frequencies(feed: Feed, trips: Collection[str]) -> dict[str, list[range]]:
    starts = defaultdict(list)
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    for row in feed.rows("frequencies.txt", *columns, only=trips, optional=True):
        starts[row["trip_id"]].append(period_starts(row))
        feed.count(len(starts[row["trip_id"]][-1]) // 10)
    return starts


def period_starts(row: Row) -> range:
    """For a row of frequencies.txt."""
    first, end = (row.parsed(at, gtfs_time, "a_feed_time") for at in ("start_time", "end_time"))
    headway_s = row.parsed("headway_secs", int, "a_number_of_seconds")
    if headway_s <= 0:
        raise row.fault("headway_secs", "zero_headway")
    end += DAY_S if end < first else 0
    return range(first, max(end, first + 1), headway_s)


def _listing(feed: Feed, routes: Mapping[str, Route]) -> tuple[dict[str, Trip], Counter[str]]:
    """The trains by their ids, and how many buses each route has."""
    listing: dict[str, Trip] = {}
    buses: Counter[str] = Counter()
    for row in feed.rows("trips.txt", "route_id", "service_id", "trip_id", only=routes):
        if is_replacement_bus(row, routes[row["route_id"]]):
            buses[row["route_id"]] += 1
        else:
            trip, block = as_text(row["trip_id"]), as_text(row["block_id"])
            listing[row["trip_id"]] = Trip(trip, row["route_id"], row["service_id"], block)
    if not listing:
        raise feed.fault("trips.txt", "routes_without_trips", has_buses=bool(buses))
    return listing, buses


def nights_runs(
    service: ServiceDay, routes: Mapping[str, Route], origin: Mapping[str, Any], notes: Notes
) -> list[Run]:
    """Until the lines are known, each route is a line of its own. `origin` is for an export."""
    trips = service.trips.values()
    today, tomorrow = map(service.calendar.services, (service.day, day_after(service.day)))

    todays, tomorrows = (
        lists_of((trip.route, each) for trip in trips if trip.service in on for each in trip.starts)
        for on in (today, tomorrow)
    )
    closes, opens = _closing_times(tomorrows), _morning_starts(todays, tomorrows)
    _note_nights(todays.keys(), _closing_times(todays), closes, notes)
    runs: list[Run] = []
    mornings = []
    for trip in trips:
        if trip.service in today:
            by_day = [each for each in trip.starts if each[-1] >= SERVICE_DAY_STARTS_S]
            late = [each for each in by_day if each[0] >= opens.get(trip.route, each[0] + 1)]
            runs += _run(trip, [each for each in by_day if each not in late], origin)
            runs += (
                _of_the_next_day(run, is_after_closing=True) for run in _run(trip, late, origin)
            )
            mornings += [(routes[trip.route].name, each[0], trip.id) for each in late]
        if trip.service in tomorrow:
            by_night = [each for each in trip.starts if each[-1] <= closes.get(trip.route, -1)]
            early = [p for p in trip.starts if p not in by_night and p[0] < _MORNING_ENDS_S]
            runs += _run(trip, by_night, origin, DAY_S)
            for run in _run(trip, early, origin, DAY_S):
                runs.append(_of_the_next_day(run, is_after_closing=trip.route in closes))
    if mornings:
        shown = (Message("trip_at", route=r, time=at, trip=id_) for r, at, id_ in sorted(mornings))
        notes.add("first_trains", trips=shown)
    return runs


def _run(
    trip: Trip, periods: Iterable[range], origin: Mapping[str, Any], later_s: int = 0
) -> Iterator[Run]:
    """One run that stands for all of these starts, or none if there are none."""
    if starts := sorted({start + later_s for each in periods for start in each}):
        metadata = {**origin, "listed_next_day": True} if later_s else origin
        yield Run(
            trip.route,
            "",
            trip.stops,
            trip.id,
            block=f"{trip.block} (next day)" if trip.block and later_s else trip.block,
            route=trip.route,
            metadata=metadata,
            starts=tuple(starts) if trip.periods else (),
        ).starting_at(starts[-1])


def _of_the_next_day(run: Run, is_after_closing: bool) -> Run:
    """A rider who waits for the line to open again has not got home that night."""
    stops = tuple(stop._replace(takes_on=False) for stop in run.stops)
    return replace(run, stops=stops if is_after_closing else run.stops, next_day=True)


def _closing_times(day: Starts) -> dict[str, int]:
    """For routes that list 00:30 under the next day: the last such start before they close."""
    return {
        route: closes
        for route, starts in day.items()
        for closes, _ in _closures(starts, 2 * DAY_S)
        if closes < LATEST_CLOSING_S
    }


def _morning_starts(today: Starts, tomorrow: Starts) -> dict[str, int]:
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


def _note_nights(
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
