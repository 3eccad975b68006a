"""From routes to lines."""

import re
from collections.abc import Iterator
from itertools import combinations, takewhile

from formats.gtfs.routes import Route
from formats.importing.last_trains import RARE_SHARE, Pattern, Ride
from formats.wording import in_full

_MIRROR_SHARE = 0.7


def form_lines(
    routes: dict[str, Route], patterns: dict[str, list[Pattern]], notes: list[str]
) -> dict[str, list[str]]:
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
        lines[unique] = group
        if len(group) > 1:
            joined.append(f"{unique} (routes {in_full(routes[key].id for key in group)})")
    if joined:
        notes.append(f"Routes taken as one line: {in_full(joined)}.")
    if idle := sorted(
        {route.name for key, route in routes.items() if not rides.get(key)} - {*names}
    ):
        notes.append(f"Routes with no trains on this date: {in_full(idle)}.")
    return lines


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
    one_way = [key for key in keys if len(rides[key] & back[key]) < RARE_SHARE * len(rides[key])]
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
