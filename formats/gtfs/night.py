"""Which of two days' trips make one night, and which are the next morning's."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from formats.gtfs.calendar import day_after
from formats.gtfs.routes import Route
from formats.gtfs.trips import ServiceDay, Trip
from formats.network.closing import LineHop, closure
from formats.network.runs import EMPTY_RUN, LISTED_NEXT_DAY, Run, StandIn
from formats.network.vehicles import next_days_block, stand_in
from schemas.clock import DAY_S, HOUR_S, SERVICE_DAY_STARTS_S
from schemas.messages import Message, Notes

_DAYTIME = range(6 * HOUR_S, 21 * HOUR_S)
_MORNING_ENDS_S = 8 * HOUR_S


class _Night:
    """When each route closes between each two stops. Its ends may close hours apart."""

    def __init__(self, today: Iterable[Trip], tomorrow: Iterable[Trip]) -> None:
        departures: dict[LineHop, list[int]] = defaultdict(list)
        for trips, later_s in ((today, 0), (tomorrow, DAY_S)):
            for trip in trips:
                starts = [at + later_s for each in trip.starts for at in each]
                if starts := [at for at in starts if at < DAY_S + _MORNING_ENDS_S]:
                    for hop, after_s in _hops(trip):
                        departures[hop] += [start + after_s for start in starts]
        self._closures = {hop: closure(times) for hop, times in departures.items()}
        self._by_day = {hop for hop, at in departures.items() if any(t in _DAYTIME for t in at)}

    def has_closed(self, trip: Trip, start: int) -> bool | None:
        """Whether this start comes after the closure. None if the trip's way never closes."""
        hops = [(hop, start + s, self._closures.get(hop)) for hop, s in _hops(trip)]
        # A way that only night trains take says nothing of when the route closes.
        runs_on = any(closed is None for *_, closed in hops)
        after = [
            leaves >= closed.first
            for hop, leaves, closed in hops
            if closed and (hop in self._by_day or not runs_on)
        ]
        return 2 * sum(after) > len(after) if after else None


def _hops(trip: Trip) -> Iterator[tuple[LineHop, int]]:
    """Each with the seconds from the trip's first departure."""
    start = trip.stops[0].leaves
    for stop, onward in pairwise(trip.stops):
        yield (trip.route, stop.station, onward.station), stop.leaves - start


def nights_runs(
    service: ServiceDay, routes: Mapping[str, Route], origin: Mapping[str, Any], notes: Notes
) -> list[Run]:
    """Until the lines are known, each route is a line of its own. `origin` is for an export."""
    today, tomorrow = _days(service, service.trips)
    night = _Night(today, tomorrow)
    has_a_day = any(each[0] < DAY_S for trip in today for each in trip.starts)
    runs: list[Run] = []
    mornings = []
    for trip in today:
        by_day = [each for each in trip.starts if each[-1] >= SERVICE_DAY_STARTS_S]
        late = [p for p in by_day if has_a_day and p[0] >= DAY_S and night.has_closed(trip, p[0])]
        runs += _run(trip, [each for each in by_day if each not in late], origin)
        runs += (_of_the_next_day(run, is_after_closing=True) for run in _run(trip, late, origin))
        mornings += [(routes[trip.route].name, each[0], trip.id) for each in late]
    kept = set()
    for trip in tomorrow:
        early = [each for each in trip.starts if each[0] < _MORNING_ENDS_S]
        by_night = [each for each in early if _is_by_night(night, trip, each)]
        kept |= {trip.route for _ in by_night}
        runs += _run(trip, by_night, origin, DAY_S)
        for run in _run(trip, [each for each in early if each not in by_night], origin, DAY_S):
            runs.append(_of_the_next_day(run, bool(night.has_closed(trip, run.leaves))))
    if kept:
        notes.add("small_hours_kept")
    if lost := _with_small_hours(today) - kept:
        notes.add("small_hours_left_out", routes=sorted({routes[key].name for key in lost}))
    if mornings:
        shown = (Message("trip_at", route=r, time=at, trip=id_) for r, at, id_ in sorted(mornings))
        notes.add("first_trains", trips=shown)
    return runs


def nights_stand_ins(service: ServiceDay, origin: Mapping[str, Any]) -> list[Run]:
    """An empty run may move with its train. A trip of another route keeps its time."""
    runs = []
    for trips, later_s in zip(_days(service, service.unseen), (0, DAY_S), strict=True):
        for trip in trips:
            start, end = (time + later_s for time in trip.span)
            if not trip.periods and SERVICE_DAY_STARTS_S <= start < DAY_S + _MORNING_ENDS_S:
                kind = StandIn.FIXED if trip.stops[1:] else StandIn.EMPTY
                metadata = {**_metadata(origin, later_s), EMPTY_RUN: True}
                run = stand_in(kind, start, end, trip.id)
                runs.append(replace(run, block=_block(trip, later_s), metadata=metadata))
    return runs


def _days(service: ServiceDay, trips: Mapping[str, Trip]) -> list[list[Trip]]:
    days = map(service.calendar.services, (service.day, day_after(service.day)))
    return [[trip for trip in trips.values() if trip.service in running] for running in days]


def _is_by_night(night: _Night, trip: Trip, period: range) -> bool:
    """For starts that the feed lists under the day after."""
    return night.has_closed(trip, period[-1] + DAY_S) is False


def _with_small_hours(day: Sequence[Trip]) -> set[str]:
    """The routes whose day begins with the last trains of the night before."""
    small = [(trip, p) for trip in day for p in trip.starts if p[-1] < SERVICE_DAY_STARTS_S]
    routes = {trip.route for trip, _ in small}
    theirs = [trip for trip in day if trip.route in routes]
    night = _Night(theirs, theirs)
    return {trip.route for trip, period in small if _is_by_night(night, trip, period)}


def _run(
    trip: Trip, periods: Iterable[range], origin: Mapping[str, Any], later_s: int = 0
) -> Iterator[Run]:
    """One run that stands for all of these starts, or none if there are none."""
    if starts := sorted({start + later_s for each in periods for start in each}):
        yield Run(
            trip.route,
            "",
            trip.stops,
            trip.id,
            block=_block(trip, later_s),
            route=trip.route,
            metadata=_metadata(origin, later_s),
            starts=tuple(starts) if trip.periods else (),
            runs_before_s=trip.stops[0].arrives - trip.span[0],
            runs_on_s=trip.span[1] - trip.stops[-1].leaves,
        ).starting_at(starts[-1])


def _block(trip: Trip, later_s: int) -> str:
    return next_days_block(trip.block) if trip.block and later_s else trip.block


def _metadata(origin: Mapping[str, Any], later_s: int) -> Mapping[str, Any]:
    return {**origin, LISTED_NEXT_DAY: True} if later_s else origin


def _of_the_next_day(run: Run, is_after_closing: bool) -> Run:
    """A rider who waits for the line to open again has not got home that night."""
    stops = tuple(stop._replace(takes_on=False) for stop in run.stops)
    return replace(run, stops=stops if is_after_closing else run.stops, next_day=True)
