"""Finding a result's trains in a feed, and refusing a feed that is not theirs."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from formats.gtfs.calendar import day_after
from formats.gtfs.feed import Feed, as_text
from formats.gtfs.routes import choose_routes
from formats.gtfs.trips import ServiceDay, Trip, read_day
from formats.network.runs import (
    COPIES,
    COPY_OF,
    EMPTY_RUN,
    LISTED_NEXT_DAY,
    SHARED_STOPS,
    VEHICLE_OF,
)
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
    """Today's, as frequencies.txt would have it, on the clock of the day that lists it."""
    offset_s: int
    """From the times in stop_times.txt to today's, on the night's clock."""
    first_shift_s: int
    """Of all that comes before its first departure with riders: for an empty run, the whole."""
    stops: tuple[PlannedStop, ...]
    arrives: int
    """At its first stop in the plan, on the night's clock."""
    is_cancelled: bool = False
    is_added: bool = False
    """It is a copy of the trip, whose own runs it leaves alone. Today's times are those listed."""
    vehicle: str = ""
    """If it is added: the trip whose block it joins."""

    @property
    def is_moved(self) -> bool:
        shifts = bool(self.first_shift_s) or any(stop.shift_s or stop.hold_s for stop in self.stops)
        return shifts and not (self.is_added or self.is_cancelled)

    @property
    def is_changed(self) -> bool:
        return self.is_moved or self.is_added or self.is_cancelled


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


def written_trains(result: Result) -> list[PlannedTrain]:
    """An extra that is not added leaves no trace."""
    return [train for train in result.timetable or () if train.runs or not train.extra]


def find_trains(result: Result, origin: Origin, feed: Feed) -> tuple[ServiceDay, list[Retimed]]:
    """The trains to write: those that change, and those that have only a headway today."""
    try:
        service = read_day(feed, choose_routes(feed, origin.routes, Notes()), origin.day, Notes())
    except BadInputError as error:
        raise _mismatch(feed, error.faults[0].message) from None
    trips = service.trips | service.unseen
    keyed = {trip.id: (key, trip) for key, trip in trips.items()}
    found: dict[tuple[str, int, int], Retimed] = {}
    for train in written_trains(result):
        for run in _in_feed(train, service, keyed, feed):
            if found.setdefault(run[:3], run) is not run:
                raise BadInputError("export_repeated_trip", trip=as_text(run.trip))
    if origin.checksum not in (None, service.checksum()):
        raise _mismatch(feed, Message("other_trains_differ", day=service.day))
    return service, [run for run in found.values() if run.is_changed or trips[run.trip].periods]


def _in_feed(
    train: PlannedTrain, service: ServiceDay, keyed: Mapping[str, tuple[str, Trip]], feed: Feed
) -> Iterator[Retimed]:
    """The train's trip, and its copies."""
    name = f"{train.line} ({train.direction})"
    own = {"trip_id": _noted(train, COPY_OF)} if train.extra else {}
    own = {**(train.metadata or {}), **own}
    if own.get("trip_id") is None:
        if train.is_changed and not _noted(train, EMPTY_RUN):
            raise BadInputError("export_without_trips", train=name)
        return
    times = [time for stop in train.stops for time in (stop.arrival, stop.departure)]
    if times != sorted(times):
        raise BadInputError("export_times_backwards", train=name)
    copies = None if train.extra else _noted(train, COPIES)
    for listing in (own, *(copies if isinstance(copies, list) else ())):
        noted = listing if isinstance(listing, dict) else {}
        trip_id, days_later = str(noted.get("trip_id")), int(bool(noted.get(LISTED_NEXT_DAY)))
        running = service.calendar.services(day_after(service.day) if days_later else service.day)
        named = {"trip": trip_id, "train": name}
        if trip_id not in keyed or keyed[trip_id][1].service not in running:
            raise _mismatch(feed, Message("trip_missing", day=service.day, **named))
        key, trip = keyed[trip_id]
        if _noted(train, EMPTY_RUN):
            run = _empty_run(key, days_later, trip, train.stops[0], named, feed)
        else:
            run = _with_riders(key, days_later, trip, train, named, feed)
        vehicle = _vehicle(train, days_later, keyed)
        yield run._replace(is_cancelled=not train.runs, is_added=train.is_added, vehicle=vehicle)


def _with_riders(
    key: str, days_later: int, trip: Trip, train: PlannedTrain, named: dict[str, str], feed: Feed
) -> Retimed:
    stops, later_s = _own_stops(train, trip), days_later * DAY_S
    if train.extra and stops and trip.stops:
        # A copy has the trip's running times, from a start of its own.
        trip, later_s = trip._replace(periods=()), stops[0].today_departure - trip.stops[0].leaves
    if difference := _difference(stops, trip, later_s):
        raise _mismatch(feed, Message("trip_differs", difference=difference, **named))
    first = stops[0]
    offset_s = first.today_departure - trip.stops[0].leaves
    start = trip.sets_off + offset_s - days_later * DAY_S
    shift_s = first.shift_s - first.hold_s
    return Retimed(key, days_later, start, offset_s, shift_s, stops, first.arrival)


def _vehicle(train: PlannedTrain, days_later: int, keyed: Mapping[str, tuple[str, Trip]]) -> str:
    """A block holds only the trips that one day lists."""
    noted = _noted(train, VEHICLE_OF)
    if not isinstance(noted, dict) or bool(noted.get(LISTED_NEXT_DAY)) != days_later:
        return ""
    return keyed.get(str(noted.get("trip_id")), [""])[0]


def _empty_run(
    key: str, days_later: int, trip: Trip, first: PlannedStop, named: dict[str, str], feed: Feed
) -> Retimed:
    """The request has only its two ends, and it moves as a whole."""
    later_s = days_later * DAY_S
    if (written := trip.span[0] + later_s) != first.today_departure:
        times = {"written": written, "today": first.today_departure}
        differs = Message("trip_time", station=first.station, is_departure=True, **times)
        raise _mismatch(feed, Message("trip_differs", difference=differs, **named))
    return Retimed(key, days_later, trip.sets_off, later_s, first.shift_s, (), first.departure)


def _own_stops(train: PlannedTrain, trip: Trip) -> tuple[PlannedStop, ...]:
    """Without those that a portion has from the train that it divides from or joins."""
    match _noted(train, SHARED_STOPS):
        case [int(before), int(after)] if trip.stops and min(before, after) >= 0:
            stops = [*train.stops[before : len(train.stops) - after]]
        case _:
            return train.stops
    if stops and before:
        stands_s = trip.stops[0].leaves - trip.stops[0].arrives
        stops[0] = replace(stops[0], arrival=stops[0].departure - stands_s, hold_s=0)
    if stops and after:
        last, stands_s = stops[-1], trip.stops[-1].leaves - trip.stops[-1].arrives
        shift_s = last.shift_s - last.hold_s
        stops[-1] = replace(last, departure=last.arrival + stands_s, shift_s=shift_s, hold_s=0)
    return tuple(stops)


def _difference(stops: tuple[PlannedStop, ...], trip: Trip, later_s: int) -> Message | None:
    if len(trip.stops) != len(stops):
        return Message("trip_stop_count", stops=len(trip.stops), planned=len(stops))
    if trip.periods:
        start = stops[0].today_departure - later_s
        if not any(start in period for period in trip.starts):
            return Message("trip_lacks_start", start=start)
        later_s += start - trip.stops[0].leaves
    for stop, planned in zip(trip.stops, stops, strict=True):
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
