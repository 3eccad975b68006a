"""How long a change takes: from transfers.txt, pathways.txt, or else the distance."""

import heapq
from collections import defaultdict
from collections.abc import Collection
from itertools import product
from math import ceil
from typing import NamedTuple

from formats.gtfs.feed import Feed, Row, as_text
from formats.gtfs.stations import Places
from formats.importing.network import Change, Run, Walk
from schemas.clock import DAY_S
from schemas.request import DEFAULT_WALK_S

_FORBIDDEN, _IN_SEAT, _NOT_IN_SEAT = "3", "4", "5"
_WALKING_M_PER_S = 1.2
_STAIRS_S = 120
_UNMEASURED_PATHWAY_S = 30


class _Rule(NamedTuple):
    """A row of transfers.txt. A blank route or trip stands for any."""

    routes: tuple[str, str]
    trips: tuple[str, str]
    walk: Walk

    def applies(self, feeder: Run, receiver: Run) -> bool:
        sides = zip((feeder, receiver), self.routes, self.trips, strict=True)
        return all(trip == on.id if trip else route in ("", on.route) for on, route, trip in sides)

    @property
    def specificity(self) -> tuple[int, int]:
        """As the GTFS reference ranks it."""
        sides = zip(self.routes, self.trips, strict=True)
        return sum(map(bool, self.trips)), sum(bool(route and not trip) for route, trip in sides)


class Walks:
    def __init__(self, feed: Feed, places: Places, stops: Collection[str]) -> None:
        self._places = places
        self._rules: dict[tuple[str, str], list[_Rule]] = defaultdict(list)
        self.stays_aboard: dict[tuple[str, str], bool] = {}
        known = {*stops, *map(places.site, stops)}
        for row in feed.rows("transfers.txt", "transfer_type", optional=True):
            pair, kind = (row["from_stop_id"], row["to_stop_id"]), row.code("transfer_type")
            if kind in (_IN_SEAT, _NOT_IN_SEAT):
                both = as_text(row["from_trip_id"]), as_text(row["to_trip_id"])
                self.stays_aboard[both] = kind == _IN_SEAT
            if known.issuperset(pair) and kind != _NOT_IN_SEAT:
                seconds = 0 if kind == _IN_SEAT else _duration(row, "min_transfer_time")
                routes, trips = (
                    (row[f"from_{of}_id"], row[f"to_{of}_id"]) for of in ("route", "trip")
                )
                self._rules[pair].append(_Rule(routes, trips, Walk(seconds, kind == _FORBIDDEN)))
        self._paths = _pathways(feed, places)
        self._reached: dict[str, dict[str, int]] = {}

    def stated(self) -> list[tuple[str, str]]:
        """The pairs of stops between which transfers.txt allows some change."""
        return [
            pair for pair, rules in self._rules.items() if not all(r.walk.forbidden for r in rules)
        ]

    def between(self, change: Change) -> Walk:
        feeder, _, receiver, _ = change
        start, end = change.start.platform or "", change.end.platform or ""
        # A platform's rule comes first, and so wins over its station's if they rank alike.
        pairs = product((start, self._places.site(start)), (end, self._places.site(end)))
        rules = [
            r for pair in pairs for r in self._rules.get(pair, ()) if r.applies(feeder, receiver)
        ]
        if rules and (walk := max(rules, key=lambda rule: rule.specificity).walk) != Walk():
            return walk
        if start in self._paths and end in self._reach(start):
            return Walk(min(self._reach(start)[end], DAY_S))
        if _is_same_track(change):
            return Walk(0)
        seconds = _STAIRS_S + (self._places.metres(start, end) or 0) / _WALKING_M_PER_S
        return Walk(min(10 * ceil(seconds / 10), DAY_S) if seconds > DEFAULT_WALK_S else None)

    def _reach(self, start: str) -> dict[str, int]:
        if start not in self._reached:
            reached = self._reached[start] = {}
            frontier = [(0, start)]
            while frontier:
                seconds, place = heapq.heappop(frontier)
                if place not in reached:
                    reached[place] = seconds
                    for step_s, onward in self._paths.get(place, ()):
                        heapq.heappush(frontier, (seconds + step_s, onward))
        return self._reached[start]


def _is_same_track(change: Change) -> bool:
    """Tracks err towards sharing, so a walk of 0 s also needs the stop before or after."""
    feeder, alights, receiver, boards = change
    return change.is_on_one_track and any(
        0 <= alights + step < len(feeder.stops)
        and 0 <= boards + step < len(receiver.stops)
        and feeder.stops[alights + step].platform == receiver.stops[boards + step].platform
        for step in (-1, 1)
    )


def _pathways(feed: Feed, places: Places) -> dict[str, list[tuple[int, str]]]:
    paths = defaultdict(list)
    for row in feed.rows("pathways.txt", "from_stop_id", "to_stop_id", optional=True):
        start, end = row["from_stop_id"], row["to_stop_id"]
        seconds = _duration(row, "traversal_time")
        if seconds is None:
            metres = _duration(row, "length")
            seconds = _UNMEASURED_PATHWAY_S if metres is None else ceil(metres / _WALKING_M_PER_S)
        paths[start].append((seconds, end))
        if row.code("is_bidirectional") == "1":
            paths[end].append((seconds, start))
    # A platform that has boarding areas has no pathways of its own.
    for area, platform in places.children():
        if area in paths and places.site(platform) != platform:
            paths[area].append((0, platform))
            paths[platform].append((0, area))
    return paths


def _duration(row: Row, column: str) -> int | None:
    return row.optional(column, _rounded_up, f"a number from 0 to {DAY_S:,}")


def _rounded_up(text: str) -> int:
    if not 0 <= float(text) <= DAY_S:
        raise ValueError(text)
    return ceil(float(text))
