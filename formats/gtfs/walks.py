"""How long a change takes: from transfers.txt, pathways.txt, or else the distance."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from itertools import product
from math import ceil
from typing import Any, NamedTuple

from formats.gtfs.feed import Feed, Row, as_text
from formats.gtfs.places import Places
from formats.gtfs.stations import Pair, Stated
from formats.gtfs.trips import IN_SEAT, NOT_IN_SEAT, transfer_type
from formats.network.groups import quickest
from formats.network.links import is_too_quick
from formats.network.runs import (
    WALKING_M_PER_S,
    Change,
    ChangeWalk,
    Guarantee,
    Run,
    Source,
    usual_walk,
)
from schemas.clock import DAY_S
from schemas.messages import Message, Notes

TIMED, _TIME_REQUIRED, _FORBIDDEN = "1", "2", "3"
_POINT_FOR_THOUSANDS = re.compile(r"[1-9]\.\d{3}")
_UNMEASURED_S = 30
_LONGEST_LINK_S = 20 * 60


class _TransferRule(NamedTuple):
    """A row of transfers.txt. A blank route or trip stands for any."""

    routes: tuple[str, str]
    trips: tuple[str, str]
    seconds: int | None
    forbids: bool
    is_timed: bool

    def applies(self, feeder: Run, receiver: Run) -> bool:
        sides = zip((feeder, receiver), self.routes, self.trips, strict=True)
        return all(
            any(trip == on.id if trip else route in ("", on.route) for on in run.listings)
            for run, route, trip in sides
        )

    @property
    def specificity(self) -> tuple[int, int]:
        """As the GTFS reference ranks it."""
        sides = zip(self.routes, self.trips, strict=True)
        return sum(map(bool, self.trips)), sum(bool(route and not trip) for route, trip in sides)


class Walks:
    def __init__(self, feed: Feed, places: Places, stops: Collection[str]) -> None:
        self._places = places
        self._known = {*stops, *map(places.site, stops)}
        self._rules: dict[Pair, list[_TransferRule]] = defaultdict(list)
        self._anywhere: dict[Pair, list[_TransferRule]] = defaultdict(list)
        """By their two trips, the rows that name no stop."""
        self.stays_aboard: dict[Pair, bool] = {}
        for row in feed.rows("transfers.txt", optional=True):
            if not (row.has("from_stop_id") or row.has("from_trip_id")):
                raise feed.fault("transfers.txt", "feed_lacks_columns", columns=["from_stop_id"])
            pair, kind = (row["from_stop_id"], row["to_stop_id"]), transfer_type(row)
            trips = as_text(row["from_trip_id"]), as_text(row["to_trip_id"])
            if kind in (IN_SEAT, NOT_IN_SEAT):
                self.stays_aboard[trips] = kind == IN_SEAT
            elif all(trips) and not any(pair):
                self._anywhere[trips].append(_rule(row, trips))
            if self._known.issuperset(pair) and kind != NOT_IN_SEAT:
                self._rules[pair].append(_rule(row, trips))
        self._pathways = Pathways(feed, places)

    def stated(self) -> Stated:
        closed = {
            pair
            for pair, rules in self._rules.items()
            if any(rule.forbids and rule.specificity == (0, 0) for rule in rules)
        }
        open_ = {pair for pair, rules in self._rules.items() if not all(r.forbids for r in rules)}
        return Stated(open_, set(self._pathways.links(self._known)), closed - open_)

    def guarantees(self, calls: Mapping[str, Iterable[str]]) -> list[tuple[str, Pair]]:
        """For each row by which a train waits: the feeder's stop or site, and the two trips.

        `calls` has each trip's stops.
        """
        placed = [(at, rules) for (at, _), rules in self._rules.items()]
        for (feeder, _), rules in self._anywhere.items():
            placed += ((at, rules) for at in calls.get(feeder, ()))
        return [(at, rule.trips) for at, rules in placed for rule in rules if rule.is_timed]

    def note_impossible(self, notes: Notes) -> None:
        """Such as minutes that were written for seconds."""
        found = {}
        for ends, rules in sorted(self._rules.items()):
            metres = self._places.metres(*ends)
            for rule in rules:
                if not all(rule.trips) and is_too_quick(rule.seconds, metres):
                    one, other = names = sorted(self._places[end].name for end in ends)
                    facts = {"station": one, "other": other if other != one else None}
                    found[*names] = Message("quick_walk", metres=metres, walk=rule.seconds, **facts)
        if found:
            notes.add("impossible_walks", walks=found.values())

    def between(self, change: Change) -> ChangeWalk:
        start, end = change.start.platform or "", change.end.platform or ""
        rules = self._rules_for(start, end, change.feeder, change.receiver)
        if not (rules and rules[0].is_timed):
            return self._walk(change, rules)
        # A row that names a trip under frequencies.txt is about all of its runs.
        is_for_two = all(rules[0].trips) and not (change.feeder.starts or change.receiver.starts)
        guarantee = Guarantee(is_for_two, 0 if is_for_two else rules[0].seconds or 0)
        return self._walk(change, rules)._replace(guarantee=guarantee)

    def _walk(self, change: Change, rules: list[_TransferRule]) -> ChangeWalk:
        start, end = change.start.platform or "", change.end.platform or ""
        metres = self._places.metres(start, end)
        if rules and rules[0].forbids:
            return ChangeWalk(None, True, Source.TRANSFERS, metres)
        if (seconds := _first_time(rules)) is not None:
            return ChangeWalk(seconds, False, Source.TRANSFERS, metres)
        if (seconds := self._pathways.seconds(start, end)) is not None:
            return ChangeWalk(seconds, False, Source.PATHWAYS, metres)
        if _is_same_track(change):
            return ChangeWalk(0, False, Source.SAME_TRACK, metres)
        if not change.is_in_one_station:
            back = self._rules_for(end, start, change.receiver, change.feeder)
            if seconds := _first_time(back):
                return ChangeWalk(seconds, False, Source.OTHER_WAY, metres)
        return usual_walk(metres)

    def _rules_for(self, start: str, end: str, feeder: Run, receiver: Run) -> list[_TransferRule]:
        """The most specific first. Of two that rank alike, a platform's before its station's."""
        pairs = product((start, self._places.site(start)), (end, self._places.site(end)))
        rules = [rule for pair in pairs for rule in self._rules.get(pair, ())]
        for one, other in product(feeder.listings, receiver.listings) if self._anywhere else ():
            rules += self._anywhere.get((one.id, other.id), ())
        fitting = (rule for rule in rules if rule.applies(feeder, receiver))
        return sorted(fitting, key=lambda rule: rule.specificity, reverse=True)


def _rule(row: Row, trips: Pair) -> _TransferRule:
    routes, kind = (row["from_route_id"], row["to_route_id"]), transfer_type(row)
    return _TransferRule(routes, trips, _seconds(row), kind == _FORBIDDEN, kind == TIMED)


def _seconds(row: Row) -> int | None:
    """Only one type of row states a time that is needed. In the others a 0 is filler."""
    kind = transfer_type(row)
    if kind in (IN_SEAT, _FORBIDDEN):
        return 0 if kind == IN_SEAT else None
    if _POINT_FOR_THOUSANDS.fullmatch(text := row["min_transfer_time"]):
        wanted = Message("a_whole_number")
        raise row.fault("min_transfer_time", "wrong_value", text=text, wanted=wanted)
    seconds = _whole_number(row, "min_transfer_time")
    return seconds if kind == _TIME_REQUIRED else seconds or None


def _first_time(rules: list[_TransferRule]) -> int | None:
    return next((rule.seconds for rule in rules if rule.seconds is not None), None)


def _is_same_track(change: Change) -> bool:
    """Tracks err towards sharing, so a walk of 0 s also needs the stop before or after."""
    feeder, alights, receiver, boards = change
    return (
        change.is_on_one_track
        and feeder.mode == receiver.mode
        and any(
            0 <= alights + step < len(feeder.stops)
            and 0 <= boards + step < len(receiver.stops)
            and feeder.stops[alights + step].platform == receiver.stops[boards + step].platform
            for step in (-1, 1)
        )
    )


class Way(NamedTuple):
    seconds: int = 0
    has_measured: bool = False
    has_unmeasured: bool = False

    def __add__(self, step: Any) -> "Way":
        return Way(
            self.seconds + step.seconds,
            self.has_measured or step.has_measured,
            self.has_unmeasured or step.has_unmeasured,
        )


class Pathways:
    def __init__(self, feed: Feed, places: Places) -> None:
        self._places = places
        self._steps: dict[str, list[tuple[Way, str]]] = defaultdict(list)
        self._reach = cache(lambda start: quickest(self._steps, start, Way()))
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


def _whole_number(row: Row, column: str) -> int | None:
    """A time or a length, rounded up."""
    return row.optional(column, _rounded_up, "a_time_or_length")


def _step(row: Row, straight_m: float | None) -> Way:
    """Nobody walks anywhere in no time, so a 0 is filler."""
    if seconds := _whole_number(row, "traversal_time"):
        return Way(seconds, has_measured=True)
    if metres := _whole_number(row, "length"):
        return Way(ceil(metres / WALKING_M_PER_S), has_measured=True)
    return Way(max(_UNMEASURED_S, ceil((straight_m or 0) / WALKING_M_PER_S)), has_unmeasured=True)


def _rounded_up(text: str) -> int:
    if not 0 <= (number := float(text)) <= DAY_S:
        raise ValueError(text)
    return ceil(number)
