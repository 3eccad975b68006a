"""What a user may say of a trips table."""

from dataclasses import dataclass
from enum import StrEnum


class TripsTime(StrEnum):
    ENTRY = "entry"
    EXIT = "exit"


@dataclass(frozen=True, slots=True, kw_only=True)
class TripsOptions:
    """Under the names of an import's inputs."""

    trips_time: TripsTime | None = None
    trips_days: tuple[str, ...] = ()
    trips_total_days: int | None = None
    trips_periods: tuple[tuple[str, str], ...] = ()
    trips_decline: float | None = None
    trips_stations: tuple[tuple[str, str], ...] = ()
    trips_drop_unknown: bool = False
