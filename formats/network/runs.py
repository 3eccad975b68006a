"""The evening's runs and their interchanges, whatever file they came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import Enum, StrEnum, auto
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple

from schemas.clock import DAY_S
from schemas.request import DEFAULT_WALK_S, alighting_stops, boarding_stops

NEXT_DOOR_M = 150
WALKING_M_PER_S = 1.2
_STAIRS_S = 120

# Keys of a train's metadata, which an export reads.
LISTED_NEXT_DAY, COPIES, SHARED_STOPS = "listed_next_day", "copies", "shared_stops"
EMPTY_RUN, START_TIME, COPY_OF, VEHICLE_OF = "empty_run", "start_time", "copy_of", "vehicle_of"

CURFEW = "latest_arrival"
Target = tuple[str | None, str | None]
"""A line and a direction. None stands for all."""


class Stop(NamedTuple):
    station: str
    arrival: int | None = None
    departure: int | None = None
    lets_off: bool = True
    takes_on: bool = True
    platform: str | None = None
    """As the file has it: a table's platform, or a feed's stop."""
    track: str | None = None
    """As the import works it out. This is the request's platform."""

    @property
    def arrives(self) -> int:
        return self.arrival or 0

    @property
    def leaves(self) -> int:
        return self.departure or 0


class StandIn(Enum):
    """A vehicle's work that takes none of the request's riders anywhere."""

    EMPTY = auto()
    """It may move with its train."""
    FIXED = auto()


@dataclass(frozen=True, eq=False)
class Run:
    """One train from its first stop to its last."""

    line: str
    direction: str
    """Its id in the request. If a reader gives one, the run is a last train."""
    stops: tuple[Stop, ...]
    id: str = ""
    """A feed's trip, or a table's train number."""
    heading: str = ""
    """What a table calls the way that it runs. Its last train takes that name."""
    limits: Mapping[str, Any] = field(default_factory=dict)
    block: str = ""
    """Runs of one block are worked by one vehicle."""
    route: str = ""
    mode: str = ""
    metadata: Mapping[str, Any] = field(default_factory=dict)
    starts: Sequence[int] = ()
    """If it repeats at a headway: every run's first departure. `stops` are the last one's."""
    next_day: bool = False
    """It belongs to the next day's service, and matters only as the train behind."""
    copies: tuple["Run", ...] = ()
    """The same train, where the file lists it again."""
    runs_before_s: int = 0
    runs_on_s: int = 0
    """How long it runs without riders before its first stop, and after its last."""
    stand_in: StandIn | None = None

    @property
    def listings(self) -> tuple["Run", ...]:
        return (self, *self.copies)

    @cached_property
    def alighting(self) -> dict[str, int]:
        return alighting_stops(self.stations)

    @cached_property
    def boarding(self) -> dict[str, int]:
        return boarding_stops(self.stations)

    @cached_property
    def stations(self) -> tuple[str, ...]:
        return tuple(stop.station for stop in self.stops)

    @property
    def is_timed(self) -> bool:
        return self.stops[0].arrival is not None

    @property
    def leaves(self) -> int:
        return self.stops[0].leaves

    @property
    def last_leaves(self) -> int:
        """From its last stop but one."""
        return self.stops[max(0, len(self.stops) - 2)].leaves

    @property
    def ends(self) -> int:
        return self.stops[-1].arrives

    def starting_at(self, start: int) -> "Run":
        if not (by_s := start - self.leaves):
            return self
        stops = (Stop(s.station, s.arrives + by_s, s.leaves + by_s, *s[3:]) for s in self.stops)
        return replace(self, stops=tuple(stops))


class Change(NamedTuple):
    """From one train at one of its stops to another at one of its own."""

    feeder: Run
    alights: int
    receiver: Run
    boards: int

    @property
    def start(self) -> Stop:
        return self.feeder.stops[self.alights]

    @property
    def end(self) -> Stop:
        return self.receiver.stops[self.boards]

    @property
    def is_in_one_station(self) -> bool:
        return self.start.station == self.end.station

    @property
    def is_on_one_track(self) -> bool:
        track = self.start.track
        return self.is_in_one_station and track is not None and track == self.end.track


class TransferRow(NamedTuple):
    """A row of the request. The walk may be a table's, and is checked with the request."""

    change: Change
    passengers: float = 1
    walk_s: float | None = None
    required: bool | None = None
    names_to_station: bool = False
    """Even if it is the same station."""


class Source(StrEnum):
    """Where a link or its walk comes from, in the words of the walks template."""

    DEFAULT = "default"
    SAME_TRACK = "same track"
    DISTANCE = "estimated from the distance"
    TRANSFERS = "transfers.txt"
    OTHER_WAY = "transfers.txt, for the other way"
    PATHWAYS = "pathways.txt"
    TABLE = "walks table"
    CORRECTION = "correction"
    """A walks table's row that also overrides the flows, as the page writes them."""
    GUESSED = "guessed"
    NOT_LINKED = "near, not linked"

    @property
    def is_users(self) -> bool:
        return self in (Source.TABLE, Source.CORRECTION)


