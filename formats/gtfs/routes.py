"""Choosing a feed's routes."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from glob import escape
from typing import NamedTuple

from formats.gtfs.feed import Feed, Row
from schemas.faults import BadInputError, suggestion
from schemas.fields import clean_name
from schemas.messages import Notes

# Each with its extended types.
_RAIL_MODES = {
    "tram": {0, 5, *range(900, 1_000)},
    "metro": {1, 12, *range(400, 700)},
    "railway": {2, *range(100, 200), *range(300, 400)},
    "funicular": {7, 1_400},
}
_RAIL_TYPES = set().union(*_RAIL_MODES.values())
_LONGEST_NICKNAME = 12
_BY_BUS = re.compile(
    r"(?i:replacement (bus|service|coach)|rail replacement|bus (replacement|bridge|shuttle)"
    r"|shuttle bus|ersatz(verkehr|bus)|bus de (remplacement|substitution)"
    r"|(bus|servizio) sostitutivo|vervangende? bus|autobús (de sustitución|sustitutivo))"
    r"|(?i:^ *(auto)?b[uú]s *$|\(bus\)|\b(by|en|per) (auto)?b[uú]s\b|navette bus"
    r"|^bus (to|for|nach|vers) )|\bSEV\b|代行バス|バス代行|接驳公交"
)


class Route(NamedTuple):
    id: str
    agency: str
    short_name: str
    long_name: str
    colour: str
    type: int | None
    operator: str

    @property
    def is_rail(self) -> bool:
        return self.type in _RAIL_TYPES

    @property
    def mode(self) -> str:
        return next((mode for mode, types in _RAIL_MODES.items() if self.type in types), "other")

    @property
    def name(self) -> str:
        """What riders call it: "Red" rather than "R", but "1" rather than "Broadway Local"."""
        spells_out = self.long_name.startswith(self.short_name) and self.long_name.isalpha()
        if spells_out and len(self.long_name) <= _LONGEST_NICKNAME:
            return self.long_name
        return self.short_name or self.long_name or self.id


def all_routes(feed: Feed) -> dict[str, Route]:
    operators = agency_names(feed)
    return {
        row["route_id"]: Route(
            row.name("route_id"),
            row["agency_id"],
            row.name("route_short_name"),
            row.name("route_long_name"),
            row["route_color"].upper(),
            row.optional("route_type", int, "a_route_type"),
            operators.get(row["agency_id"], "") if len(operators) != 1 else min(operators.values()),
        )
        for row in feed.rows("routes.txt", "route_id", "route_type")
    }


def choose_routes(feed: Feed, wanted: Sequence[str], notes: Notes) -> dict[str, Route]:
    """Each of `wanted` is a route's id or name, or `type=N`, or `all`. The default is rail."""
    routes = all_routes(feed)
    if wanted:
        chosen = set().union(*(_matching(feed, routes, each) for each in wanted))
    else:
        chosen = {key for key, route in routes.items() if route.is_rail}
        others = sorted({f"type={route.type}" for route in routes.values() if not route.is_rail})
        if not chosen:
            raise BadInputError("no_rail_routes", file=feed.name, example=min(others, default=None))
        if others:
            notes.add("routes_not_rail", count=len(routes) - len(chosen), types=others)
        buses = {key for key in chosen if _BY_BUS.search(" ".join(routes[key][2:4]))}
        if buses and buses != chosen:
            chosen -= buses
            notes.add("bus_routes", routes=sorted(routes[key].name for key in buses))
    return {key: route for key, route in routes.items() if key in chosen}


def given_lines(
    feed: Feed, routes: dict[str, Route], pairs: Sequence[tuple[str, str]]
) -> dict[str, str]:
    """The user's line for some of the chosen `routes`. Of two pairs for one, the later holds."""
    lines: dict[str, str] = {}
    for wanted, line in pairs:
        if not (found := _matching(feed, all_routes(feed), wanted) & routes.keys()):
            raise BadInputError("route_not_chosen", route=wanted)
        lines |= dict.fromkeys(found, clean_name(line))
    return lines


def agency_names(feed: Feed) -> dict[str, str]:
    rows = feed.rows("agency.txt", optional=True)
    return {row["agency_id"] or row["agency_name"]: row.name("agency_name") for row in rows}


def is_replacement_bus(trip: Row, route: Route) -> bool:
    """GTFS has no field for it. Feeds give the trip a type of its own, or say so on its sign."""
    if not route.is_rail or _BY_BUS.search(f"{route.short_name} {route.long_name}"):
        return False
    kind = trip.code("trip_route_type") or trip.code("route_type")
    if kind.isdecimal():
        return int(kind) not in _RAIL_TYPES
    return bool(_BY_BUS.search(f"{trip['trip_headsign']} {trip['trip_short_name']}"))


def _matching(feed: Feed, routes: dict[str, Route], wanted: str) -> set[str]:
    """A * stands for any text."""
    wanted = wanted.strip()
    pattern = "*".join(map(escape, wanted.casefold().split("*")))
    found = {
        key
        for key, route in routes.items()
        for name in (route.id, route.short_name, route.long_name, f"type={route.type}", "all")
        if name and name.casefold() == wanted.casefold()
    } or {
        key
        for key, route in routes.items()
        for name in (route.id, route.short_name, route.long_name)
        if name and fnmatchcase(name.casefold(), pattern)
    }
    if not found:
        near = suggestion(wanted, dict.fromkeys(route.name for route in routes.values()))
        raise BadInputError("unknown_route", file=feed.name, route=wanted, advice=near)
    return found
