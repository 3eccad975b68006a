"""The nights that run the imported timetable, and what becomes of each trip on them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache, partial
from math import inf
from typing import NamedTuple

from formats.gtfs.calendar import day_after, day_before
from formats.gtfs.export.plan import Retimed
from formats.gtfs.feed import Feed
from formats.gtfs.trips import ServiceDay, read_frequencies
from formats.network.groups import grouped
from schemas.clock import DAY_S, HOUR_S, SERVICE_DAY_STARTS_S, format_time, parse_time

_Services = tuple[frozenset[str], frozenset[str]]
"""Those of a day and of the next."""
Days = tuple[range, ...]
"""Dates, as ordinals. Each range steps by a week."""

_MARK = "lastlink"
_SMALL_HOURS_S = 3 * HOUR_S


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
        self._morning = max(_SMALL_HOURS_S, ends + HOUR_S - DAY_S)
        self._calls, self._starts = _fingerprints(feed, service)
        self._of_service = grouped(self._calls, lambda key: self._listing[key].service)
        self._imported = self._trips(self._services(service.day))
        self._workings = self._vehicles(self._imported)
        self._plans = cache(self._plan_for)
        usual = Counter({w: n for w, n in self._workings.items() if not min(w).days_later})
        self._is_usual = cache(lambda day: self._vehicles(self._trips((day, frozenset()))) == usual)

    def plan(self, night: date) -> list[Retimed] | None:
        """The plan in that night's own trips, or None if it has another timetable."""
        return self._plans(self._services(night))

    def has_the_same_day(self, night: date) -> bool:
        """Whatever runs after it, in the small hours of the next."""
        return self._is_usual(frozenset(self._calendar.services(night)))

    def _services(self, night: date) -> _Services:
        today, tomorrow = map(self._calendar.services, (night, day_after(night)))
        return frozenset(today), frozenset(tomorrow)

    def _trips(self, services: _Services) -> dict[_TripShape, list[str]]:
        trips = defaultdict(list)
        for days_later, running in enumerate(services):
            since, until = (0, self._morning) if days_later else (SERVICE_DAY_STARTS_S, inf)
            for key in sorted(key for service in running for key in self._of_service[service]):
                if starts := tuple(at for at in self._starts[key] if since <= at < until):
                    shape = _TripShape(
                        days_later, self._listing[key].route, self._calls[key], starts
                    )
                    trips[shape].append(key)
        return trips

    def _vehicles(self, trips: Mapping[_TripShape, list[str]]) -> Counter[frozenset[_TripShape]]:
        """The same trips worked by other vehicles would have other turnarounds."""
        blocks = defaultdict(set)
        for shape, keys in trips.items():
            for key in keys:
                block = self._listing[key].block
                blocks[shape.days_later, block, "" if block else key].add(shape)
        return Counter(map(frozenset, blocks.values()))

    def _plan_for(self, services: _Services) -> list[Retimed] | None:
        if self._vehicles(trips := self._trips(services)) != self._workings:
            return None
        twins = {
            (key, shape.days_later): twin
            for shape, keys in self._imported.items()
            for key, twin in zip(keys, trips[shape], strict=False)
        }
        return [
            run._replace(
                trip=twins.get(run[:2], run.trip),
                vehicle=twins.get((run.vehicle, run.days_later), run.vehicle),
            )
            for run in self._runs
        ]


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


class Version(NamedTuple):
    """A trip of the new feed. A trip that no longer runs on any date has no version."""

    id: str
    days: Days | None
    """None for all of the trip's own."""
    run: Retimed | None = None
    """None leaves its times alone."""
    clock_s: int = 0
    """What to add to the plan's times, to have them on the clock of the day that lists it."""
    without: frozenset[int] = frozenset()
    """The starts that its headways lose."""

    @property
    def is_added(self) -> bool:
        return bool(self.run and self.run.is_added)

    @property
    def joins_day_before(self) -> bool:
        return bool(self.run and self.run.days_later and not self.clock_s)


