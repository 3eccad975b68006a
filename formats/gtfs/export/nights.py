"""The nights that run the same timetable as the imported one, under whatever ids."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from formats.gtfs.calendar import day_after
from formats.gtfs.export.plan import Retimed
from formats.gtfs.feed import Feed
from formats.gtfs.night import LATEST_CLOSING_S
from formats.gtfs.trips import ServiceDay, read_frequencies
from formats.network.groups import grouped
from schemas.clock import DAY_S, HOUR_S, SERVICE_DAY_STARTS_S, parse_time

_Services = tuple[frozenset[str], frozenset[str]]
"""Those of a day and of the next."""


class _TripShape(NamedTuple):
    """What a trip does in one night. Trips of one shape differ only in their ids."""

    days_later: int
    route: str
    calls: int
    starts: tuple[int, ...]


class PlanNights:
    def __init__(self, feed: Feed, service: ServiceDay, runs: Sequence[Retimed], ends: int) -> None:
        """`ends` is when the plan's last train arrives. The next day's trains matter till then."""
        self._calendar, self._listing, self._runs = service.calendar, service.listing, runs
        self._morning = max(LATEST_CLOSING_S, ends + HOUR_S - DAY_S)
        self._calls, self._starts = _fingerprints(feed, service)
        self._of_service = grouped(self._calls, lambda key: self._listing[key].service)
        self._imported = self._trips(self._services(service.day))
        self._workings = self._vehicles(self._imported)
        self._plans: dict[_Services, list[Retimed] | None] = {}
        self._same_day: dict[frozenset[str], bool] = {}

    def plan(self, night: date) -> list[Retimed] | None:
        """The plan in that night's own trips, or None if it has another timetable."""
        services = self._services(night)
        if services not in self._plans:
            trips = self._trips(services)
            is_same = self._vehicles(trips) == self._workings
            self._plans[services] = self._translated(trips) if is_same else None
        return self._plans[services]

    def has_the_same_day(self, night: date) -> bool:
        """Whatever runs after it, in the small hours of the next."""
        today, _ = self._services(night)
        if today not in self._same_day:
            usual = Counter({w: n for w, n in self._workings.items() if not min(w).days_later})
            self._same_day[today] = self._vehicles(self._trips((today, frozenset()))) == usual
        return self._same_day[today]

    def _services(self, night: date) -> _Services:
        today, tomorrow = map(self._calendar.services, (night, day_after(night)))
        return frozenset(today), frozenset(tomorrow)

    def _trips(self, services: _Services) -> dict[_TripShape, list[str]]:
        trips = defaultdict(list)
        for days_later, running in enumerate(services):
            for key in sorted(key for service in running for key in self._of_service[service]):
                if starts := tuple(self._starts_that_night(key, days_later)):
                    shape = _TripShape(
                        days_later, self._listing[key].route, self._calls[key], starts
                    )
                    trips[shape].append(key)
        return trips

    def _starts_that_night(self, key: str, days_later: int) -> Iterator[int]:
        for start in self._starts[key]:
            if start < self._morning if days_later else start >= SERVICE_DAY_STARTS_S:
                yield start

    def _vehicles(self, trips: Mapping[_TripShape, list[str]]) -> Counter[frozenset[_TripShape]]:
        """The same trips worked by other vehicles would have other turnarounds."""
        blocks = defaultdict(set)
        for shape, keys in trips.items():
            for key in keys:
                block = self._listing[key].block
                blocks[shape.days_later, block, "" if block else key].add(shape)
        return Counter(map(frozenset, blocks.values()))

    def _translated(self, trips: Mapping[_TripShape, list[str]]) -> list[Retimed]:
        twins = {
            (key, shape.days_later): twin
            for shape, keys in self._imported.items()
            for key, twin in zip(keys, trips[shape], strict=False)
        }
        return [run._replace(trip=twins.get(run[:2], run.trip)) for run in self._runs]


def _fingerprints(feed: Feed, service: ServiceDay) -> tuple[dict[str, int], dict[str, list[int]]]:
    """Each trip's calls as one number, since all dates' rows may not fit in memory; its starts."""
    calls: Counter[str] = Counter()
    first: dict[str, tuple[int, int]] = {}
    for row in feed.rows("stop_times.txt", "trip_id", only=service.listing, is_kept=False):
        trip, sequence = row["trip_id"], row.code("stop_sequence")
        times = row["arrival_time"].lstrip("0"), row["departure_time"].lstrip("0")
        closed = row.code("pickup_type") == "1", row.code("drop_off_type") == "1"
        calls[trip] += hash((row["stop_id"], times, closed))
        place = int(sequence) if sequence.isdecimal() and len(sequence) < 20 else 0
        if trip not in first or place < first[trip][0]:
            first[trip] = place, parse_time(row["departure_time"] or row["arrival_time"]) or 0
    starts = {trip: [start] for trip, (_, start) in first.items()}
    for trip, periods in read_frequencies(feed, calls).items():
        starts[trip] = sorted({start for period in periods for start in period})
    return calls, starts
