"""A result's journeys by name, for the API, the station sheets and the report alike."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schemas.faults import BadInputError, Fault, pointer, suggestion
from schemas.journey import Journey, LatestJourney, Leg, PairJourneys
from schemas.messages import Message
from schemas.request import Request, Times, Train
from schemas.result import Result
from schemas.travel.hops import Hops, hops_of, retimed
from schemas.travel.routes import Route, RouteFinder


class Sign(NamedTuple):
    """What a rider on the platform knows a train by."""

    line: str
    towards: str
    via: str | None


class Timetable:
    def __init__(self, hops: Hops, trains: tuple[Train, ...], signs: list[Sign]) -> None:
        self.hops, self._trains, self._signs = hops, trains, signs

    @cached_property
    def finder(self) -> RouteFinder:
        return RouteFinder(self.hops)

    def latest(self, origin: int, destination: int) -> LatestJourney | None:
        found = next(self.finder.latest(np.array([origin]), np.array([destination])), None)
        if found is None:
            return None
        journey, is_slow = self.journey(found.route), bool(found.last_ordinary)
        return LatestJourney(
            departure=journey.departure,
            arrival=journey.arrival,
            changes=journey.changes,
            legs=journey.legs,
            usual_s=found.usual_s,
            slow=is_slow,
            last_ordinary=self.journey(found.last_ordinary) if is_slow else None,
        )

    def journey(self, route: Route) -> Journey:
        legs = tuple(self._leg(route, nth) for nth in range(0, len(route), 2))
        changes = sum(not leg.stays_aboard for leg in legs[1:])
        return Journey(legs[0].departure, legs[-1].arrival, changes, legs)

    def _leg(self, route: Route, nth: int) -> Leg:
        hops, first, last = self.hops, route[nth], route[nth + 1]
        train, sign = self._trains[hops.train.item(first)], self._signs[first]
        return Leg(
            line=train.line,
            train=train.direction,
            towards=sign.towards,
            via=sign.via,
            origin=train.stations[hops.stop.item(first)],
            departure=hops.leaves.item(first),
            destination=train.stations[hops.stop.item(last) + 1],
            arrival=hops.arrives.item(last),
            stays_aboard=nth > 0 and hops.onward.item(route[nth - 1]) == first,
        )


class Guide:
    """Changes take the request's margin, as they do in the result's latest departures."""

    def __init__(self, request: Request, plan: Sequence[Times]) -> None:
        self.stations, self.signs = request.stations, _signs(request.all_trains)
        hops = hops_of(request)
        self.today = Timetable(retimed(hops, request.today), request.all_trains, self.signs)
        self.plan = Timetable(retimed(hops, plan), request.all_trains, self.signs)

    @classmethod
    def of(cls, result: Result, request: Request) -> "Guide":
        return cls(request, [each.times for each in result.timetable or ()])

    def between(self, origin: str, destination: str) -> PairJourneys:
        pair = station_numbers(self.stations, [("from", origin), ("to", destination)])
        if origin == destination:
            raise BadInputError([Fault(Message("journey_to_itself", name=origin), pointer("to"))])
        return PairJourneys(origin, destination, self.today.latest(*pair), self.plan.latest(*pair))


def station_numbers(stations: tuple[str, ...], asked: Iterable[tuple[str, str]]) -> list[int]:
    """Each name comes after the parameter that gave it, which a refusal points to."""
    numbers, faults = [], []
    for parameter, name in asked:
        if name in stations:
            numbers.append(stations.index(name))
        else:
            advice = suggestion(name, stations)
            message = Message("unknown_station", station=name, advice=advice)
            faults.append(Fault(message, pointer(parameter) if parameter else ""))
    if faults:
        raise BadInputError(faults)
    return numbers


def _signs(trains: tuple[Train, ...]) -> list[Sign]:
    """By hop. Round a ring, trains with the same end leave both ways, so the next stop is added."""
    ways: dict[tuple[str, str, str], set[str]] = defaultdict(set)
    for line, towards, station, onward in _calls(trains):
        ways[line, towards, station].add(onward)
    return [
        Sign(line, towards, onward if len(ways[line, towards, at]) > 1 or towards == at else None)
        for line, towards, at, onward in _calls(trains)
    ]


def _calls(trains: tuple[Train, ...]) -> Iterator[tuple[str, str, str, str]]:
    for train in trains:
        for station, onward in pairwise(train.stations):
            yield train.line, train.stations[-1], station, onward