class NewIds:
    """New ids, none of which the feed has."""

    def __init__(self, taken: Iterator[str]) -> None:
        self._taken = {each for each in taken if _MARK in each}

    def new(self, stem: str, detail: str = "") -> str:
        name = wanted = "-".join(filter(None, (stem, _MARK, detail)))
        number = 1
        while name in self._taken:
            name = f"{wanted}-{(number := number + 1)}"
        self._taken.add(name)
        return name


def trip_versions(feed: Feed, service: ServiceDay, nights: PlanNights) -> dict[str, list[Version]]:
    dated = _plans_by_trip(service, nights)
    periods = read_frequencies(feed, dated)
    names = NewIds(row["trip_id"] for row in feed.rows("trips.txt", "trip_id", is_kept=False))
    versions: dict[str, list[Version]] = {trip: [] for trip in dated}
    for trip, plans in dated.items():
        starts = {start for period in periods.get(trip, ()) for start in period}
        # Real-time feeds know a trip by its id, so that stays with the version that runs most.
        for version in sorted(
            _versions(plans, starts), key=partial(_runs_made, starts), reverse=True
        ):
            at = format_time(version.run.start).replace(":", "") if version.run and starts else ""
            if version.is_added:
                name = names.new(trip, "extra")
            else:
                name = names.new(trip, at) if versions[trip] else trip
            versions[trip].append(version._replace(id=name))
    return versions


def removed_trips(versions: Mapping[str, Sequence[Version]]) -> list[str]:
    """Those that are cancelled on all of their dates."""
    return [trip for trip, of_trip in versions.items() if all(each.is_added for each in of_trip)]


def _runs_made(starts: set[int], version: Version) -> tuple[bool, bool, float]:
    """A headway comes first, since its runs have no other name."""
    days = inf if version.days is None else sum(map(len, version.days))
    return not version.is_added, bool(starts) and not version.run, days


def _plans_by_trip(
    service: ServiceDay, nights: PlanNights
) -> dict[str, dict[tuple[Retimed, ...], list[range]]]:
    """For each trip that changes: its dates, by which of its runs the plan has on them."""
    on_days: dict[range, dict[str, list[Retimed]]] = {}
    for days in service.calendar.alike_days():
        day = date.fromordinal(days[0])
        on_days[days] = defaultdict(list)
        for days_later, night in enumerate((day, day_before(day))):
            for run in nights.plan(night) or ():
                if run.days_later == days_later:
                    on_days[days][run.trip].append(run)
    plans: dict[str, dict[tuple[Retimed, ...], list[range]]] = {
        trip: defaultdict(list) for retimed in on_days.values() for trip in retimed
    }
    for days, retimed in on_days.items():
        running = service.calendar.services(date.fromordinal(days[0]))
        for trip, dated in plans.items():
            if service.listing[trip].service in running:
                dated[tuple(retimed.get(trip, ()))].append(days)
    return plans


def _versions(
    plans: Mapping[tuple[Retimed, ...], list[range]], starts: set[int]
) -> Iterator[Version]:
    """One for each way that the trip runs, with all of the dates on which it does so."""
    dates: dict[Version, list[range]] = defaultdict(list)
    for runs in sorted(plans, key=len):
        taken = frozenset(run.start for run in runs if not run.is_added)
        if not taken or starts - taken:
            dates[Version("", None, without=taken)] += plans[runs]
        for run in (run for run in runs if not run.is_cancelled):
            dates[Version("", None, run, -run.days_later * DAY_S)] += plans[runs]
    for version, found in dates.items():
        days = tuple(sorted(found, key=lambda each: each.start))
        # GTFS has no time before 00:00, so a train that now sets off then joins the day before.
        if version.run and version.run.days_later and version.run.arrives < DAY_S:
            before = tuple(range(each.start - 1, each.stop - 1, 7) for each in days)
            yield version._replace(days=before, clock_s=0)
        elif len(days) < sum(map(len, plans.values())):
            yield version._replace(days=days)
        else:
            yield version
