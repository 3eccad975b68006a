"""From routes to lines, by where they run and by what their names say."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise

from formats.gtfs.route_names import family_of, is_only_a_line, label_of, names_a_line, stem_of
from formats.gtfs.routes import Route
from formats.gtfs.stop_names import words
from formats.network.groups import Groups, grouped, groups_of
from formats.network.last_trains import RARE_SHARE, Pattern
from schemas.messages import Message, Notes

_MIRROR_SHARE = 0.7
_TRAINS_OF_A_LINE = 3


class _Served:
    """A route that has trains."""

    def __init__(
        self, key: str, route: Route, patterns: list[Pattern], names: Mapping[str, str]
    ) -> None:
        self.key, self.route, self.looks = key, route, route.long_name or route.colour
        self.ways = ways = [each.run.stations for each in patterns]
        self.is_one_train = sum(each.count for each in patterns) == 1
        self.label = label_of(route, {names[way[end]] for way in ways for end in (0, -1)})
        self.hops = {frozenset(hop) for way in ways for hop in pairwise(way)}
        self.rides = {ride for each in patterns for ride in each.rides}
        self.back = {(to, start) for start, to in self.rides}
        self.stations = {station for ride in self.rides for station in ride}

    def shares_a_ride(self, other: "_Served") -> bool:
        return not (self.rides.isdisjoint(other.rides) and self.back.isdisjoint(other.rides))

    def is_nested(self, other: "_Served") -> bool:
        return self.stations <= other.stations or other.stations <= self.stations

    def runs_within(self, other: "_Served") -> bool:
        """Or the other within this. An express does not, since it passes stations."""
        return self.hops <= other.hops or other.hops <= self.hops


_Pairs = Iterator[tuple[_Served, _Served]]


def form_lines(
    routes: dict[str, Route],
    patterns: dict[str, list[Pattern]],
    station_names: Mapping[str, str],
    given: Mapping[str, str],
    notes: Notes,
) -> dict[str, list[str]]:
    """Each line's routes. Only the `given` lines may mix agencies or modes."""
    served = [_Served(key, routes[key], patterns[key], station_names) for key in routes]
    served = [each for each in served if each.rides]
    groups: Groups[_Served] = Groups()
    branded: set[_Served] = set()
    of_trains: dict[_Served, str] = {}
    guessed = [each for each in served if each.key not in given]
    for peers in groups_of(guessed, lambda each: (each.route.agency, each.route.mode)):
        for trains in _numbered_trains(peers):
            of_trains[trains[0]] = _name_of_trains(trains, station_names)
            for other in trains:
                groups.join(trains[0], other)
            peers = [each for each in peers if each not in trains]
        branded |= _under_a_brand(peers)
        for one, other in _of_one_name(peers, branded):
            groups.join(one, other)
        alone = [group[0] for group in groups_of(peers, groups.leader) if len(group) == 1]
        for one, other in (*_mirrored(alone), *_of_one_label(peers), *_short_turns(peers)):
            groups.join(one, other)

    members = groups_of(guessed, groups.leader)
    names = [of_trains.get(groups.leader(g[0])) or _line_name(g, branded) for g in members]
    line_of = dict(given)
    for name, group in zip(names, members, strict=True):
        unique = name if names.count(name) == 1 else f"{name} ({group[0].route.id})"
        line_of |= {each.key: unique for each in group}
    lines, joined = {}, []
    for unique, group in grouped(served, lambda each: line_of[each.key]).items():
        lines[unique] = [each.key for each in group]
        if len(group) > 1:
            ids = (each.route.id for each in group)
            joined.append(Message("line_of_routes", line=unique, routes=ids))
    if joined:
        notes.add("joined_routes", lines=joined)
    if brands := sorted({each.route.name for each in branded}):
        notes.add("brands", brands=brands)
    running = {*names, *(each.route.name for each in served)}
    if idle := sorted({route.name for route in routes.values()} - running):
        notes.add("idle_routes", routes=idle)
    return lines


def _numbered_trains(peers: list[_Served]) -> list[list[_Served]]:
    """Where each train is a route: those that make one way again and again, with those within it.

    The one that runs furthest comes first.
    """
    single = [each for each in peers if each.is_one_train and _is_a_number(each.route)]
    single.sort(key=lambda each: -len(each.stations))
    alike = groups_of(single, lambda each: each.ways[0])
    lines: list[list[_Served]] = []
    for group in alike:
        within = next((line for line in lines if group[0].stations <= line[0].stations), None)
        if within is None:
            lines.append(group)
        else:
            within += group
    return [
        line
        for line in lines
        if max(Counter(each.ways[0] for each in line).values()) >= _TRAINS_OF_A_LINE
        and len({each.route.name for each in line}) >= _TRAINS_OF_A_LINE
    ]


