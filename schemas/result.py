"""A solve's result, as frozen values. Times are seconds since the service day began."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from schemas.request import Algorithm, Limits, Model


class StopReason(StrEnum):
    OPTIMAL = "optimal"
    TIME_LIMIT = "time_limit"
    GENERATIONS = "generations"
    CANCELLED = "cancelled"
    CHECKED = "checked"


class Rule(StrEnum):
    """What a proposal can break."""

    MAX_ADVANCE = "max_advance_s"
    MAX_DELAY = "max_delay_s"
    MAX_HOLD = "max_hold_s"
    STEP = "step_s"
    CURFEW = "latest_arrival"
    RUNNING_TIME = "running_time"
    DWELL = "dwell"
    HEADWAY = "headway"
    TURNAROUND = "turnaround"
    THROUGH_RUN = "through_run"
    REQUIRED_TRANSFER = "required_transfer"
    KEEP_CURRENT = "keep_current"
    BUDGET = "max_total_delay_s"


@dataclass(frozen=True, slots=True)
class Progress:
    connected: float
    upper_bound: float
    seconds: float
    generation: int
    current: float | None = None


@dataclass(frozen=True, slots=True)
class Passengers:
    total: float
    connected: float
    upper_bound: float
    current: float | None = None


@dataclass(frozen=True, slots=True)
class TransferOutcome:
    station: str
    from_line: str
    from_direction: str
    to_station: str
    to_line: str
    to_direction: str
    passengers: float
    walk_s: int
    required: bool
    connected: bool
    slack_s: int | None = None
    connected_now: bool | None = None


@dataclass(frozen=True, slots=True)
class OrderedCall:
    line: str
    direction: str
    station: str
    call: int


@dataclass(frozen=True, slots=True)
class PlannedStop:
    station: str
    arrival: int
    departure: int
    shift_s: int
    hold_s: int

    @property
    def today_departure(self) -> int:
        return self.departure - self.shift_s

    @property
    def today_arrival(self) -> int:
        return self.arrival - self.shift_s + self.hold_s


@dataclass(frozen=True, slots=True)
class PlannedTrain:
    line: str
    direction: str
    shift_s: int
    max_shift_s: int
    hold_s: int
    limits: Limits
    stops: tuple[PlannedStop, ...]
    metadata: Mapping[str, Any] | None = None
    makes_room: bool | None = None
    """True if it moves only because another train would run into it."""

    @property
    def holds(self) -> list[PlannedStop]:
        """Where it is held on its way. A hold at the first stop is only a later start."""
        return [stop for stop in self.stops[1:] if stop.hold_s]


@dataclass(frozen=True, slots=True)
class Changes:
    trains_moved: int
    max_shift_s: int
    total_shift_s: int
    gained: tuple[int, ...]
    lost: tuple[int, ...]
    passengers_gained: float
    passengers_lost: float
    total_delay_s: int | None = None
    """Results of release 0.1 lack it."""


@dataclass(frozen=True, slots=True)
class Settings:
    """The request's rules that hold for the whole network."""

    keep_current: bool
    margin_s: int
    min_headway_s: int
    min_turnaround_s: int
    max_total_delay_s: int | None = None


@dataclass(frozen=True, slots=True)
class BrokenChange:
    station: str
    from_line: str
    from_train: str
    to_station: str
    to_line: str
    to_train: str
    missed_by_s: int


@dataclass(frozen=True, slots=True)
class EarlierJourney:
    """A pair whose riders must leave earlier than today, or cannot get home at all."""

    origin: str
    destination: str
    riders_lost: float
    today: int
    plan: int | None = None
    broken: BrokenChange | None = None
    """None where today's journey still works, and only its first train leaves earlier."""


@dataclass(frozen=True, slots=True)
class Journeys:
    """Pairs are those with demand."""

    total: float
    current: float
    home: float
    pairs: int
    pairs_better: int
    pairs_worse: int
    mean_later_s: float
    riders_gained: float
    riders_lost: float
    even_demand: bool
    """Every pair has the same demand, so the figures are not numbers of people."""
    earlier: tuple[EarlierJourney, ...]
    """The worst of `pairs_worse`, the most riders lost first."""


Matrix = tuple[tuple[int | None, ...], ...]


@dataclass(frozen=True, slots=True)
class LatestDepartures:
    """By origin and destination; None where no journey exists."""

    stations: tuple[str, ...]
    today: Matrix
    plan: Matrix


@dataclass(frozen=True, slots=True)
class ProposedTrain:
    """With `stops` only if the train is held."""

    line: str
    direction: str
    shift_s: int
    stops: tuple[PlannedStop, ...] | None = None


@dataclass(frozen=True, slots=True)
class TradeoffPoint:
    total_delay_s: int
    connected: float
    proposal: tuple[ProposedTrain, ...]


@dataclass(frozen=True, slots=True)
class TrainName:
    line: str
    direction: str


@dataclass(frozen=True, slots=True)
class Violation:
    rule: Rule
    trains: tuple[TrainName, ...]
    station: str | None
    detail: str


@dataclass(frozen=True, slots=True)
class ConvergencePoint:
    seconds: float
    generation: int
    best: float
    upper_bound: float
    mean: float | None = None


@dataclass(frozen=True, slots=True)
class Result:
    model: Model
    algorithm: Algorithm
    seed: int
    seconds: float
    passengers: Passengers
    optimal: bool
    stop_reason: StopReason
    transfers: tuple[TransferOutcome, ...]
    convergence: tuple[ConvergencePoint, ...]
    warnings: tuple[str, ...]
    name: str | None = None
    order: tuple[OrderedCall, ...] | None = None
    chromosome: tuple[int, ...] | None = None
    timetable: tuple[PlannedTrain, ...] | None = None
    changes: Changes | None = None
    import_notes: tuple[str, ...] | None = None
    settings: Settings | None = None
    journeys: Journeys | None = None
    latest_departures: LatestDepartures | None = None
    tradeoff: tuple[TradeoffPoint, ...] | None = None
    violations: tuple[Violation, ...] | None = None
