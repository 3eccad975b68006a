"""A solve's result, as frozen values. Times are seconds since the service day began."""

from dataclasses import dataclass
from enum import StrEnum

from schemas.request import Algorithm, Limits, Model


class StopReason(StrEnum):
    OPTIMAL = "optimal"
    TIME_LIMIT = "time_limit"
    GENERATIONS = "generations"
    CANCELLED = "cancelled"


@dataclass(frozen=True, slots=True)
class Progress:
    connected: float
    upper_bound: float
    seconds: float
    generation: int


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
