"""How late trains run. The levels are assumptions, fitted to a few published samples."""

from enum import StrEnum
from typing import NamedTuple


class LateRunning(NamedTuple):
    start_s: float
    """The mean lateness at a train's first stop."""
    hop_s: float
    """The deviation of its change on each hop."""
    incident_chance: float
    incident_s: float
    """The mean loss in an incident."""


class Punctuality(StrEnum):
    NONE = "none"
    PUNCTUAL = "punctual"
    ORDINARY = "ordinary"
    POOR = "poor"


LEVELS = {
    Punctuality.NONE: LateRunning(0, 0, 0, 0),
    Punctuality.PUNCTUAL: LateRunning(10, 6, 0.0005, 200),
    Punctuality.ORDINARY: LateRunning(25, 12, 0.002, 200),
    Punctuality.POOR: LateRunning(45, 20, 0.009, 210),
}
USUAL_LEVEL = Punctuality.ORDINARY
USUAL_RUNNING = LEVELS[USUAL_LEVEL]


def level_of(running: LateRunning) -> str:
    return next((level.value for level, each in LEVELS.items() if each == running), "custom")
