"""A validated request, as frozen values. Times are seconds since the service day began."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from math import fsum
from typing import Any, NamedTuple

from schemas.lateness import USUAL_RUNNING, LateRunning
from schemas.messages import Message, all_recalled
from schemas.riders import Demand, WalkRule

DEFAULT_WALK_S = 180
DEFAULT_HEADWAY_S = 120
DEFAULT_TURNAROUND_S = 180

# What an import writes into the metadata: its notes, their facts, and its name without a remark.
IMPORT_NOTES = "import_notes"
IMPORT_DETAILS = "import_note_details"
PLAIN_NAME = "plain_name"

# The limits that freeze a train, whatever those above it are.
FREEZING = {"max_advance_s": 0, "max_delay_s": 0}

# Costs may be fractions, whose sums are not exact.
BUDGET_ROUNDING_S = 1e-7


def plain_name(name: str | None, metadata: Mapping[str, Any] | None) -> str | None:
    """Without an import's remark on flows, which is true of only one goal."""
    plain = str((metadata or {}).get(PLAIN_NAME))
    return plain if name == str(Message("name_without_flows", name=plain)) else name


class Model(StrEnum):
    SCHEME = "scheme"
    TIMETABLE = "timetable"
    JOURNEYS = "journeys"


class Algorithm(StrEnum):
    AUTO = "auto"
    GA = "ga"
    PAPER = "paper"
    CHECK = "check"


@dataclass(frozen=True, slots=True)
class Limits:
    """How far the operator lets a train move from today's times."""

    max_advance_s: int = 0
    max_delay_s: int = 900
    max_hold_s: int = 0
    step_s: int = 1
    latest_arrival: int | None = None
    """The curfew, at the last stop."""
    max_gap_s: int | None = None
    may_cancel: bool = False
    cost: float = 1

    @property
    def is_frozen(self) -> bool:
        """A hold makes a train later, so `max_hold_s` alone moves nothing."""
        return not self.max_delay_s and not self.max_advance_s


@dataclass(frozen=True, slots=True)
class Options:
    model: Model
    algorithm: Algorithm = Algorithm.AUTO
    time_limit_s: float = 10.0
    seed: int = 0
    generations: int | None = None
    threads: int = 2
    keep_current: bool = False
    tradeoff: bool = False
    robust: bool = False
    population: int = 100
    crossover_rate: float = 0.95
    theta: float = 0.02
    mutation_start: float = 0.0001
    mutation_end: float = 0.1


class PreviousRun(NamedTuple):
    """A vehicle's previous run, as a position in `Request.all_trains`."""

    train: int
    through: bool


class Times(NamedTuple):
    """One train's times, stop by stop. If it does not run, they are the listed ones."""

    arrivals: tuple[int, ...]
    departures: tuple[int, ...]
    runs: bool = True

    def shifted(self, by_s: int) -> "Times":
        arrivals, departures = (tuple(time + by_s for time in each) for each in self[:2])
        return Times(arrivals, departures, self.runs)


@dataclass(frozen=True, slots=True)
class Train:
    """A direction or a fixed train. Without times, only `stations` has an entry for each stop."""

    line: str
    direction: str
    """Its id within the line."""
    stations: tuple[str, ...]
    arrivals: tuple[int, ...] = ()
    departures: tuple[int, ...] = ()
    limits: Limits = Limits()
    platforms: tuple[str | None, ...] = ()
    no_boarding: frozenset[int] = frozenset()
    no_alighting: frozenset[int] = frozenset()
    follows: PreviousRun | None = None
    metadata: Mapping[str, Any] | None = None
    late_running: LateRunning = USUAL_RUNNING
    extra: bool = False
    """It does not run today."""

    @property
    def label(self) -> str:
        return f"{self.line} ({self.direction})"

    @property
    def listed(self) -> Times:
        return Times(self.arrivals, self.departures)

    @property
    def today(self) -> Times:
        return Times(self.arrivals, self.departures, not self.extra)

    def spends(self, times: Times) -> float:
        """Of the budget: for a later finish, or for an extra's whole run. Cancelling earns none."""
        since = times.departures[0] if self.extra else self.arrivals[-1]
        return self.limits.cost * (times.arrivals[-1] - since) * times.runs

    @property
    def earliest_shift_s(self) -> int:
        # No train can be advanced to before the service day begins.
        return -self.in_steps(min(self.limits.max_advance_s, self.arrivals[0]))

    @property
    def latest_shift_s(self) -> int:
        return self.in_steps(self.limits.max_delay_s)

    @property
    def latest_end_shift_s(self) -> int:
        """At the last arrival, and so at every time before it, the curfew binds too."""
        curfew = self.limits.latest_arrival
        if curfew is None:
            return self.latest_shift_s
        return min(self.latest_shift_s, self.in_steps(curfew - self.arrivals[-1]))

    @property
    def longest_hold_s(self) -> int:
        window_s = self.latest_shift_s - self.earliest_shift_s
        return min(self.in_steps(self.limits.max_hold_s), window_s)

    def in_steps(self, seconds: int) -> int:
        """Rounded down to the train's step."""
        return seconds - seconds % self.limits.step_s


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