def _is_a_number(route: Route) -> bool:
    return any(char.isdigit() for char in route.name)


def _name_of_trains(trains: list[_Served], station_names: Mapping[str, str]) -> str:
    """What their names share, if that is a line's name, or else the line's two ends."""
    first = trains[0]
    label = first.label if all(each.label == first.label for each in trains) else ""
    for shared in (stem_of(*(each.route.name for each in trains)), label):
        if names_a_line(shared):
            return shared
    ends = " - ".join(station_names[first.ways[0][end]] for end in (0, -1))
    is_shared = all(each.route.long_name == first.route.long_name for each in trains)
    return label or (is_shared and first.route.long_name) or ends


def _under_a_brand(peers: list[_Served]) -> set[_Served]:
    """The routes of a short name that is no line's, since they look like two lines on one track."""
    branded: set[_Served] = set()
    for group in groups_of(peers, lambda each: each.route.name):
        route = group[0].route
        is_everyones = len(group) == len(peers) or {*words(route.name)} <= {*words(route.operator)}
        if not names_a_line(route.name) and any(
            _are_two_lines(one, other, is_everyones) for one, other in combinations(group, 2)
        ):
            branded.update(group)
    return branded


def _are_two_lines(one: _Served, other: _Served, is_everyones: bool) -> bool:
    if one.looks == other.looks or not one.shares_a_ride(other):
        return False
    if is_only_a_line(one.route.long_name) and is_only_a_line(other.route.long_name):
        return True
    differ_in_colour = len({one.route.colour, other.route.colour} - {""}) == 2
    return (is_everyones or differ_in_colour) and not one.is_nested(other)


def _of_one_name(peers: list[_Served], branded: set[_Served]) -> _Pairs:
    for group in groups_of(peers, lambda each: (each.route.name, each in branded and each.looks)):
        yield from (pair for pair in combinations(group, 2) if pair[0].shares_a_ride(pair[1]))


def _mirrored(routes: list[_Served]) -> _Pairs:
    """Each runs one way only, and is the other's way back."""
    one_way = [r for r in routes if len(r.rides & r.back) < RARE_SHARE * len(r.rides)]
    pairs = []
    for one, other in combinations(one_way, 2):
        shared = len(one.rides & other.back)
        likeness = shared / (len(one.rides) + len(other.rides) - shared)
        first, second = one.route, other.route
        # With one colour, a branch that only one of them serves does not keep them apart.
        likeness += 0.4 * bool(first.colour and first.colour == second.colour)
        if likeness >= _MIRROR_SHARE:
            rank = -likeness, -len(stem_of(first.name, second.name)), one.key, other.key
            pairs.append((rank, one, other))
    taken: set[_Served] = set()
    for _, one, other in sorted(pairs, key=lambda each: each[0]):
        if not taken & {one, other}:
            taken |= {one, other}
            yield one, other


def _of_one_label(peers: list[_Served]) -> _Pairs:
    """As "RED_Ash to Dock" and "RED_Cedar to Ash". A label such as "Express" is weak evidence."""
    for group in groups_of(filter(lambda each: each.label, peers), lambda each: words(each.label)):
        is_a_line = names_a_line(group[0].label)
        for one, other in combinations(group, 2) if is_a_line or len(group) < len(peers) else ():
            first, second = one.route.short_name, other.route.short_name
            is_named_apart = first and second and first != second and not family_of(first, second)
            if is_a_line and not is_named_apart:
                is_one = not one.stations.isdisjoint(other.stations)
            else:
                is_one = (is_a_line or not is_named_apart) and one.runs_within(other)
            if is_one:
                yield one, other


def _short_turns(peers: list[_Served]) -> _Pairs:
    """One runs a part of the other's way, under a variant of its name."""
    for group in groups_of(peers, lambda each: each.route.name[:1]):
        for one, other in combinations(group, 2):
            if one.runs_within(other) and (common := family_of(one.route.name, other.route.name)):
                is_everyones = all(each.route.name.startswith(common) for each in peers)
                if names_a_line(common) or not is_everyones:
                    yield one, other


def _line_name(group: list[_Served], branded: set[_Served]) -> str:
    names = [(each in branded and each.route.long_name) or each.route.name for each in group]
    names = list(dict.fromkeys(names))
    if len(names) == 1:
        return names[0]
    of_all = group[0].label if len({words(each.label) for each in group}) == 1 else ""
    is_a_pair = len(group) == 2 and all(
        each.route.short_name == names[at] for at, each in enumerate(group)
    )
    choices = (is_a_pair and stem_of(*names), of_all, stem_of(*names), family_of(*names[:2]))
    return next((name for name in choices if name), " / ".join(names))
