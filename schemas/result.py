"""A solve's result, as frozen values. Times are seconds since the service day began.

The JSON and its OpenAPI description are derived from these classes, text in `Annotated` included.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, Any

from schemas.messages import Message
from schemas.request import Algorithm, Limits, Model, Times

ClockTime = Annotated[int, "HH:MM:SS, with hours past 24."]
Matrix = Sequence[Sequence[int | None]]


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
    GAP = "max_gap_s"
    CANCELLED = "may_cancel"
    NO_VEHICLE = "follows"
    TRAINS_CHANGED = "max_trains_changed"


@dataclass(frozen=True, slots=True)
class Progress:
    connected: Annotated[float, "Passengers in the best plan so far."]
    upper_bound: Annotated[float, "No plan connects more."]
    seconds: Annotated[float, "Solving time so far."]
    generation: Annotated[int, "Generations so far."]
    current: Annotated[float | None, "With times: today's figure."] = None


@dataclass(frozen=True, slots=True)
class Passengers:
    total: Annotated[float, "On all transfers; in the journeys model, all riders."]
    connected: Annotated[float, "On the transfers that the plan makes; or riders who get home."]
    upper_bound: Annotated[float, "Proven: no plan connects more."]
    current: Annotated[float | None, "With times: connected by today's timetable."] = None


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
    connected: Annotated[bool, "The plan makes this transfer."]
    slack_s: Annotated[int | None, "If both trains run: departure - arrival - walk."] = None
    connected_now: Annotated[bool | None, "With times: it connects today."] = None


@dataclass(frozen=True, slots=True)
class OrderedCall:
    line: str
    direction: str
    station: str
    call: Annotated[int, "Counts the direction's stops from 0."]


@dataclass(frozen=True, slots=True)
class PlannedStop:
    station: str
    arrival: ClockTime
    departure: ClockTime
    shift_s: Annotated[int, "The departure against today's; negative is earlier."]
    hold_s: Annotated[int, "How much longer than today the train stands here."]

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
    shift_s: Annotated[int, "The first departure against today's; negative is earlier."]
    max_shift_s: Annotated[int, "The furthest that any time moves, either way."]
    hold_s: Annotated[int, "The holds at all stops together."]
    limits: Annotated[Limits, "The request's, for this train."]
    stops: tuple[PlannedStop, ...]
    metadata: Annotated[Mapping[str, Any] | None, "The direction's own."] = None
    makes_room: Annotated[bool | None, "It moves only to keep clear of another train."] = None
    runs: Annotated[bool, "False if cancelled or not added; its times are then as listed."] = True
    extra: Annotated[bool | None, "It does not run today. Shifts are from its listed times."] = None
    at_gap_limit: Annotated[bool | None, "max_gap_s keeps it from running later."] = None
    vehicle_ends_at: Annotated[str | None, "If cancelled: where its vehicle now stays."] = None

    @property
    def is_added(self) -> bool:
        return self.runs and bool(self.extra)

    @property
    def is_cancelled(self) -> bool:
        return not self.runs and not self.extra

    @property
    def is_moved(self) -> bool:
        """It runs today too, at other times."""
        return bool(self.max_shift_s) and not self.extra

    @property
    def is_changed(self) -> bool:
        return self.is_moved or self.is_added or self.is_cancelled

    @property
    def times(self) -> Times:
        arrivals, departures = zip(*((at.arrival, at.departure) for at in self.stops), strict=True)
        return Times(arrivals, departures, self.runs)

    @property
    def added_s(self) -> int:
        return (self.stops[-1].arrival - self.stops[0].departure) * self.is_added

    @property
    def end_shift_s(self) -> int:
        """How much later than today it reaches its last stop; 0 for an extra."""
        return 0 if self.extra else self.stops[-1].arrival - self.stops[-1].today_arrival

    @property
    def holds(self) -> list[PlannedStop]:
        """Where it is held on its way. A hold at the first stop is only a later start."""
        return [stop for stop in self.stops[1:] if stop.hold_s]


@dataclass(frozen=True, slots=True)
class Gap:
    """Between two departures of a line from one station for the same next one."""

    line: str
    station: str
    towards: Annotated[str, "The next station."]
    today_s: int
    plan_s: int


@dataclass(frozen=True, slots=True)
class EarlierLastTrain:
    """A line's last departure from one station for the same next one."""

    line: str
    station: str
    towards: Annotated[str, "The next station."]
    today: Annotated[int, "Seconds since midnight."]
    plan: Annotated[int | None, "Null if no train is left."]


@dataclass(frozen=True, slots=True)
class LineClosing:
    """When a line's very last train ends its run, fixed trains included."""

    line: str
    today: Annotated[int | None, "Seconds since midnight; null if the line has only extras."]
    plan: Annotated[int | None, "Null if no train is left."]


