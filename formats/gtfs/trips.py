"""The trips that run on one day and through the night after it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from hashlib import sha256
from typing import NamedTuple

from formats.gtfs.calendar import Calendar, day_after
from formats.gtfs.feed import Feed, Row, as_text
from formats.gtfs.routes import Route, all_routes, is_replacement_bus
from formats.gtfs.stop_times import gtfs_time, read_stop_times
from formats.network.runs import Stop
from schemas.clock import DAY_S
from schemas.faults import BadInputError
from schemas.messages import Message, Notes

IN_SEAT, NOT_IN_SEAT = "4", "5"
"""The types of transfer that link a vehicle's trips."""


class Trip(NamedTuple):
    id: str
    route: str
    service: str
    block: str
    stops: tuple[Stop, ...] = ()
    span: tuple[int, int] = (0, 0)
    sets_off: int = 0
    periods: tuple[range, ...] = ()
    """Its starts under frequencies.txt."""

    @property
    def lead_s(self) -> int:
        """From its start, which may be at a depot, to its first departure with riders."""
        return self.stops[0].leaves - self.sets_off

    @property
    def starts(self) -> list[range]:
        """Its first departures with riders."""
        periods = self.periods or [range(self.sets_off, self.sets_off + 1)]
        return [range(p.start + self.lead_s, p.stop + self.lead_s, p.step) for p in periods]


class ServiceDay(NamedTuple):
    day: date
    calendar: Calendar
    listing: dict[str, Trip]
    """The trains of every date, and their vehicles' other trips, by the feed's ids. No times."""
    trips: dict[str, Trip]
    """Those of this day and the next, with their times."""
    unseen: dict[str, Trip]
    """Likewise the empty runs, and the trips of routes that were not chosen."""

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
    services = Counter(trip.service for trip in listing.values())
    elsewhere = _worked_elsewhere(feed, routes, listing)
    listing |= elsewhere
    calendar = Calendar(
        feed, Counter({each.service: services[each.service] for each in listing.values()})
    )
    span = {"first": calendar.first, "last": calendar.last}
    if day is None:
        day = calendar.typical_day()
        notes.add("typical_day", day=day, weekday=f"{day:%A}", **span)
    today, tomorrow = calendar.services(day), calendar.services(day_after(day))
    if today.isdisjoint(services):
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
    trips: dict[str, Trip] = {}
    unseen: dict[str, Trip] = {}
    for key, times in timed.items():
        trip = listing[key]._replace(**times._asdict(), periods=tuple(periods.get(key, ())))
        (trips if trip.stops[1:] and key not in elsewhere else unseen)[key] = trip
    if any(trip.periods for trip in trips.values()):
        notes.add("headways")
    return ServiceDay(day, calendar, listing, trips, unseen)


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


def transfer_type(row: Row) -> str:
    return str(row.optional("transfer_type", int, "a_whole_number") or 0)


def _listing(feed: Feed, routes: Mapping[str, Route]) -> tuple[dict[str, Trip], Counter[str]]:
    """The trains by their ids, and how many buses each route has."""
    listing: dict[str, Trip] = {}
    buses: Counter[str] = Counter()
    for row in feed.rows("trips.txt", "route_id", "service_id", "trip_id", only=routes):
        if is_replacement_bus(row, routes[row["route_id"]]):
            buses[row["route_id"]] += 1
        else:
            listing[row["trip_id"]] = _trip(row)
    if not listing:
        raise feed.fault("trips.txt", "routes_without_trips", has_buses=bool(buses))
    return listing, buses


def _worked_elsewhere(
    feed: Feed, routes: Mapping[str, Route], listing: Mapping[str, Trip]
) -> dict[str, Trip]:
    """The trips that these trains' vehicles make on other routes."""
    blocks = {trip.block for trip in listing.values()} - {""}
    linked = set()
    for row in feed.rows("transfers.txt", optional=True, is_kept=False):
        pair = {row["from_trip_id"], row["to_trip_id"]}
        if pair & listing.keys() and transfer_type(row) in (IN_SEAT, NOT_IN_SEAT):
            linked |= pair
    if not (blocks or linked):
        return {}
    every = all_routes(feed)
    # Another agency may just happen to use the same block_id.
    agencies = {route.agency for route in routes.values()}
    return {
        row["trip_id"]: _trip(row)
        for row in feed.rows("trips.txt", "route_id", only=every, is_kept=False)
        if row["trip_id"] not in listing
        and (
            row["trip_id"] in linked
            or (as_text(row["block_id"]) in blocks and every[row["route_id"]].agency in agencies)
        )
    }


def _trip(row: Row) -> Trip:
    trip, block = as_text(row["trip_id"]), as_text(row["block_id"])
    return Trip(trip, row["route_id"], row["service_id"], block)
