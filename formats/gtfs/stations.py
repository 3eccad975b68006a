"""From a feed's stops to stations, and the links between stations of different names."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import NamedTuple

from formats.gtfs.places import Places
from formats.gtfs.stop_names import are_alike, core, shared_name, without_platform, words
from formats.network.groups import Groups, grouped, lists_of
from formats.network.runs import NEXT_DOOR_M, Run, Source
from schemas.messages import Notes

Pair = tuple[str, str]
_Near = list[tuple[float, str, str]]
"""Pairs of sites, each after the distance between them."""

_WALKABLE_M = 400
_NEAR_M = 500
_LONG_PASSAGE_M = 700
_NEAR_NAMESAKE_M = 1_000
_LINKS_OF_A_THOROUGH_FEED = 10


class Stated(NamedTuple):
    """What a feed says of changes, as pairs of stops."""

    transfers: Collection[Pair]
    pathways: Collection[Pair]
    forbidden: Collection[Pair]


class _Service(NamedTuple):
    routes: set[str]
    paths: set[int]
    """A number for each sequence of calls."""


@dataclass
class FeedStations:
    """Sites of one name that riders can walk between are one station."""

    places: Places
    of_site: dict[str, str] = field(default_factory=dict)
    """Each site's station, which is known by one of its sites."""
    links: set[Pair] = field(default_factory=set)
    one_way: list[Pair] = field(default_factory=list)
    """The links whose way back the feed does not mention."""
    near: dict[Pair, tuple[float | None, Source]] = field(default_factory=dict)
    """How far apart the guessed, the unlinked and the forbidden pairs are, and which they are."""

    def of_stop(self, stop: str) -> str:
        return self.of_site[self.places.site(stop)]

    def names(
        self, last: Mapping[str, set[str]], every: Mapping[str, set[str]], notes: Notes
    ) -> dict[str, str]:
        """Namesakes get their lines added and, if that is not enough, a number.

        A station where no last train calls does not change the name of one where some does.
        """
        plain = self.plain_names()
        names = {station: plain[station] for station in [*sorted(last), *sorted(every)]}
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
            notes.add("namesake_stations", names=sorted(namesakes))
        return names

    def plain_names(self) -> dict[str, str]:
        """Before namesakes are told apart."""
        written = lists_of(
            (at, self.places[site].name) for site, at in sorted(self.of_site.items())
        )
        return {
            station: self.places[station].name
            if len(set(map(words, names))) == 1
            else shared_name(names)
            for station, names in written.items()
        }


def find_stations(places: Places, runs: Iterable[Run], stated: Stated) -> FeedStations:
    """The `runs` still call at the feed's stops."""
    calls = [*dict.fromkeys((run.route, run.stations) for run in runs)]
    at_site = _service(calls, places.site)
    transfers, pathways, forbidden = (_between(places, each, at_site) for each in stated)
    links = {(one, other) for one, other in transfers | pathways if one != other}
    near = sorted(_nearby(places, at_site))
    guessable = [*_open_to_guessing(places, near, transfers, len(at_site))]
    stations = FeedStations(places, _merged(places, at_site, links, guessable))

    def of_stations(pairs: Iterable[Pair]) -> set[Pair]:
        found = {(stations.of_site[one], stations.of_site[other]) for one, other in pairs}
        return {(one, other) for one, other in found if one != other}

    at = _service(calls, stations.of_stop)
    stations.links, closed = of_stations(links), of_stations(forbidden)
    for one, other in sorted(closed - stations.links):
        if (other, one) in closed and (other, one) not in stations.links and one < other:
            stations.near[one, other] = places.metres(one, other), Source.TRANSFERS
    # A row for one way does not forbid the other.
    for one, other in sorted(of_stations(transfers)):
        if (other, one) not in stations.links | closed:
            stations.links.add((other, one))
            stations.one_way.append((one, other))
    _guess_links(stations, at, guessable)
    for one, other, metres, _ in _candidates(stations, at, near):
        if at[one].routes != at[other].routes:
            stations.near[one, other] = metres, Source.NOT_LINKED
    return stations


def _service(
    calls: list[tuple[str, tuple[str, ...]]], place_of: Callable[[str], str]
) -> dict[str, _Service]:
    at: dict[str, _Service] = defaultdict(lambda: _Service(set(), set()))
    for number, (route, stops) in enumerate(calls):
        for place in map(place_of, stops):
            at[place].routes.add(route)
            at[place].paths.add(number)
    return at


def _between(places: Places, stops: Iterable[Pair], sites: Collection[str]) -> set[Pair]:
    pairs = ((places.site(one), places.site(other)) for one, other in stops)
    return {(one, other) for one, other in pairs if one in sites and other in sites}