@dataclass(frozen=True, slots=True)
class Changes:
    trains_moved: Annotated[int, "Today's trains with any time changed."]
    max_shift_s: Annotated[int, "The largest of those trains' max_shift_s."]
    total_shift_s: Annotated[int, "The sum of their max_shift_s."]
    gained: Annotated[tuple[int, ...], "Rows of transfers: missed today, now made."]
    lost: Annotated[tuple[int, ...], "Rows of transfers: made today, now missed."]
    passengers_gained: float
    passengers_lost: float
    total_delay_s: Annotated[float | None, "What the plan spends of the budget."] = None
    later_s: Annotated[float | None, "The part of that from later and added trains."] = None
    earlier_s: Annotated[float | None, "And from those that end earlier; positive."] = None
    gaps: Annotated[tuple[Gap, ...] | None, "Each line's gap that grows most, if any does."] = None
    trains_added: int = 0
    trains_cancelled: int = 0
    added_s: Annotated[int, "The added trains' whole runs together, whatever they cost."] = 0
    earlier_last_trains: Annotated[tuple[EarlierLastTrain, ...] | None, "To announce."] = None
    closings: Annotated[tuple[LineClosing, ...] | None, "For each line with directions."] = None

    @property
    def trains_changed(self) -> int:
        return self.trains_moved + self.trains_added + self.trains_cancelled


@dataclass(frozen=True, slots=True)
class Settings:
    """The request's rules that hold for the whole network."""

    keep_current: bool
    margin_s: int
    min_headway_s: int
    min_turnaround_s: int
    max_total_delay_s: int | None = None
    robust: bool | None = None
    max_trains_changed: int | None = None


@dataclass(frozen=True, slots=True)
class TrainName:
    line: str
    direction: Annotated[str, "The id of a direction or of a fixed train."]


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
    today: Annotated[int, "The latest departure, in seconds since midnight."]
    plan: Annotated[int | None, "Null if no journey is left."]
    broken: Annotated[BrokenChange | None, "The change of today's that is missed, if any."] = None
    cancelled: Annotated[TrainName | None, "Or its train that is cancelled."] = None


@dataclass(frozen=True, slots=True)
class LaterArrivals:
    riders: Annotated[float, "Those who arrive at least 60 s later than today."]
    riders_10_min: Annotated[float, "At least 600 s later."]
    minutes: Annotated[float, "Lost by all who arrive later."]


@dataclass(frozen=True, slots=True)
class SoonerArrivals:
    riders: Annotated[float, "Those who arrive at least 60 s sooner than today."]
    minutes: Annotated[float, "Saved by all who arrive sooner."]


@dataclass(frozen=True, slots=True)
class GainSources:
    later_trains: Annotated[float, "Of riders_gained: the first train is later, or added."]
    new_connections: Annotated[float, "The rest of riders_gained."]
    even_delay: Annotated[float, "The gain if all last trains shared total_delay_s evenly."]


@dataclass(frozen=True, slots=True)
class Journeys:
    total: Annotated[float, "All riders."]
    current: Annotated[float, "Those who get home today."]
    home: Annotated[float, "Those who get home in the plan."]
    pairs: Annotated[int, "Pairs of stations with demand."]
    pairs_better: Annotated[int, "Of those, with a later latest departure."]
    pairs_worse: Annotated[int, "With an earlier one, or none any more."]
    mean_later_s: Annotated[float, "By demand, over the pairs served both today and then."]
    riders_gained: Annotated[float, "On the pairs that are better off."]
    riders_lost: Annotated[float, "On the pairs that are worse off."]
    even_demand: Annotated[bool, "Demand is alike for all pairs: it counts no people."]
    earlier: Annotated[tuple[EarlierJourney, ...], "The 200 pairs that lose the most riders."]
    pairs_worse_without_margin: Annotated[int | None, "Only where there is a margin."] = None
    later: Annotated[LaterArrivals | None, "Of those home both today and in the plan."] = None
    sooner: Annotated[SoonerArrivals | None, "Of the same riders."] = None
    gain_range: tuple[float, ...] | None = None
    sources: Annotated[GainSources | None, "Where the gain comes from."] = None


@dataclass(frozen=True, slots=True)
class LateNights:
    """Means over drawn nights, with no margin. Today and the plan are played on the same ones."""

    nights: int
    gain: Annotated[float, "Riders home, against today."]
    stranded: Annotated[float, "Riders who set off in time and do not get home."]
    stranded_today: float
    levels: Annotated[tuple[str, ...], "The lines' levels of late running, or custom."]


@dataclass(frozen=True, slots=True)
class Connection:
    """A change that latest departures depend on."""

    station: str
    to_station: str
    from_line: str
    from_train: str
    to_line: str
    to_train: str
    arrival: ClockTime
    departure: ClockTime
    slack_s: Annotated[int, "departure - arrival - walk, with no margin."]
    slack_today_s: Annotated[int | None, "Null if either train does not run today."]
    riders: Annotated[float, "Stranded if this change alone is missed."]
    missed: Annotated[float, "The share of late nights on which it is."]
    max_wait_s: Annotated[int, "The longest that the receiver can usefully wait, by the rules."]


