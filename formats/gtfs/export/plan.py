"""Finding a result's trains in a feed, and refusing a feed that is not theirs."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from formats.gtfs.calendar import day_after
from formats.gtfs.feed import Feed
from formats.gtfs.routes import choose_routes
from formats.gtfs.trips import ServiceDay, Trip, read_day
from schemas.clock import DAY_S, format_time
from schemas.faults import BadInputError
from schemas.result import PlannedStop, PlannedTrain, Result
from schemas.sentences import quote

_IMPORT_AGAIN = "Import the feed, solve that request, and export its result."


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
        raise BadInputError("The result has no timetable, so there are no times to write.")
    if not any(_noted(train, "trip_id") for train in result.timetable):
        raise BadInputError(f"The result does not name a feed's trips. {_IMPORT_AGAIN}")
    day, routes, checksum = (
        _common(result.timetable, key) for key in ("service_date", "routes", "feed_checksum")
    )
    try:
        day = None if day is None else date.fromisoformat(str(day))
    except ValueError:
        raise BadInputError(f"The result's service_date {quote(str(day))} is no date.") from None
    return Origin(day, [*map(str, routes)] if isinstance(routes, list) else [], checksum)


def find_trains(result: Result, origin: Origin, feed: Feed) -> tuple[ServiceDay, list[Retimed]]:
    """The trains to write: those that move, and those that have only a headway today."""
    try:
        service = read_day(feed, choose_routes(feed, origin.routes, []), origin.day, [])
    except BadInputError as error:
        raise _mismatch(feed, str(error)) from None
    keys = {trip.id: key for key, trip in service.trips.items()}
    found: dict[tuple[str, int, int], Retimed] = {}
    for train in result.timetable or ():
        for run in _in_feed(train, service, keys, feed):
            if found.setdefault(run[:3], run) is not run:
                raise BadInputError(f"The result has trip {quote(run.trip)} twice.")
    if origin.checksum not in (None, service.checksum()):
        raise _mismatch(
            feed, f"Other trains of {service.day} differ, and may be in the plan's way."
        )
    return service, [
        run for run in found.values() if run.is_moved or service.trips[run.trip].periods
    ]


def _in_feed(
    train: PlannedTrain, service: ServiceDay, keys: dict[str, str], feed: Feed
) -> Iterator[Retimed]:
    name, trip_id = f"{train.line} ({train.direction})", _noted(train, "trip_id")
    if trip_id is None:
        if train.max_shift_s:
            raise BadInputError(f"{name} moves, but is no trip of a feed. {_IMPORT_AGAIN}")
        return
    days_later = int(bool(_noted(train, "listed_next_day")))
    running = service.calendar.services(day_after(service.day) if days_later else service.day)
    key, label = keys.get(str(trip_id)), f"trip {quote(str(trip_id))}"
    if key is None or (trip := service.trips[key]).service not in running:
        raise _mismatch(feed, f"It has no {label}, for {name}, on the night of {service.day}.")
    start = train.stops[0].today_departure - days_later * DAY_S
    if difference := _difference(train, trip, start, days_later * DAY_S):
        raise _mismatch(feed, f"Its {label}, for {name}, {difference}.")
    times = [time for stop in train.stops for time in (stop.arrival, stop.departure)]
    if times != sorted(times):
        raise BadInputError(f"In this plan the times of {name} run backwards.")
    yield Retimed(key, days_later, start, trip.stops[0].leaves, train.stops)


def _difference(train: PlannedTrain, trip: Trip, start: int, later_s: int) -> str | None:
    if len(trip.stops) != len(train.stops):
        return f"has {len(trip.stops)} stops, not {len(train.stops)}"
    if trip.periods:
        if not any(start in period for period in trip.periods):
            return f"has no start at {format_time(start)}"
        later_s += start - trip.stops[0].leaves
    for stop, planned in zip(trip.stops, train.stops, strict=True):
        for verb, written, today in (
            ("leaves", stop.leaves + later_s, planned.today_departure),
            ("reaches", stop.arrives + later_s, planned.today_arrival),
        ):
            if written != today:
                is_planned = (stop.leaves + later_s) == planned.departure and planned.shift_s
                hint = ": the feed may hold this plan already" if is_planned else ""
                times = f"{format_time(written)}, not {format_time(today)}"
                return f"{verb} {planned.station} at {times}{hint}"
    return None


def _mismatch(feed: Feed, cause: str) -> BadInputError:
    return BadInputError(
        f"{feed.name} does not match the result. {cause} Give the feed that was imported."
    )


def _noted(train: PlannedTrain, key: str) -> Any:
    return (train.metadata or {}).get(key)


def _common(trains: tuple[PlannedTrain, ...], key: str) -> Any:
    values = [value for train in trains if (value := _noted(train, key)) is not None]
    if any(value != values[0] for value in values):
        raise BadInputError(f"The result's trains differ in {key}, so they are not of one import.")
    return values[0] if values else None