class TableRow(NamedTuple):
    file: str
    row: int


class Guarantee(NamedTuple):
    """The receiver waits for the feeder."""

    names_trips: bool
    """Or else it is for any trains of these routes or stops."""
    least_s: int = 0
    """A shorter wait is not the connection that is meant."""


class ChangeWalk(NamedTuple):
    seconds: int | None = None
    """None leaves it to the request's default."""
    forbidden: bool = False
    source: Source = Source.DEFAULT
    metres: float | None = None
    given_by: TableRow | None = None
    guarantee: Guarantee | None = None

    @property
    def or_default_s(self) -> int:
        return DEFAULT_WALK_S if self.seconds is None else self.seconds


class NearPair(NamedTuple):
    station: str
    other: str
    metres: float | None
    source: Source
    """Guessed to be neighbours, or not linked, or else the file that forbids every change."""
    given_by: TableRow | None = None


def usual_walk(metres: float | None) -> ChangeWalk:
    """The default, or an estimate from the distance if that is longer."""
    estimate_s = _STAIRS_S + (metres or 0) / WALKING_M_PER_S
    if estimate_s <= DEFAULT_WALK_S:
        return ChangeWalk(metres=metres)
    return ChangeWalk(min(10 * ceil(estimate_s / 10), DAY_S), False, Source.DISTANCE, metres)


def walk_by_platform(change: Change) -> ChangeWalk:
    """For a table, which tells only whether two trains use the same platform."""
    if change.start.platform and change.end.platform and change.is_on_one_track:
        return ChangeWalk(0, source=Source.SAME_TRACK)
    return ChangeWalk()


@dataclass(frozen=True, kw_only=True)
class Setting:
    """What a file tells besides its trains."""

    name: str
    day: date | None = None
    metadata: Mapping[str, Any] = field(default_factory=dict)
    """For the request's."""
    neighbours: Mapping[str, set[str]] = field(default_factory=dict)
    """For a station, those of another name that riders can walk to."""
    near: Sequence[NearPair] = ()
    left_out: frozenset[str] = frozenset()
    """Where only some of a feed's routes were chosen: the names of all its stops and routes."""
    walk: Callable[[Change], ChangeWalk] = walk_by_platform
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    codes: Mapping[str, set[str]] = field(default_factory=dict)
    """Every id, code and name that the file has for a station."""


@dataclass(frozen=True)
class Timetable(Setting):
    """What a reader makes of a feed or a table."""

    runs: Sequence[Run]
    platforms_are_tracks: bool = True
    """False for a feed, where one stop may stand for several tracks."""
    stays_aboard: Mapping[tuple[str, str], bool] = field(default_factory=dict)
    """By the ids of a vehicle's two runs, where the file says whether riders may."""
    stand_ins: Sequence[Run] = ()
    guaranteed_at: frozenset[str] = frozenset()
    """The stations where `walk` may find a guarantee."""
    guaranteed_trips: frozenset[tuple[str, str]] = frozenset()
    """The feeder's id and the receiver's, where a guarantee names both."""


class Predecessor(NamedTuple):
    run: Run
    through: bool


@dataclass(frozen=True)
class ImportedNetwork(Setting):
    """Every run has its id in the request as its `direction`."""

    trains: list[Run]
    """The last trains."""
    freed: Sequence[Run] = ()
    """The other trains that may move."""
    fixed: Sequence[Run] = ()
    extras: Sequence[Run] = ()
    """They do not run today, so they are not among the `directions` or the `runs`."""
    lost: Sequence[Run] = ()
    """The directions that end after their curfew, and those that cannot go without them."""
    adjacent: frozenset[Run] = frozenset()
    """The fixed trains that a direction must keep its distance from."""
    follows: Mapping[Run, Predecessor] = field(default_factory=dict)
    guarantees: Sequence[Change] = ()
    """The guaranteed changes that a plan could break."""
    all_night: frozenset[tuple[str, str, str]] = frozenset()
    """Each line, station and next station between which service never stops."""
    since: int | None = None
    """From then on no train is missing. None if the file has only last trains."""
    limits: Mapping[Target, Mapping[str, Any]] = field(default_factory=dict)
    """A limits table's, by line and direction, with None for all. They replace a run's own."""

    @property
    def directions(self) -> list[Run]:
        return [*self.trains, *self.freed]

    @property
    def planned(self) -> list[Run]:
        """All that the request has as directions."""
        return [*self.directions, *self.extras]

    @property
    def runs(self) -> list[Run]:
        return [*self.trains, *self.freed, *self.fixed]