class Location(NamedTuple):
    station: str
    lat: float
    lon: float


@dataclass(frozen=True, slots=True)
class Request:
    trains: tuple[Train, ...]
    """The directions: the trains that may move."""
    transfers: tuple[Transfer, ...]
    options: Options
    name: str | None = None
    metadata: Mapping[str, Any] | None = None
    lines: tuple[str, ...] = ()
    fixed_trains: tuple[Train, ...] = ()
    default_walk_s: int = DEFAULT_WALK_S
    margin_s: int = 0
    min_headway_s: int = DEFAULT_HEADWAY_S
    min_turnaround_s: int = DEFAULT_TURNAROUND_S
    walks: tuple[WalkRule, ...] = ()
    demand: tuple[Demand, ...] = ()
    max_total_delay_s: int | None = None
    max_trains_changed: int | None = None
    places: tuple[Location, ...] = ()
    proposal: tuple[Times, ...] | None = None
    """For every direction, those that the planner left out included."""
    proposal_notes: tuple[Message, ...] = ()
    """What was assumed when the proposal was read from a table."""

    @property
    def all_trains(self) -> tuple[Train, ...]:
        return self.trains + self.fixed_trains

    @property
    def extras(self) -> frozenset[int]:
        return frozenset(number for number, train in enumerate(self.trains) if train.extra)

    @property
    def today(self) -> tuple[Times, ...]:
        return tuple(train.today for train in self.trains)

    def night(self, plan: Sequence[Times]) -> list[Times]:
        """The times of `all_trains`."""
        return [*plan, *(train.today for train in self.fixed_trains)]

    @property
    def stations(self) -> tuple[str, ...]:
        """In the order of their first call."""
        return tuple(dict.fromkeys(at for train in self.all_trains for at in train.stations))

    @property
    def timed(self) -> bool:
        return all(train.arrivals for train in self.trains)

    @property
    def import_notes(self) -> tuple[Message, ...]:
        """What an import assumed, if the metadata still holds that as the import wrote it."""
        metadata = self.metadata or {}
        notes = metadata.get(IMPORT_NOTES)
        if not isinstance(notes, list) or not all(isinstance(note, str) for note in notes):
            return ()
        return all_recalled(notes, metadata.get(IMPORT_DETAILS))

    @property
    def plain_name(self) -> str | None:
        return plain_name(self.name, self.metadata)

    @property
    def even_demand(self) -> bool:
        """It is alike for all pairs, and so counts no people."""
        return all(block.is_even for block in self.demand)

    @property
    def total_passengers(self) -> float:
        return fsum(transfer.passengers for transfer in self.transfers)

    @property
    def total_riders(self) -> float:
        return fsum(block.total for block in self.demand)

    @property
    def current_passengers(self) -> float:
        return fsum(each.passengers for each in self.transfers if self.connects_today(each))

    def station(self, call: Call) -> str:
        return self.trains[call.train].stations[call.stop]

    def transfer_calls(self) -> list[Call]:
        """The calls that have a transfer, train by train in calling order."""
        return sorted({call for each in self.transfers for call in (each.feeder, each.receiver)})

    def connects_today(self, transfer: Transfer, excused_s: int = 0) -> bool:
        ends = self.trains[transfer.feeder.train], self.trains[transfer.receiver.train]
        return self.slack_today(transfer) >= -excused_s and not (ends[0].extra or ends[1].extra)

    def slack_today(self, transfer: Transfer) -> int:
        """Seconds to spare at the listed times; negative when the transfer is missed."""
        arrival = self.trains[transfer.feeder.train].arrivals[transfer.feeder.stop]
        departure = self.trains[transfer.receiver.train].departures[transfer.receiver.stop]
        return departure - arrival - self.with_margin(transfer.walk_s)

    @property
    def without_margin(self) -> "Request":
        """The railway as riders meet it."""
        return replace(self, margin_s=0)

    def with_margin(self, walk_s: int) -> int:
        return walk_s and walk_s + self.margin_s

    def must_connect(self, transfer: Transfer) -> bool:
        return transfer.required or (self._keeps_transfers and self.connects_today(transfer))

    def excused_s(self, transfer: Transfer) -> int | None:
        """How far below 0 a plan may take this transfer's slack; None if it may be missed.

        One that riders make today inside the margin is kept too, but only without the margin.
        """
        if self.must_connect(transfer):
            return 0
        margin_s = self.with_margin(transfer.walk_s) - transfer.walk_s
        is_kept = self._keeps_transfers and self.connects_today(transfer, margin_s)
        return margin_s if is_kept else None

    @property
    def _keeps_transfers(self) -> bool:
        return self.options.keep_current and self.options.model is Model.TIMETABLE
