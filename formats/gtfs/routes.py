"""Choosing a feed's routes."""

from collections.abc import Sequence
from typing import NamedTuple

from formats.gtfs.feed import Feed
from schemas.faults import BadInputError, listed, quote, suggestion

# Tram, metro, rail, cable tram, funicular and monorail; then their extended types.
_RAIL_TYPES = {0, 1, 2, 5, 7, 12, *range(100, 200), *range(300, 700), *range(900, 1_000), 1_400}
_LONGEST_NICKNAME = 12


class Route(NamedTuple):
    id: str
    agency: str
    short_name: str
    long_name: str
    colour: str
    type: int | None

    @property
    def name(self) -> str:
        """What riders call it: "Red" rather than "R", but "1" rather than "Broadway Local"."""
        spells_out = self.long_name.startswith(self.short_name) and self.long_name.isalpha()
        if spells_out and len(self.long_name) <= _LONGEST_NICKNAME:
            return self.long_name
        return self.short_name or self.long_name or self.id


def choose_routes(feed: Feed, wanted: Sequence[str], notes: list[str]) -> dict[str, Route]:
    """Each of `wanted` is a route's id or name, or `type=N`, or `all`. The default is rail."""
    routes = {
        row["route_id"]: Route(
            row.name("route_id"),
            row["agency_id"],
            row.name("route_short_name"),
            row.name("route_long_name"),
            row["route_color"].upper(),
            row.optional("route_type", int, "a route type"),
        )
        for row in feed.rows("routes.txt", "route_id", "route_type")
    }
    if wanted:
        chosen = set().union(*(_matching(feed, routes, each) for each in wanted))
    else:
        chosen = {key for key, route in routes.items() if route.type in _RAIL_TYPES}
        others = sorted(
            {f"type={route.type}" for key, route in routes.items() if key not in chosen}
        )
        if not chosen:
            advice = f" Choose others with --routes, such as {others[0]}." if others else ""
            raise BadInputError(f"{feed.name} has no rail routes.{advice}")
        if others:
            count = len(routes) - len(chosen)
            notes.append(
                f"Routes left out as not rail: {count:,} ({listed(others)}). See --routes."
            )
    return {key: route for key, route in routes.items() if key in chosen}


def _matching(feed: Feed, routes: dict[str, Route], wanted: str) -> set[str]:
    wanted = wanted.strip()
    found = {
        key
        for key, route in routes.items()
        for name in (route.id, route.short_name, route.long_name, f"type={route.type}", "all")
        if name and name.casefold() == wanted.casefold()
    }
    if not found:
        near = suggestion(wanted, dict.fromkeys(route.name for route in routes.values()))
        raise BadInputError(f"{feed.name} has no route {quote(wanted)}.{near}")
    return found
