"""Every change between the evening's trains, by line and track, and its walk in few rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from formats.network.groups import grouped
from formats.network.runs import Change, ChangeWalk, ImportedNetwork, Run, Source, TransferRow
from schemas.clock import DAY_S
from schemas.request import DEFAULT_WALK_S


class LineTrack(NamedTuple):
    station: str
    line: str
    track: str | None


_WalkRow = dict[str, Any]
_Pair = tuple[LineTrack, LineTrack]
_Seconds = float | None
"""None is the request's default."""

_FORBIDDEN = float("inf")
_BY_LINE, _BY_TRACK = ("line",), ("platform",)


def places_of(change: Change) -> tuple[LineTrack, LineTrack]:
    start, end = change.start, change.end
    return (
        LineTrack(start.station, change.feeder.line, start.track),
        LineTrack(end.station, change.receiver.line, end.track),
    )


def typical_changes(network: ImportedNetwork) -> Iterator[Change]:
    """One for each pair of places. Its trains have no id, so no rule for a single trip applies."""
    arriving: dict[str, dict[LineTrack, tuple[Run, int]]] = defaultdict(dict)
    leaving: dict[str, dict[LineTrack, tuple[Run, int]]] = defaultdict(dict)
    for run in network.runs:
        anonymous = replace(run, id="", copies=())
        for at, stop in enumerate(run.stops):
            place = LineTrack(stop.station, run.line, stop.track)
            if at > 0 and stop.lets_off:
                arriving[stop.station].setdefault(place, (anonymous, at))
            if at + 1 < len(run.stops) and stop.takes_on:
                leaving[stop.station].setdefault(place, (anonymous, at))
    for station in sorted(arriving):
        for to_station in (station, *sorted(network.neighbours.get(station, ()))):
            for start, end in product(arriving[station].values(), leaving[to_station].values()):
                yield Change(*start, *end)


def walk_rows(network: ImportedNetwork, transfers: Sequence[TransferRow]) -> list[_WalkRow]:
    walks = typical_walks(network)
    seconds = {pair: _FORBIDDEN if walk.forbidden else walk.seconds for pair, walk in walks.items()}
    for pair, walk_s in _transfers_own(network, transfers).items():
        if pair not in walks or not walks[pair].source.is_users:
            seconds[pair] = walk_s
    between: dict[tuple[str, str], dict[_Pair, _Seconds]] = defaultdict(dict)
    for (start, end), value in seconds.items():
        between[start.station, end.station][start, end] = value
    return [row for stations in sorted(between) for row in _fewest_rows(between[stations])]


def typical_walks(network: ImportedNetwork) -> dict[_Pair, ChangeWalk]:
    """Whatever a station's walk, there is none in waiting for the line's next train."""
    return {
        places_of(change): ChangeWalk(0, source=Source.SAME_TRACK)
        if change.is_on_one_track and change.feeder.line == change.receiver.line
        else network.walk(change)
        for change in typical_changes(network)
    }


def _transfers_own(network: ImportedNetwork, transfers: Sequence[TransferRow]) -> dict[_Pair, int]:
    """The walks and links that only a flows table gives. Of several, the longest."""
    own: dict[_Pair, int] = {}
    for change, _, given_s, *_ in transfers:
        station, to_station = change.start.station, change.end.station
        walk_s = DEFAULT_WALK_S if given_s is None else given_s
        # A faulty walk is refused when the request is validated.
        if type(walk_s) is not int or not 0 <= walk_s <= DAY_S:
            continue
        is_linked = to_station == station or to_station in network.neighbours.get(station, ())
        if not is_linked or walk_s != network.walk(change).or_default_s:
            own[places_of(change)] = max(walk_s, own.get(places_of(change), 0))
    return own


def _fewest_rows(seconds: Mapping[_Pair, _Seconds]) -> list[_WalkRow]:
    """For two stations, or one: a row for all, rows by line or by platform, and exceptions.

    No row is written for a change that is right without it. None is allowed to cover a change
    whose walk is unknown, so that it still follows `default_walk_s`.
    """
    choices = [
        list(_rows(seconds, levels))
        for levels in ([_BY_LINE], [_BY_TRACK], [(), _BY_LINE], [(), _BY_TRACK])
    ]
    return min(choices, key=lambda rows: (len(rows), sum(map(len, rows))))


def _rows(
    seconds: Mapping[_Pair, _Seconds], levels: Sequence[tuple[str, ...]]
) -> Iterator[_WalkRow]:
    given = {pair: _without_a_row(*pair) for pair in seconds}
    for level in (*levels, (*_BY_LINE, *_BY_TRACK)):
        for fields, pairs in grouped(seconds, partial(_fields, level=level)).items():
            if any(seconds[pair] is None and given[pair] is None for pair in pairs):
                continue
            usual, count = Counter(seconds[pair] for pair in pairs).most_common(1)[0]
            if count > sum(seconds[pair] == given[pair] for pair in pairs):
                given |= dict.fromkeys(pairs, usual)
                yield _row(pairs[0], fields, usual)


def _without_a_row(start: LineTrack, end: LineTrack) -> _Seconds:
    if start.station != end.station:
        return _FORBIDDEN
    return 0 if start.track is not None and start.track == end.track else None


def _fields(pair: _Pair, level: tuple[str, ...]) -> tuple[tuple[str, str], ...]:
    return tuple(
        (f"{side}_{kind}", name)
        for side, place in zip(("from", "to"), pair, strict=True)
        for kind, name in (("line", place.line), ("platform", place.track))
        if kind in level and name is not None
    )


def _row(pair: _Pair, fields: tuple[tuple[str, str], ...], seconds: _Seconds) -> _WalkRow:
    start, end = pair
    row: _WalkRow = {"station": start.station}
    if end.station != start.station:
        row["to_station"] = end.station
    row.update(fields)
    if seconds == _FORBIDDEN:
        return row | {"forbidden": True}
    return row | {"walk_s": DEFAULT_WALK_S if seconds is None else seconds}