@dataclass(frozen=True, slots=True)
class LatestDepartures:
    stations: Annotated[tuple[str, ...], "The order of rows and columns."]
    today: Annotated[Matrix, "By origin and destination: seconds since midnight, or null."]
    plan: Annotated[Matrix, "The same in the plan."]


@dataclass(frozen=True, slots=True)
class ProposedTrain:
    line: str
    direction: str
    shift_s: Annotated[int, "The first departure against today's."]
    stops: Annotated[tuple[PlannedStop, ...] | None, "If held."] = None
    runs: Annotated[bool | None, "Only for one that is added or cancelled."] = None


@dataclass(frozen=True, slots=True)
class TradeoffPoint:
    total_delay_s: Annotated[float, "What this plan spends."]
    connected: Annotated[float, "The riders that it gets home."]
    proposal: Annotated[tuple[ProposedTrain, ...], "Its changed trains, as a request takes them."]


@dataclass(frozen=True, slots=True)
class Violation:
    rule: Rule
    trains: tuple[TrainName, ...]
    station: Annotated[str | None, "Where it is worst; null for the budget."]
    message: Message


@dataclass(frozen=True, slots=True)
class StartingPlan:
    """The proposal that a search began with, scored as it was written."""

    connected: Annotated[float, "As passengers.connected counts."]
    total_delay_s: Annotated[float, "What it spends of the budget."]
    mended: Annotated[tuple[Violation, ...], "The rules that it breaks, and the plan keeps."]
    changed: Annotated[tuple[TrainName, ...], "The trains that the plan runs otherwise."]


@dataclass(frozen=True, slots=True)
class ConvergencePoint:
    seconds: float
    generation: int
    best: Annotated[float, "Passengers in the best plan so far."]
    upper_bound: Annotated[float, "The bound at that moment."]
    mean: Annotated[float | None, "The population's mean, once there is one."] = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    name: Annotated[str | None, "The request's name."] = None
    model: Model
    algorithm: Algorithm
    seed: int
    seconds: Annotated[float, "Wall time of the solve."]
    passengers: Passengers
    optimal: Annotated[bool, "True exactly when upper_bound equals connected."]
    stop_reason: StopReason
    warnings: tuple[Message, ...]
    import_notes: Annotated[tuple[Message, ...] | None, "What the request's import assumed."] = None
    changes: Annotated[Changes | None, "With times: against today."] = None
    settings: Annotated[Settings | None, "With times: as asked."] = None
    violations: Annotated[tuple[Violation, ...] | None, "check: what the plan breaks."] = None
    started_from: Annotated[StartingPlan | None, "A search that was given a proposal."] = None
    journeys: Annotated[Journeys | None, "With demand."] = None
    late_nights: Annotated[LateNights | None, "With demand: when trains run late."] = None
    connections: Annotated[tuple[Connection, ...] | None, "With demand: 200 at most."] = None
    tradeoff: Annotated[tuple[TradeoffPoint, ...] | None, "If asked: plans by budget."] = None
    transfers: Annotated[tuple[TransferOutcome, ...], "The request's rows, in their order."]
    order: Annotated[tuple[OrderedCall, ...] | None, "Scheme: the calls, first to last."] = None
    chromosome: Annotated[tuple[int, ...] | None, "Scheme: the order as directions from 1."] = None
    timetable: Annotated[tuple[PlannedTrain, ...] | None, "With times: every train."] = None
    convergence: Annotated[tuple[ConvergencePoint, ...], "1,000 points at most."]
    latest_departures: Annotated[LatestDepartures | None, "With demand."] = None

    @property
    def is_check(self) -> bool:
        return self.algorithm is Algorithm.CHECK

    @property
    def is_robust(self) -> bool:
        """The plan was chosen for late nights, which a checked one never is."""
        return bool(self.settings and self.settings.robust) and not self.is_check

    @property
    def only_moves(self) -> bool:
        """No train is or may be added or cancelled, and each one's seconds count alike."""
        return all(
            at.runs and not at.extra and not at.limits.may_cancel and at.limits.cost == 1
            for at in self.timetable or ()
        )

    @property
    def total_delay_s(self) -> float:
        """What it spends of the budget. From the stops, since stored results may lack the sum."""
        trains = self.timetable or ()
        return sum(at.limits.cost * (at.end_shift_s + at.added_s) for at in trains)

    @property
    def added_s(self) -> int:
        return sum(train.added_s for train in self.timetable or ())

    @property
    def later_s(self) -> int:
        """Of today's trains, whatever they cost. So is `earlier_s`."""
        return sum(max(train.end_shift_s, 0) for train in self.timetable or ())

    @property
    def earlier_s(self) -> int:
        return sum(max(-train.end_shift_s, 0) for train in self.timetable or ())
