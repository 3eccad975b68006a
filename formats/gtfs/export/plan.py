"""Finding a result's trains in a feed, and refusing a feed that is not theirs."""

from datetime import date
from typing import Any, NamedTuple

from formats.gtfs.calendar import day_after
from formats.gtfs.feed import Feed, as_text
from formats.gtfs.routes import choose_routes
from formats.gtfs.trips import ServiceDay, Trip, read_day
from schemas.clock import DAY_S
from schemas.faults import BadInputError
from schemas.messages import Message, Notes
from schemas.result import PlannedStop, PlannedTrain, Result


class Origin(NamedTuple):
    """What the import wrote into each direction's metadata."""

    day: date | None
    routes: list[str]
    checksum: str | None


class Retimed(NamedTuple):
    """One run of a trip, as the plan has it."""

    trip: str
    days_later: int
    """1 if the feed lists it under the day after its night."""
    start: int
    """Today's, on the clock of the day that lists it."""
    template_start: int
    """The same time in stop_times.txt, which differs under frequencies.txt."""
    stops: tuple[PlannedStop, ...]

    @property
    def is_moved(self) -> bool:
        return any(stop.shift_s or stop.hold_s for stop in self.stops)


def origin_of(result: Result) -> Origin:
    if not result.timetable:
        raise BadInputError("export_without_times")
    if not any(_noted(train, "trip_id") for train in result.timetable):
        raise BadInputError("export_without_trips")
    day, routes, checksum = (
        _common(result.timetable, key) for key in ("service_date", "routes", "feed_checksum")
    )
    try:
        day = None if day is None else date.fromisoformat(str(day))
    except ValueError:
        raise BadInputError("export_wrong_date", text=str(day)) from None
    return Origin(day, [*map(str, routes)] if isinstance(routes, list) else [], checksum)


def find_trains(result: Result, origin: Origin, feed: Feed) -> tuple[ServiceDay, list[Retimed]]:
    """The trains to write: those that move, and those that have only a headway today."""
    try:
        service = read_day(feed, choose_routes(feed, origin.routes, Notes()), origin.day, Notes())
    except BadInputError as error:
        raise _mismatch(feed, error.faults[0].message) from None
    keys = {trip.id: key for key, trip in service.trips.items()}
    found: dict[tuple[str, int, int], Retimed] = {}
    for train in result.timetable or ():
        run = _in_feed(train, service, keys, feed)
        if run and found.setdefault(run[:3], run) is not run:
            raise BadInputError("export_repeated_trip", trip=as_text(run.trip))
    if origin.checksum not in (None, service.checksum()):
        raise _mismatch(feed, Message("other_trains_differ", day=service.day))
    return service, [
        run for run in found.values() if run.is_moved or service.trips[run.trip].periods
    ]


def _in_feed(
    train: PlannedTrain, service: ServiceDay, keys: dict[str, str], feed: Feed
) -> Retimed | None:
    name, trip_id = f"{train.line} ({train.direction})", _noted(train, "trip_id")
    if trip_id is None:
        if train.max_shift_s:
            raise BadInputError("export_without_trips", train=name)
        return None
    days_later = int(bool(_noted(train, "listed_next_day")))
    running = service.calendar.services(day_after(service.day) if days_later else service.day)
    key, named = keys.get(str(trip_id)), {"trip": str(trip_id), "train": name}
    if key is None or (trip := service.trips[key]).service not in running:
        raise _mismatch(feed, Message("trip_missing", day=service.day, **named))
    start = train.stops[0].today_departure - days_later * DAY_S
    if difference := _difference(train, trip, start, days_later * DAY_S):
        raise _mismatch(feed, Message("trip_differs", difference=difference, **named))
    times = [time for stop in train.stops for time in (stop.arrival, stop.departure)]
    if times != sorted(times):
        raise BadInputError("export_times_backwards", train=name)
    return Retimed(key, days_later, start, trip.stops[0].leaves, train.stops)


def _difference(train: PlannedTrain, trip: Trip, start: int, later_s: int) -> Message | None:
    if len(trip.stops) != len(train.stops):
        return Message("trip_stop_count", stops=len(trip.stops), planned=len(train.stops))
    if trip.periods:
        if not any(start in period for period in trip.periods):
            return Message("trip_lacks_start", start=start)
        later_s += start - trip.stops[0].leaves
    for stop, planned in zip(trip.stops, train.stops, strict=True):
        for is_departure, written, today in (
            (True, stop.leaves + later_s, planned.today_departure),
            (False, stop.arrives + later_s, planned.today_arrival),
        ):
            if written != today:
                is_planned = stop.leaves + later_s == planned.departure and planned.shift_s != 0
                found = Message("trip_time", station=planned.station, written=written, today=today)
                return found.but(is_departure=is_departure, is_planned=is_planned)
    return None


def _mismatch(feed: Feed, cause: Message) -> BadInputError:
    return BadInputError("export_wrong_feed", file=feed.name, cause=cause)


def _noted(train: PlannedTrain, key: str) -> Any:
    return (train.metadata or {}).get(key)


def _common(trains: tuple[PlannedTrain, ...], key: str) -> Any:
    values = [value for train in trains if (value := _noted(train, key)) is not None]
    if any(value != values[0] for value in values):
        raise BadInputError("export_mixed_imports", key=key)
    return values[0] if values else None
