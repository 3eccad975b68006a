"""From routes to lines, and from a line's trips to its last trains."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, takewhile

from formats.gtfs.routes import Route
from formats.gtfs.stations import Stations
from formats.gtfs.trips import Trip
from schemas.clock import HOUR_S, format_minute
from schemas.faults import listed

Ride = tuple[str, str]

_LONG_BEFORE_CLOSING_S = 1.5 * HOUR_S
_RARE_SHARE = 0.2
_RUNS_OF_A_BRANCH = 10
_MIRROR_SHARE = 0.7


@dataclass(eq=False)
class Pattern:
    """The trips of one route that make the same calls, represented by the last of them."""

    trip: Trip
    stations: tuple[str, ...]
    runs: int = 0

    @property
    def ends(self) -> int:
        return self.trip.stops[-1].arrival

    @cached_property
    def rides(self) -> dict[Ride, int]:
        """When the trip sets off, for each journey that it offers."""
        calls = zip(self.stations, self.trip.stops, strict=True)
        return {
            (origin, destination): boarding.departure
            for (origin, boarding), (destination, alighting) in combinations(calls, 2)
            if boarding.takes_on and alighting.lets_off and origin != destination
        }


def patterns_by_route(trips: list[Trip], stations: Stations) -> dict[str, list[Pattern]]:
    found: dict[str, dict[object, Pattern]] = defaultdict(dict)
    for trip in sorted(trips, key=lambda trip: -trip.stops[0].departure):
        calls = tuple(stations.of_stop(stop.stop) for stop in trip.stops)
        key = calls, tuple((stop.lets_off, stop.takes_on) for stop in trip.stops)
        found[trip.route].setdefault(key, Pattern(trip, calls)).runs += trip.runs
    return {route: list(patterns.values()) for route, patterns in found.items()}


def form_lines(
    routes: dict[str, Route], patterns: dict[str, list[Pattern]], notes: list[str]
) -> dict[str, list[Pattern]]:
    """Routes are one line if they share a name and track, or if each is the other's way back."""
    rides = {key: {ride for each in patterns[key] for ride in each.rides} for key in patterns}
    groups: list[list[str]] = []
    for key in filter(rides.get, routes):
        of_name = (group for group in groups if _is_same_line(routes, rides, group, key))
        if group := next(of_name, None):
            group.append(key)
        else:
            groups.append([key])
    for one, other in _mirrored(routes, rides, [group[0] for group in groups if len(group) == 1]):
        groups.remove([other])
        groups[groups.index([one])].append(other)

    names = [_line_name([routes[key] for key in group]) for group in groups]
    lines, joined = {}, []
    for name, group in zip(names, groups, strict=True):
        first = routes[group[0]]
        unique = name if names.count(name) == 1 else f"{name} ({first.id})"
        lines[unique] = [pattern for key in group for pattern in patterns[key]]
        if len(group) > 1:
            joined.append(f"{unique} (routes {listed(routes[key].id for key in group)})")
    if joined:
        notes.append(f"Routes taken as one line: {listed(joined)}.")
    if idle := sorted(
        {route.name for key, route in routes.items() if not rides.get(key)} - {*names}
    ):
        notes.append(f"Routes with no trains on this date: {listed(idle)}.")
    return lines


def last_trains(patterns: list[Pattern]) -> tuple[list[Pattern], list[Pattern]]:
    """The trips that are the line's last between some two stations, and those let go.

    Peak extras and depot runs are last in that sense too, so rare ones that end early are let go.
    """
    last: dict[Ride, Pattern] = {}
    offered: Counter[Ride] = Counter()
    for pattern in patterns:
        for ride, leaves in pattern.rides.items():
            offered[ride] += pattern.runs
            if ride not in last or leaves > last[ride].rides[ride]:
                last[ride] = pattern
    closes = max(pattern.ends for pattern in last.values())
    rare = _RARE_SHARE * max(offered.values())
    regular = {last[ride] for ride, runs in offered.items() if runs >= rare}
    winners = set(last.values())
    kept = {
        each for each in winners if each in regular or closes - each.ends <= _LONG_BEFORE_CLOSING_S
    }
    served = {station for each in kept for station in each.stations}
    kept |= {
        each for each in winners if each.runs >= _RUNS_OF_A_BRANCH and set(each.stations) - served
    }
    let_go = winners - kept
    return [each for each in patterns if each in kept], [
        each for each in patterns if each in let_go
    ]


def direction_names(trains: list[Pattern], names: dict[str, str]) -> dict[str, Pattern]:
    """A train is named for its terminus. Of several, the most usual keeps the plain name."""
    named: dict[str, Pattern] = {}
    for train in sorted(trains, key=lambda each: (-each.runs, -each.ends)):
        first, second, last = (names[train.stations[at]] for at in (0, 1, -1))
        plain = f"to {last} via {second}" if first == last else f"to {last}"
        starts_alike = plain in named and named[plain].stations[0] == train.stations[0]
        longer = plain if starts_alike else f"{plain} from {first}"
        timed = f"{longer} at {format_minute(train.trip.stops[0].departure)}"
        choices = (plain, longer, timed, f"{timed} #{len(named)}")
        named[next(name for name in choices if name not in named)] = train
    return dict(sorted(named.items()))


def _is_same_line(
    routes: dict[str, Route], rides: dict[str, set[Ride]], group: list[str], key: str
) -> bool:
    first, route = routes[group[0]], routes[key]
    if (first.agency, first.name) != (route.agency, route.name):
        return False
    both_ways = rides[key] | {(to, start) for start, to in rides[key]}
    return any(both_ways & rides[member] for member in group)


def _mirrored(
    routes: dict[str, Route], rides: dict[str, set[Ride]], keys: list[str]
) -> Iterator[tuple[str, str]]:
    back = {key: {(to, start) for start, to in rides[key]} for key in keys}
    one_way = [key for key in keys if len(rides[key] & back[key]) < _RARE_SHARE * len(rides[key])]
    pairs = []
    for one, other in combinations(one_way, 2):
        shared = len(rides[one] & back[other])
        likeness = shared / (len(rides[one]) + len(rides[other]) - shared)
        first, second = routes[one], routes[other]
        # With one colour, a branch that only one of them serves does not keep them apart.
        likeness += 0.4 * bool(first.colour and first.colour == second.colour)
        if likeness >= _MIRROR_SHARE and first.agency == second.agency:
            pairs.append((-likeness, -len(_stem(first.name, second.name)), one, other))
    taken: set[str] = set()
    for *_, one, other in sorted(pairs):
        if not taken & {one, other}:
            taken |= {one, other}
            yield one, other


def _line_name(routes: list[Route]) -> str:
    names = list(dict.fromkeys(route.name for route in routes))
    return names[0] if len(names) == 1 else _stem(*names) or " / ".join(names)


def _stem(*names: str) -> str:
    """The whole words that "Yellow-N" and "Yellow-S" begin with."""
    words = zip(*(re.findall(r"\d+|[^\W\d]+|\W", name) for name in names), strict=False)
    common = takewhile(lambda nth: len(set(nth)) == 1, words)
    return "".join(nth[0] for nth in common).rstrip(" -_/:(")
