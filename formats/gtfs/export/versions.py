"""What becomes of each trip: as it is on other dates, and retimed on the plan's nights."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from formats.gtfs.calendar import day_before
from formats.gtfs.export.nights import PlanNights
from formats.gtfs.export.plan import Retimed
from formats.gtfs.feed import Feed
from formats.gtfs.trips import ServiceDay, read_frequencies
from schemas.clock import DAY_S, format_time

Days = tuple[range, ...]
"""Dates, as ordinals. Each range steps by a week."""

_MARK = "lastlink"


class Version(NamedTuple):
    """A trip of the new feed. A trip's first version takes its place and its id."""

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
    versions: dict[str, list[Version]] = defaultdict(list)
    for trip, plans in dated.items():
        starts = {start for period in periods.get(trip, ()) for start in period}
        for runs in sorted(plans, key=len):
            for version in _versions(runs, tuple(plans[runs]), len(plans) == 1, starts):
                at = format_time(version.run.start) if version.run and starts else ""
                name = names.new(trip, at.replace(":", "")) if versions[trip] else trip
                versions[trip].append(version._replace(id=name))
    return dict(versions)


def _plans_by_trip(
    service: ServiceDay, nights: PlanNights
) -> dict[str, dict[tuple[Retimed, ...], list[range]]]:
    """For each trip that changes: its dates, by which of its runs are retimed on them."""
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
    runs: Sequence[Retimed], days: Days, is_every_day: bool, starts: set[int]
) -> Iterator[Version]:
    own = None if is_every_day else days
    taken = frozenset(run.start for run in runs)
    if not runs or starts - taken:
        yield Version("", own, without=taken)
    for run in runs:
        # GTFS has no time before 00:00, so a train that now sets off then joins the day before.
        if run.days_later and run.stops[0].arrival < DAY_S:
            yield Version("", tuple(range(each.start - 1, each.stop - 1, 7) for each in days), run)
        else:
            yield Version("", own, run, -run.days_later * DAY_S)
