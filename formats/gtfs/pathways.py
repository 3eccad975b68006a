"""The quickest way on foot between two stops, by pathways.txt."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterator
from math import ceil
from typing import NamedTuple

from formats.gtfs.feed import Feed, Row
from formats.gtfs.places import Places
from schemas.clock import DAY_S

WALKING_M_PER_S = 1.2
_UNMEASURED_S = 30
_LONGEST_LINK_S = 20 * 60


class Way(NamedTuple):
    seconds: int = 0
    has_measured: bool = False
    has_unmeasured: bool = False

    def then(self, step: "Way") -> "Way":
        return Way(
            self.seconds + step.seconds,
            self.has_measured or step.has_measured,
            self.has_unmeasured or step.has_unmeasured,
        )


class Pathways:
    def __init__(self, feed: Feed, places: Places) -> None:
        self._places = places
        self._steps: dict[str, list[tuple[Way, str]]] = defaultdict(list)
        self._reached: dict[str, dict[str, Way]] = {}
        for row in feed.rows("pathways.txt", "from_stop_id", "to_stop_id", optional=True):
            start, end = row["from_stop_id"], row["to_stop_id"]
            step = _step(row, places.metres(start, end))
            self._steps[start].append((step, end))
            if row.code("is_bidirectional") == "1":
                self._steps[end].append((step, start))
        # A platform that has boarding areas has no pathways of its own.
        ends = {end for steps in self._steps.values() for _, end in steps} | self._steps.keys()
        for area, platform in places.children():
            if area in ends and places.site(platform) != platform:
                self._steps[area].append((Way(), platform))
                self._steps[platform].append((Way(), area))

    def links(self, stops: Collection[str]) -> Iterator[tuple[str, str]]:
        """The pairs of these that a rider can walk between."""
        for start in stops:
            for end, way in self._reach(start).items():
                if end in stops and way.seconds <= _LONGEST_LINK_S:
                    yield start, end

    def seconds(self, start: str, end: str) -> int | None:
        """None if there is no way, or no part of it has a time or a length."""
        if start == end:
            return 0 if start in self._steps else None
        sites = self._places.site(start), self._places.site(end)
        way = self._reach(start).get(end) or self._reach(sites[0]).get(sites[1])
        if way is None or not way.has_measured:
            return None
        straight_m = (way.has_unmeasured and self._places.metres(start, end)) or 0
        return min(max(way.seconds, ceil(straight_m / WALKING_M_PER_S)), DAY_S)

    def _reach(self, start: str) -> dict[str, Way]:
        if start not in self._reached:
            reached = self._reached[start] = {}
            frontier = [(Way(), start)]
            while frontier:
                way, place = heapq.heappop(frontier)
                if place not in reached:
                    reached[place] = way
                    for step, onward in self._steps.get(place, ()):
                        heapq.heappush(frontier, (way.then(step), onward))
        return self._reached[start]


def whole_number(row: Row, column: str) -> int | None:
    """A time or a length, rounded up."""
    return row.optional(column, _rounded_up, "a_time_or_length")


def _step(row: Row, straight_m: float | None) -> Way:
    """Nobody walks anywhere in no time, so a 0 is filler."""
    if seconds := whole_number(row, "traversal_time"):
        return Way(seconds, has_measured=True)
    if metres := whole_number(row, "length"):
        return Way(ceil(metres / WALKING_M_PER_S), has_measured=True)
    return Way(max(_UNMEASURED_S, ceil((straight_m or 0) / WALKING_M_PER_S)), has_unmeasured=True)


def _rounded_up(text: str) -> int:
    if not 0 <= (number := float(text)) <= DAY_S:
        raise ValueError(text)
    return ceil(number)
