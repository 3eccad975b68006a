"""The rows of stops.txt: what each stop is called, where it is, and what it belongs to."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

from formats.gtfs.feed import Feed, Row, as_text
from schemas.faults import BadInputError
from schemas.fields import LONGEST_NAME

_METRES_PER_DEGREE = 111_200


class FeedStop(NamedTuple):
    """A row of stops.txt."""

    name: str
    parent: str
    position: tuple[float, float] | None
    code: str = ""
    is_off_the_globe: bool = False


class Places:
    def __init__(self, feed: Feed) -> None:
        self._places: dict[str, FeedStop] = {}
        self._faults: dict[str, BadInputError] = {}
        for row in feed.rows("stops.txt", "stop_id"):
            try:
                self._places[row["stop_id"]] = _place(row)
            except BadInputError as fault:
                # It matters only if a chosen route calls there.
                self._places[row["stop_id"]] = FeedStop("", row["parent_station"], None)
                self._faults[row["stop_id"]] = fault

    def __contains__(self, stop: str) -> bool:
        return stop in self._places

    def __getitem__(self, stop: str) -> FeedStop:
        if stop in self._faults:
            raise self._faults[stop]
        return self._places[stop]

    def labels(self, stop: str) -> set[str]:
        return {self._places[stop].name, self._places[stop].code} - {""}

    def names(self) -> set[str]:
        return {place.name for place in self._places.values()}

    def children(self) -> Iterator[tuple[str, str]]:
        return ((stop, place.parent) for stop, place in self._places.items() if place.parent)

    def site(self, stop: str) -> str:
        """The feed's own station for a platform: its parent, or else the stop itself."""
        parent = self._places[stop].parent if stop in self._places else ""
        return parent if parent in self._places else stop

    def metres(self, one: str, other: str) -> float | None:
        here, there = self._position(one), self._position(other)
        if here is None or there is None:
            return None
        east = (here[1] - there[1]) * math.cos(math.radians(here[0]))
        return _METRES_PER_DEGREE * math.hypot(here[0] - there[0], east)

    def nearby(self, stops: Collection[str], most_m: float) -> Iterator[tuple[float, str, str]]:
        """Each pair of these that is within reach, with its distance."""
        located = sorted((place, stop) for stop in stops if (place := self[stop].position))
        for index, ((north, _), stop) in enumerate(located):
            for ahead in range(index + 1, len(located)):
                (other_north, _), other = located[ahead]
                if (other_north - north) * _METRES_PER_DEGREE > most_m:
                    break
                if (metres := self.metres(stop, other) or 0) <= most_m:
                    yield metres, stop, other

    def _position(self, stop: str) -> tuple[float, float] | None:
        if stop not in self._places:
            return None
        return self._places[stop].position or self._places[self.site(stop)].position


def _place(row: Row) -> FeedStop:
    north, east = (row.optional(each, _degrees, "in_degrees") for each in ("stop_lat", "stop_lon"))
    # Feeds write 0,0 or a point off the globe for a position that they do not know.
    is_off = abs(north or 0) >= 90 or abs(east or 0) > 180
    is_known = north is not None and east is not None and (north or east) and not is_off
    position = (north or 0.0, east or 0.0) if is_known else None
    name = row.name("stop_name") or row.name("stop_id")
    if len(name) > LONGEST_NAME:
        raise row.fault("stop_name", "long_stop_name", most=LONGEST_NAME)
    return FeedStop(
        name,
        row["parent_station"],
        position,
        as_text(row["stop_code"]),
        is_off,
    )


def _degrees(text: str) -> float:
    if not math.isfinite(degrees := float(text.replace(",", "."))):
        raise ValueError(text)
    return degrees
