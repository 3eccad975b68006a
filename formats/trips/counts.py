"""A trips table's counts, whatever its shape. It may have millions, so each is a few numbers."""

from array import array
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from formats.trips.days import Day
from formats.trips.periods import Period
from formats.trips.repeats import Repeats
from formats.trips.stations import Written
from schemas.faults import BadInputError
from schemas.messages import Message

_Label = TypeVar("_Label", bound=Hashable)

_MOST_LABELS = 100_000


class Labels(Generic[_Label]):
    """Numbers each distinct value, and remembers where it first stands."""

    def __init__(self) -> None:
        self.numbers: dict[_Label, int] = {}
        self.places: dict[_Label, Message] = {}

    def number(self, label: _Label, place: Message) -> int:
        if label not in self.numbers:
            if len(self.places) == _MOST_LABELS:
                raise BadInputError("trips_many_values", place=place, most=_MOST_LABELS)
            self.numbers[label], self.places[label] = len(self.places), place
        return self.numbers[label]


@dataclass
class Counts:
    stations: Labels[Written] = field(default_factory=Labels)
    periods: Labels[Period] = field(default_factory=Labels)
    days: Labels[Day] = field(default_factory=Labels)
    keys: "array[int]" = field(default_factory=lambda: array("i"))
    """For each count of the evening: the numbers of its origin, destination, period and day."""
    riders: "array[float]" = field(default_factory=lambda: array("d"))
    repeats: Repeats = field(default_factory=Repeats)
