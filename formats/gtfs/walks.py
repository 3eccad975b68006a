"""How long a change takes: from transfers.txt, pathways.txt, or else the distance."""

from collections import defaultdict
from collections.abc import Collection
from itertools import product
from math import ceil
from typing import NamedTuple

from formats.gtfs.feed import Feed, Row, as_text
from formats.gtfs.pathways import WALKING_M_PER_S, Pathways, whole_number
from formats.gtfs.places import Places
from formats.gtfs.stations import Pair, Stated
from formats.network.runs import Change, ChangeWalk, Run, Source
from schemas.clock import DAY_S
from schemas.request import DEFAULT_WALK_S

_TIME_REQUIRED, _FORBIDDEN, _IN_SEAT, _NOT_IN_SEAT = "2", "3", "4", "5"
_STAIRS_S = 120


class _TransferRule(NamedTuple):
    """A row of transfers.txt. A blank route or trip stands for any."""

    routes: tuple[str, str]
    trips: tuple[str, str]
    seconds: int | None
    forbids: bool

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
        self._known = {*stops, *map(places.site, stops)}
        self._rules: dict[Pair, list[_TransferRule]] = defaultdict(list)
        self.stays_aboard: dict[Pair, bool] = {}
        for row in feed.rows("transfers.txt", optional=True):
            if not (row.has("from_stop_id") or row.has("from_trip_id")):
                raise feed.fault("transfers.txt", "feed_lacks_columns", columns=["from_stop_id"])
            pair, kind = (row["from_stop_id"], row["to_stop_id"]), row.code("transfer_type")
            trips = as_text(row["from_trip_id"]), as_text(row["to_trip_id"])
            if kind in (_IN_SEAT, _NOT_IN_SEAT):
                self.stays_aboard[trips] = kind == _IN_SEAT
            if self._known.issuperset(pair) and kind != _NOT_IN_SEAT:
                routes = row["from_route_id"], row["to_route_id"]
                self._rules[pair].append(
                    _TransferRule(routes, trips, _seconds(row), kind == _FORBIDDEN)
                )
        self._pathways = Pathways(feed, places)

    def stated(self) -> Stated:
        closed = {
            pair
            for pair, rules in self._rules.items()
            if any(rule.forbids and rule.specificity == (0, 0) for rule in rules)
        }
        open_ = {pair for pair, rules in self._rules.items() if not all(r.forbids for r in rules)}
        return Stated(open_, set(self._pathways.links(self._known)), closed - open_)

    def between(self, change: Change) -> ChangeWalk:
        start, end = change.start.platform or "", change.end.platform or ""
        metres = self._places.metres(start, end)
        rules = self._rules_for(start, end, change.feeder, change.receiver)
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
        estimate_s = _STAIRS_S + (metres or 0) / WALKING_M_PER_S
        if estimate_s > DEFAULT_WALK_S:
            return ChangeWalk(
                min(10 * ceil(estimate_s / 10), DAY_S), False, Source.DISTANCE, metres
            )
        return ChangeWalk(metres=metres)

    def _rules_for(self, start: str, end: str, feeder: Run, receiver: Run) -> list[_TransferRule]:
        """The most specific first. Of two that rank alike, a platform's before its station's."""
        pairs = product((start, self._places.site(start)), (end, self._places.site(end)))
        rules = (rule for pair in pairs for rule in self._rules.get(pair, ()))
        fitting = (rule for rule in rules if rule.applies(feeder, receiver))
        return sorted(fitting, key=lambda rule: rule.specificity, reverse=True)


def _seconds(row: Row) -> int | None:
    """Only one type of row states a time that is needed. In the others a 0 is filler."""
    kind = row.code("transfer_type")
    if kind in (_IN_SEAT, _FORBIDDEN):
        return 0 if kind == _IN_SEAT else None
    seconds = whole_number(row, "min_transfer_time")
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
