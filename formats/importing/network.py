"""The last trains and their interchanges, whatever file they came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from schemas.clock import format_time
from schemas.request import alighting_stops, boarding_stops


class Stop(NamedTuple):
    station: str
    arrival: int | None = None
    departure: int | None = None
    lets_off: bool = True
    takes_on: bool = True


@dataclass(frozen=True, eq=False)
class LastTrain:
    line: str
    direction: str
    stops: tuple[Stop, ...]

    @cached_property
    def alighting(self) -> dict[str, int]:
        return alighting_stops([stop.station for stop in self.stops])

    @cached_property
    def boarding(self) -> dict[str, int]:
        return boarding_stops([stop.station for stop in self.stops])

    def as_json(self) -> dict[str, Any]:
        if self.stops[0].arrival is None:
            return {"id": self.direction, "stations": [stop.station for stop in self.stops]}
        stops = [
            {
                "station": stop.station,
                "arrival": format_time(stop.arrival or 0),
                "departure": format_time(stop.departure or 0),
            }
            for stop in self.stops
        ]
        return {"id": self.direction, "stops": stops}


class Change(NamedTuple):
    """From one train at one of its stops to another at one of its own."""

    feeder: LastTrain
    alights: int
    receiver: LastTrain
    boards: int


class Walk(NamedTuple):
    seconds: int | None = None
    """None leaves it to the request's default."""
    forbidden: bool = False


@dataclass(frozen=True)
class ImportedNetwork:
    name: str
    trains: list[LastTrain]
    neighbours: Mapping[str, set[str]] = field(default_factory=dict)
    """For a station, those of another name that riders can walk to."""
    walk: Callable[[Change], Walk] = lambda _: Walk()

    def lines_json(self) -> list[dict[str, Any]]:
        lines: dict[str, list[dict[str, Any]]] = {}
        for train in self.trains:
            lines.setdefault(train.line, []).append(train.as_json())
        return [{"id": line, "directions": directions} for line, directions in lines.items()]
