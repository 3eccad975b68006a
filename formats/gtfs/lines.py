"""From routes to lines, by where they run and by what their names say."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import combinations, pairwise, takewhile

from formats.gtfs.routes import Route
from formats.gtfs.stop_names import COLOURS, words
from formats.network.groups import Groups, groups_of
from formats.network.last_trains import RARE_SHARE, Pattern
from schemas.messages import Message, Notes

_MIRROR_SHARE = 0.7
_LABELLED = re.compile(
    r"(?P<label>.+?)(?:_|\s*[:：(（|]\s*| [-–/] )"
    r"(?P<ends>.+(?: to | [-–] |[–→↔⇔>～~]|\w-\w).+)",
    re.IGNORECASE,
)
_BOUND = re.compile(r"\b(?:from|to|towards) ", re.IGNORECASE)
_ONLY_A_LINE = re.compile(
    r"(?:line|l[ií]nea|linha|ligne|linie|lijn) \w+|\w+ line|\d+(?:号线|號線|호선)", re.IGNORECASE
)
_JOINTS = " -–_/:(（|"


class _Served:
    """A route that has trains."""

    def __init__(
        self, key: str, route: Route, patterns: list[Pattern], names: Mapping[str, str]
    ) -> None:
        self.key, self.route, self.looks = key, route, route.long_name or route.colour
        ways = [each.run.stations for each in patterns]
        self.label = _label(route, {names[way[end]] for way in ways for end in (0, -1)})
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
    notes: Notes,
) -> dict[str, list[str]]:
    """Each line's routes. Routes of different agencies or modes are never one line."""
    served = [_Served(key, routes[key], patterns[key], station_names) for key in routes]
    served = [each for each in served if each.rides]
    groups: Groups[_Served] = Groups()
    branded: set[_Served] = set()
    for peers in groups_of(served, lambda each: (each.route.agency, each.route.mode)):
        branded |= _under_a_brand(peers)
        for one, other in _of_one_name(peers, branded):
            groups.join(one, other)
        alone = [group[0] for group in groups_of(peers, groups.leader) if len(group) == 1]
        for one, other in (*_mirrored(alone), *_of_one_label(peers), *_short_turns(peers)):
            groups.join(one, other)

    members = groups_of(served, groups.leader)
    names = [_line_name(group, branded) for group in members]
    lines, joined = {}, []
    for name, group in zip(names, members, strict=True):
        unique = name if names.count(name) == 1 else f"{name} ({group[0].route.id})"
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


def _under_a_brand(peers: list[_Served]) -> set[_Served]:
    """The routes of a short name that is no line's, since they look like two lines on one track."""
    branded: set[_Served] = set()
    for group in groups_of(peers, lambda each: each.route.name):
        route = group[0].route
        is_everyones = len(group) == len(peers) or {*words(route.name)} <= {*words(route.operator)}
        if not _names_a_line(route.name) and any(
            _are_two_lines(one, other, is_everyones) for one, other in combinations(group, 2)
        ):
            branded.update(group)
    return branded


def _are_two_lines(one: _Served, other: _Served, is_everyones: bool) -> bool:
    if one.looks == other.looks or not one.shares_a_ride(other):
        return False
    if _is_only_a_line(one.route.long_name) and _is_only_a_line(other.route.long_name):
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
            rank = -likeness, -len(_stem(first.name, second.name)), one.key, other.key
            pairs.append((rank, one, other))
    taken: set[_Served] = set()
    for _, one, other in sorted(pairs, key=lambda each: each[0]):
        if not taken & {one, other}:
            taken |= {one, other}
            yield one, other


def _of_one_label(peers: list[_Served]) -> _Pairs:
    """As "RED_Ash to Dock" and "RED_Cedar to Ash". A label such as "Express" is weak evidence."""
    for group in groups_of(filter(lambda each: each.label, peers), lambda each: words(each.label)):
        is_a_line = _names_a_line(group[0].label)
        for one, other in combinations(group, 2) if is_a_line or len(group) < len(peers) else ():
            first, second = one.route.short_name, other.route.short_name
            is_named_apart = first and second and first != second and not _family(first, second)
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
            if one.runs_within(other) and (common := _family(one.route.name, other.route.name)):
                is_everyones = all(each.route.name.startswith(common) for each in peers)
                if _names_a_line(common) or not is_everyones:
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
    choices = (is_a_pair and _stem(*names), of_all, _stem(*names), _family(*names[:2]))
    return next((name for name in choices if name), " / ".join(names))


def _label(route: Route, termini: Collection[str]) -> str:
    """The line's part of a name that goes on to say where the route runs: "RED_Ash to Dock"."""
    name = route.long_name or route.short_name
    folded = name.casefold()
    starts = [at for each in termini if (at := folded.find(each.casefold())) >= 0]
    if starts and not min(starts):
        return ""
    if match := _LABELLED.fullmatch(name):
        starts.append(match.end("label"))
    if starts and (match := _BOUND.search(name)):
        starts.append(match.start())
    return name[: min(starts, default=0)].strip(_JOINTS)


def _names_a_line(name: str) -> bool:
    """A number or a colour does, where another word may be a brand or a kind of service."""
    return any(char.isdigit() for char in name) or not COLOURS.isdisjoint(words(name))


def _is_only_a_line(name: str) -> bool:
    """As "Red Line" and "Line 2" are, but not "Red Line to Dock" or "Main Line"."""
    return _names_a_line(name) and bool(_ONLY_A_LINE.fullmatch(name))


def _family(one: str, other: str) -> str:
    """What "R_AD" and "R_AC" share, or "Red" and "Red short", but not "Line 1" and "Line 2"."""
    common = re.match(
        r"(.+)([-_/(].*)?\n\1([-_/(].*| .*)$", "\n".join(sorted((one, other), key=len))
    )
    if common is None or (common[2] and common[3].startswith(" ")):
        return ""
    return common[1].strip(_JOINTS)


def _stem(*names: str) -> str:
    """The whole words that "Yellow-N" and "Yellow-S" begin with."""
    parts = zip(*(re.findall(r"\d+|[^\W\d]+|\W", name) for name in names), strict=False)
    common = takewhile(lambda nth: len(set(nth)) == 1, parts)
    return "".join(nth[0] for nth in common).rstrip(" -_/:(")
