"""An import's interchanges as a list to check: what is linked, how far it is, and who says so."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from formats.network.changes import LineTrack, places_of, typical_changes
from formats.network.groups import lists_of
from formats.network.runs import (
    NEXT_DOOR_M,
    ChangeWalk,
    ImportedNetwork,
    NearPair,
    Setting,
    Source,
    TableRow,
)
from formats.sheets.delimited import write_csv
from schemas.messages import Message, Notes

_Pair = tuple[LineTrack, LineTrack]
_Detail = tuple[bool, bool]
"""Whether a row names its lines, and whether its platforms."""

_RUNNING_M_PER_S = 4
_DOUBTS = {Source.GUESSED: "guessed_links", Source.NOT_LINKED: "near_not_linked"}
_COLUMNS = (
    *("station", "to_station", "from_line", "from_platform", "to_line", "to_platform"),
    *("walk_s", "forbidden", "distance_m", "source", "to_confirm"),
)


class Link(NamedTuple):
    """It holds both ways, unless the other way is listed too."""

    station: str
    to_station: str | None = None
    from_line: str | None = None
    from_platform: str | None = None
    to_line: str | None = None
    to_platform: str | None = None
    walk_s: int | None = None
    """None where the request's default applies, or there is no link."""
    forbidden: bool = False
    linked: bool = True
    distance_m: int | None = None
    source: str = ""
    to_confirm: bool = False
    source_code: str = ""
    """A `Source` by its name in lower case, or "several"."""
    given_by: frozenset[TableRow] = frozenset()
    """The rows of walks tables that decide it."""


def list_links(network: ImportedNetwork) -> list[Link]:
    """Doubts come first, then the links between stations, and then the changes within one."""
    between: dict[frozenset[str], dict[_Pair, ChangeWalk]] = defaultdict(dict)
    for change in typical_changes(network):
        start, end = pair = places_of(change)
        if start != end or start.track is None:
            between[frozenset((start.station, end.station))][pair] = network.walk(change)
    guessed = {frozenset(pair[:2]) for pair in network.near if pair.source is Source.GUESSED}
    links = [
        link
        for stations, walks in between.items()
        for link in _one_row_both_ways(_fewest(walks, stations in guessed))
    ]
    listed = guessed & between.keys()
    links += (_bare(pair) for pair in network.near if frozenset(pair[:2]) not in listed)
    return sorted(
        links,
        key=lambda link: (not link.to_confirm, not link.to_station, [at or "" for at in link[:6]]),
    )


def write_links(links: Iterable[Link]) -> bytes:
    """A walks table that changes nothing until it is edited."""
    return write_csv(_COLUMNS, map(_cells, links))


def _cells(link: Link) -> list[object]:
    cells = {column: getattr(link, column) for column in _COLUMNS}
    # A row with neither a walk nor `forbidden` would say nothing, and the user's link be lost.
    only_allows = link.given_by and link.walk_s is None
    cells["forbidden"] = link.forbidden or (False if only_allows else None)
    return [*(cells | {"to_confirm": link.to_confirm or None}).values()]


def note_links(setting: Setting, notes: Notes) -> None:
    shown = lists_of(
        (source, Message("near_pair", station=at, other=to, metres=m, is_measured=m is not None))
        for at, to, m, source, _ in setting.near
    )
    for source in filter(shown.get, _DOUBTS):
        notes.add(_DOUBTS[source], pairs=shown[source])
    if shown.keys() & _DOUBTS.keys():
        notes.add("how_to_correct_links")


def is_too_quick(seconds: int | None, metres: float | None) -> bool:
    """Positions are rough, so only what nobody could run, between stops well apart."""
    return seconds is not None and (metres or 0) > max(NEXT_DOOR_M, _RUNNING_M_PER_S * seconds)


def _bare(pair: NearPair) -> Link:
    return Link(
        pair.station,
        pair.other,
        forbidden=pair.source not in _DOUBTS,
        linked=pair.source is not Source.NOT_LINKED,
        distance_m=None if pair.metres is None else round(pair.metres),
        source=pair.source,
        to_confirm=pair.source in _DOUBTS,
        source_code=pair.source.name.lower(),
        given_by=frozenset(filter(None, [pair.given_by])),
    )


def _fewest(walks: Mapping[_Pair, ChangeWalk], is_guess: bool) -> list[Link]:
    """Rows that say what holds for every change that they cover."""
    by_lines: dict[object, dict[_Pair, ChangeWalk]] = defaultdict(dict)
    for (start, end), walk in walks.items():
        if (start.station, start.line) != (end.station, end.line):
            ends = frozenset((start[:2], end[:2]))
            by_lines[ends][start, end] = walk
    detailed = [
        link
        for of_lines in by_lines.values()
        for link in _rows(of_lines, (True, False), is_guess)
        or _rows(of_lines, (True, True), is_guess)
    ]
    brief = _rows(walks, (False, False), is_guess) or _rows(walks, (False, True), is_guess)
    return brief if brief and len(brief) <= len(detailed) else detailed


def _rows(walks: Mapping[_Pair, ChangeWalk], detail: _Detail, is_guess: bool) -> list[Link]:
    """None at all if this detail does not tell the walks apart."""
    by_line, by_platform = detail
    groups = defaultdict(list)
    for (start, end), walk in walks.items():
        lines = (start.line, end.line) if by_line else (None, None)
        tracks = (start.track, end.track) if by_platform else (None, None)
        to_station = end.station if end.station != start.station else None
        groups[Link(start.station, to_station, lines[0], tracks[0], lines[1], tracks[1])].append(
            walk
        )
    is_vague = (
        by_platform and not by_line and any(not place.track for pair in walks for place in pair)
    )
    if is_vague or any(len({walk[:2] for walk in group}) > 1 for group in groups.values()):
        return []
    return [_described(link, group, is_guess) for link, group in groups.items()]


def _described(link: Link, walks: list[ChangeWalk], is_guess: bool) -> Link:
    seconds, forbidden, *_ = walks[0]
    metres = max((walk.metres for walk in walks if walk.metres is not None), default=None)
    sources = sorted({walk.source for walk in walks})
    is_users = any(source.is_users for source in sources)
    is_far = (metres or 0) > NEXT_DOOR_M and not is_users
    is_one_by_name = is_far and not link.to_station and Source.DISTANCE in sources
    words, code = " or ".join(sources), "several" if sources[1:] else sources[0].name.lower()
    if (is_guess and not is_users and not forbidden) or is_one_by_name:
        words, code, is_doubt = f"{Source.GUESSED}; walk: {words}", "guessed", True
    else:
        is_doubt = is_far and is_too_quick(seconds, metres)
    return link._replace(
        walk_s=seconds,
        forbidden=forbidden,
        distance_m=None if metres is None else round(metres),
        source=words,
        to_confirm=is_doubt,
        source_code=code,
        given_by=frozenset(walk.given_by for walk in walks if walk.given_by),
    )


def _one_row_both_ways(links: list[Link]) -> Iterator[Link]:
    rows = {_ends(link): link for link in links}
    for (start, end), link in rows.items():
        back = rows.get((end, start))
        if not back or (link.walk_s, link.forbidden) != (back.walk_s, back.forbidden):
            yield link
        elif start <= end:
            yield link._replace(given_by=link.given_by | back.given_by)


def _ends(link: Link) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return (
        (link.station, link.from_line or "", link.from_platform or ""),
        (link.to_station or link.station, link.to_line or "", link.to_platform or ""),
    )