def _nearby(places: Places, sites: Collection[str]) -> Iterator[tuple[float, str, str]]:
    """Sites of one name count from further away. Without positions, only the name can tell."""
    yield from places.nearby(sites, _NEAR_M)
    for namesakes in grouped(sites, lambda site: core(places[site].name)).values():
        further = places.nearby(namesakes, _NEAR_NAMESAKE_M)
        yield from (each for each in further if each[0] > _NEAR_M)
        if any(places[site].position is None for site in namesakes):
            pairs = combinations(namesakes, 2)
            yield from ((0, *pair) for pair in pairs if places.metres(*pair) is None)


def _open_to_guessing(
    places: Places, near: _Near, transfers: set[Pair], sites: int
) -> Iterator[tuple[float, str, str]]:
    """Most feeds state only some of their links. One that describes a station is believed.

    A station is described by a row of its own, or by any row in a file that covers the network.
    """
    links = {frozenset(pair) for pair in transfers if pair[0] != pair[1]}
    named = {site for pair in transfers for site in pair}
    is_thorough = len(links) >= _LINKS_OF_A_THOROUGH_FEED and 2 * len(named) > sites
    described = named if is_thorough else {one for one, other in transfers if one == other}
    parents = {parent for _, parent in places.children()}
    for metres, one, other in near:
        count = len({one, other} & described) if links else 0
        are_platforms = not {one, other} & parents and _is_namesake(places, one, other)
        if is_thorough:
            is_open = not count or (metres <= NEXT_DOOR_M and (are_platforms or count == 1))
        else:
            is_open = count < 2 or metres <= NEXT_DOOR_M
        if is_open:
            yield metres, one, other


def _merged(
    places: Places, at: Mapping[str, _Service], links: set[Pair], near: _Near
) -> dict[str, str]:
    groups: Groups[str] = Groups()

    def join(one: str, other: str) -> None:
        groups.join(*sorted(map(groups.leader, (one, other))))

    for one, other in links:
        if words(places[one].name) == words(places[other].name):
            join(one, other)
    for metres, one, other in near:
        names = places[one].name, places[other].name
        are_apart = at[one].paths.isdisjoint(at[other].paths)
        if words(names[0]) == words(names[1]):
            is_one = metres <= _NEAR_M
        elif _is_namesake(places, one, other):
            is_one = metres <= _NEAR_M and are_apart
        else:
            # A route that calls at one or the other, never at both, has a platform in each.
            is_either = are_apart and not at[one].routes.isdisjoint(at[other].routes)
            is_one = is_either and 0 < metres <= NEXT_DOOR_M and core(names[0]) == core(names[1])
        if is_one:
            join(one, other)
    return {site: groups.leader(site) for site in at}


def _guess_links(stations: FeedStations, at: Mapping[str, _Service], near: _Near) -> None:
    """Link stations that are next door, nearly of one name, or two routes' only meeting."""
    meeting = {pair for each in at.values() for pair in product(each.routes, each.routes)}
    meeting |= {pair for a, b in stations.links for pair in product(at[a].routes, at[b].routes)}
    for one, other, metres, names in _candidates(stations, at, near):
        pairs = set(product(at[one].routes, at[other].routes))
        is_only_meeting = not pairs & meeting
        if metres is None or metres > _WALKABLE_M:
            is_numbered = core(names[0]) == core(names[1]) and words(names[0]) != words(names[1])
            is_linked = is_numbered and is_only_meeting and (metres or 0) <= _LONG_PASSAGE_M
        else:
            is_linked = metres <= NEXT_DOOR_M or are_alike(*names) or is_only_meeting
        if is_linked:
            stations.links |= {(one, other), (other, one)}
            stations.near[one, other] = metres, Source.GUESSED
            meeting |= pairs | {(second, first) for first, second in pairs}


def _candidates(
    stations: FeedStations, at: Mapping[str, _Service], near: _Near
) -> Iterator[tuple[str, str, float | None, Pair]]:
    """Near stations that nothing has settled yet, and that no train runs between."""
    for _, *sites in near:
        one, other = (stations.of_site[site] for site in sites)
        both_ways = (one, other), (other, one)
        is_settled = any(pair in stations.links or pair in stations.near for pair in both_ways)
        if not is_settled and at[one].paths.isdisjoint(at[other].paths):
            first, second = (stations.places[site].name for site in sites)
            yield one, other, stations.places.metres(*sites), (first, second)


def _is_namesake(places: Places, one: str, other: str) -> bool:
    first, second = (words(without_platform(places[site].name)) for site in (one, other))
    return first == second
