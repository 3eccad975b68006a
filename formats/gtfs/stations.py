"""From a feed's stops to stations, and the walks that join stations of different names."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import NamedTuple

from formats.gtfs.feed import Feed, Row, as_text
from formats.importing.names import unqualified
from formats.wording import in_full
from schemas.faults import BadInputError, quote

_METRES_PER_DEGREE = 111_200
_SAME_NAME_M = 500
_NEXT_DOOR_M = 150
_WALKABLE_M = 400


class Place(NamedTuple):
    """A row of stops.txt."""

    name: str
    parent: str
    position: tuple[float, float] | None
    code: str = ""


class Places:
    def __init__(self, feed: Feed) -> None:
        self._places: dict[str, Place] = {}
        self._faults: dict[str, BadInputError] = {}
        for row in feed.rows("stops.txt", "stop_id"):
            try:
                self._places[row["stop_id"]] = _place(row)
            except BadInputError as fault:
                # It matters only if a chosen route calls there.
                self._places[row["stop_id"]] = Place("", row["parent_station"], None)
                self._faults[row["stop_id"]] = fault

    def __contains__(self, stop: str) -> bool:
        return stop in self._places

    def __getitem__(self, stop: str) -> Place:
        if stop in self._faults:
            raise self._faults[stop]
        return self._places[stop]

    def labels(self, stop: str) -> set[str]:
        return {self._places[stop].name, self._places[stop].code} - {""}

    def children(self) -> Iterator[tuple[str, str]]:
        return ((stop, place.parent) for stop, place in self._places.items() if place.parent)

    def site(self, stop: str) -> str:
        """The feed's own station for a platform: its parent, or else the stop itself."""
        parent = self._places[stop].parent if stop in self._places else ""
        return parent if parent in self._places else stop

    def metres(self, one: str, other: str) -> float | None:
        here, there = self._places[one].position, self._places[other].position
        if here is None or there is None:
            return None
        east = (here[1] - there[1]) * math.cos(math.radians(here[0]))
        return _METRES_PER_DEGREE * math.hypot(here[0] - there[0], east)


@dataclass
class Stations:
    """Sites of one name that riders can walk between are one station."""

    places: Places
    of_site: dict[str, str]
    """Each site's station, which is known by one of its sites."""
    links: set[tuple[str, str]] = field(default_factory=set)
    guessed: set[tuple[str, str]] = field(default_factory=set)

    def of_stop(self, stop: str) -> str:
        return self.of_site[self.places.site(stop)]

    def names(
        self, last: Mapping[str, set[str]], every: Mapping[str, set[str]], notes: list[str]
    ) -> dict[str, str]:
        """Namesakes get their lines added and, if that is not enough, a number.

        A station where no last train calls does not change the name of one where some does.
        """
        names = {station: self.places[station].name for station in [*sorted(last), *sorted(every)]}
        of_last, of_all = Counter(names[station] for station in last), Counter(names.values())
        seen: Counter[str] = Counter()
        namesakes = set()
        for station, name in names.items():
            if (of_last if station in last else of_all)[name] > 1:
                lines = ", ".join(sorted(last.get(station) or every[station])[:6])[:60]
                seen[name + lines] += 1
                again = f" #{seen[name + lines]}" if seen[name + lines] > 1 else ""
                names[station] = f"{name} ({lines}{again})"
                namesakes.add(name)
        if namesakes:
            shown = in_full(map(quote, sorted(namesakes)))
            notes.append(f"Different stations of one name have their lines added: {shown}.")
        return names


