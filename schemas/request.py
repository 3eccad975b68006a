"""A validated request, as frozen values. Times are seconds since the service day began."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from math import fsum
from typing import Any, NamedTuple

DEFAULT_WALK_S = 180


class Model(StrEnum):
    SCHEME = "scheme"
    TIMETABLE = "timetable"


class Algorithm(StrEnum):
    AUTO = "auto"
    GA = "ga"
    PAPER = "paper"


@dataclass(frozen=True, slots=True)
class Limits:
    """How far the operator lets a train move from today's times."""

    max_advance_s: int = 0
    max_delay_s: int = 900
    max_hold_s: int = 0


@dataclass(frozen=True, slots=True)
class Options:
    model: Model
    algorithm: Algorithm = Algorithm.AUTO
    time_limit_s: float = 10.0
    seed: int = 0
    generations: int | None = None
    threads: int = 2
    keep_current: bool = False
    population: int = 100
    crossover_rate: float = 0.95
    theta: float = 0.02
    mutation_start: float = 0.0001
    mutation_end: float = 0.1


@dataclass(frozen=True, slots=True)
class Train:
    """One direction's last train. Without times, `arrivals` and `departures` are empty."""

    line: str
    direction: str
    stations: tuple[str, ...]
    arrivals: tuple[int, ...] = ()
    departures: tuple[int, ...] = ()
    limits: Limits = Limits()

    @property
    def label(self) -> str:
        return f"{self.line} ({self.direction})"

    @property
    def earliest_shift_s(self) -> int:
        # No train can be advanced to before the service day begins.
        return -min(self.limits.max_advance_s, self.arrivals[0])


def alighting_stops(stations: Sequence[str]) -> dict[str, int]:
    """At which of its stops riders leave a train, by station: the last call there."""
    return {station: stop for stop, station in enumerate(stations)}


def boarding_stops(stations: Sequence[str]) -> dict[str, int]:
    """Round a loop, nobody boards the train where it ends its run."""
    return alighting_stops(stations) | alighting_stops(stations[:-1])


class Call(NamedTuple):
    """One train at one of its stops, both as positions counted from 0."""

    train: int
    stop: int


@dataclass(frozen=True, slots=True)
class Transfer:
    feeder: Call
    receiver: Call
    passengers: float
    walk_s: int
    required: bool


@dataclass(frozen=True, slots=True)
class Request:
    trains: tuple[Train, ...]
    transfers: tuple[Transfer, ...]
    options: Options
    name: str | None = None
    metadata: Mapping[str, Any] | None = None

    @property
    def timed(self) -> bool:
        return all(train.arrivals for train in self.trains)

    @property
    def import_notes(self) -> tuple[str, ...] | None:
        """What an import assumed, if the metadata still holds that as the import wrote it."""
        notes = (self.metadata or {}).get("import_notes")
        is_text = isinstance(notes, list) and all(isinstance(note, str) for note in notes)
        return tuple(notes) if notes and is_text else None

    @property
    def total_passengers(self) -> float:
        return fsum(transfer.passengers for transfer in self.transfers)

    @property
    def current_passengers(self) -> float:
        return fsum(each.passengers for each in self.transfers if self.slack_today(each) >= 0)

    def station(self, call: Call) -> str:
        return self.trains[call.train].stations[call.stop]

    def transfer_calls(self) -> list[Call]:
        """The calls that have a transfer, train by train in calling order."""
        return sorted({call for each in self.transfers for call in (each.feeder, each.receiver)})

    def slack_today(self, transfer: Transfer) -> int:
        """Seconds to spare in today's timetable; negative when the transfer is missed."""
        arrival = self.trains[transfer.feeder.train].arrivals[transfer.feeder.stop]
        departure = self.trains[transfer.receiver.train].departures[transfer.receiver.stop]
        return departure - arrival - transfer.walk_s

    def must_connect(self, transfer: Transfer) -> bool:
        keeps_current = self.options.keep_current and self.options.model is Model.TIMETABLE
        return transfer.required or (keeps_current and self.slack_today(transfer) >= 0)
