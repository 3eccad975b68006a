"""A pair's latest journey, as frozen values. The API's JSON is derived from these classes."""

from dataclasses import dataclass
from typing import Annotated

from schemas.result import ClockTime


@dataclass(frozen=True, slots=True)
class Leg:
    line: str
    train: Annotated[str, "The id of a direction or of a fixed train."]
    towards: Annotated[str, "Where the train ends."]
    via: Annotated[str | None, "The next stop, if trains with that end leave in several ways."]
    origin: str
    departure: ClockTime
    destination: str
    arrival: ClockTime
    stays_aboard: Annotated[bool, "The train of the leg before runs on as this one."]


@dataclass(frozen=True, slots=True)
class Journey:
    departure: ClockTime
    arrival: ClockTime
    changes: int
    legs: tuple[Leg, ...]


@dataclass(frozen=True, slots=True)
class LatestJourney(Journey):
    usual_s: Annotated[int, "The pair's quickest journey of the evening."]
    slow: Annotated[bool, "It takes over twice usual_s."]
    last_ordinary: Annotated[Journey | None, "If it is slow: the last journey that is not."]


@dataclass(frozen=True, slots=True)
class PairJourneys:
    origin: str
    destination: str
    today: Annotated[LatestJourney | None, "Null if there is no journey."]
    plan: Annotated[LatestJourney | None, "The same in the plan."]