def find_stations(
    places: Places, routes_at: Mapping[str, set[str]], stated: Iterable[tuple[str, str]]
) -> Stations:
    """`routes_at` has the routes at each site in use. `stated` are the feed's own transfers."""
    pairs = {(places.site(one), places.site(other)) for one, other in stated}
    pairs = {pair for pair in pairs if pair[0] in routes_at and pair[1] in routes_at}
    links = {(one, other) for one, other in pairs if one != other}
    described = {site for pair in pairs for site in pair} if links else set()
    near = sorted(_open_to_guessing(places, routes_at, described))
    stations = Stations(places, {site: site for site in routes_at})
    members = {site: [site] for site in routes_at}
    for one, other in [*sorted(links), *((one, other) for _, one, other in near)]:
        kept, gone = sorted((stations.of_site[one], stations.of_site[other]))
        if kept != gone and _is_namesake(places, one, other):
            stations.of_site |= dict.fromkeys(members[gone], kept)
            members[kept] += members.pop(gone)
    stations.links = {(stations.of_site[one], stations.of_site[other]) for one, other in links}
    routes = {
        station: set().union(*(routes_at[s] for s in sites)) for station, sites in members.items()
    }
    _guess_links(stations, routes, near)
    stations.links = {(one, other) for one, other in stations.links if one != other}
    return stations


def _guess_links(
    stations: Stations, routes: dict[str, set[str]], near: list[tuple[float, str, str]]
) -> None:
    """Link stations that are next door, nearly of one name, or two routes' only meeting."""
    meeting = {pair for calling in routes.values() for pair in product(calling, calling)}
    meeting |= {pair for a, b in stations.links for pair in product(routes[a], routes[b])}
    for metres, *sites in near:
        one, other = (stations.of_site[site] for site in sites)
        if metres > _WALKABLE_M or routes[one] & routes[other] or (one, other) in stations.links:
            continue
        words, other_words = (set(_words(unqualified(stations.places[s].name))) for s in sites)
        alike = words <= other_words or other_words <= words
        pairs = set(product(routes[one], routes[other]))
        if metres <= _NEXT_DOOR_M or alike or not pairs & meeting:
            stations.links |= {(one, other), (other, one)}
            stations.guessed.add((one, other))
            meeting |= pairs | set(product(routes[other], routes[one]))


def _open_to_guessing(
    places: Places, sites: Collection[str], described: set[str]
) -> Iterator[tuple[float, str, str]]:
    """A feed that links some stations is trusted where it `described` one and gave no link."""
    parents = {parent for _, parent in places.children()}
    for metres, one, other in _nearby(places, sites):
        are_platforms = not {one, other} & parents and _is_namesake(places, one, other)
        is_unclear = are_platforms or not {one, other} <= described
        if not {one, other} & described or (is_unclear and metres <= _NEXT_DOOR_M):
            yield metres, one, other


def _nearby(places: Places, sites: Collection[str]) -> Iterator[tuple[float, str, str]]:
    """Pairs within reach. Without positions, only a shared name can tell."""
    located = sorted((place, site) for site in sites if (place := places[site].position))
    for index, ((north, _), site) in enumerate(located):
        for ahead in range(index + 1, len(located)):
            (other_north, _), other = located[ahead]
            if (other_north - north) * _METRES_PER_DEGREE > _SAME_NAME_M:
                break
            if (metres := places.metres(site, other) or 0) <= _SAME_NAME_M:
                yield metres, site, other
    of_name = defaultdict(list)
    for site in sites:
        of_name[_words(places[site].name)].append(site)
    for namesakes in of_name.values():
        if any(places[site].position is None for site in namesakes):
            yield from (
                (0, *pair) for pair in combinations(namesakes, 2) if places.metres(*pair) is None
            )


def _is_namesake(places: Places, one: str, other: str) -> bool:
    return _words(places[one].name) == _words(places[other].name)


def _words(name: str) -> tuple[str, ...]:
    """Without case, accents or punctuation."""
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    return tuple(re.findall(r"\w+", unaccented.casefold())) or (name,)


def _place(row: Row) -> Place:
    north, east = (row.optional(each, _degrees, "in degrees") for each in ("stop_lat", "stop_lon"))
    position = (north or 0.0, east or 0.0) if north or east else None
    name = row.name("stop_name") or row.name("stop_id")
    return Place(name, row["parent_station"], position, as_text(row["stop_code"]))


def _degrees(text: str) -> float:
    if not -360 <= (degrees := float(text.replace(",", "."))) <= 360:
        raise ValueError(text)
    return degrees
