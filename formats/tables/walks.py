"""A walks table: rows that add, time or forbid changes, laid over what the other files say."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property, partial
from math import ceil
from typing import NamedTuple

from formats.network.changes import typical_changes
from formats.network.groups import grouped, sets_of
from formats.network.names import NameMatcher, NameNotFoundError, Names, loosely
from formats.network.runs import (
    Change,
    ChangeWalk,
    ImportedNetwork,
    NearPair,
    Run,
    Source,
    Stop,
    TableRow,
    Timetable,
    usual_walk,
)
from formats.sheets.cells import read_flag, read_name
from formats.sheets.durations import duration_column, read_walks
from formats.sheets.layout import Layout, joined
from formats.sheets.source import File
from formats.sheets.table import Table, open_table
from formats.tables.headers import FLOWS, FROM, LINE, PLATFORM, STATION, TO, WALK_COLUMNS
from schemas.caps import Caps
from schemas.clock import DAY_S
from schemas.faults import BadInputError, suggestion
from schemas.messages import Notes

WALKS = Layout(
    "walks",
    ("station",),
    {
        "station": f"{FLOWS.spellings['station']} {joined(FROM, 'stopid')}",
        "to_station": joined(TO, f"{STATION} stopid"),
        "from_line": joined(FROM, LINE),
        "to_line": joined(TO, LINE),
        "from_platform": joined(FROM, PLATFORM),
        "to_platform": joined(TO, PLATFORM),
        **WALK_COLUMNS,
        "forbidden": "forbidden forbid closed banned notransfer nochange 禁止 禁止换乘 不可换乘",
        "distance_m": "distancem",
        "source": "source",
        "to_confirm": "toconfirm",
    },
    loose=FLOWS.loose | {"station": f"from {FLOWS.loose['station']}", "to_station": "to"},
    telling=("walk_s", "walk_min", "walk", "forbidden"),
)
_BY_LINES_ALONE = replace(WALKS, required=("from_line", "to_line"))
_EVERY_STATION = "*"
_ENDS = ("station", "from_line", "from_platform"), ("to_station", "to_line", "to_platform")
_IMPORTS_OWN = tuple(source.value for source in Source if not source.is_users)


class Side(NamedTuple):
    """One end of a change. None stands for any."""

    station: str | None
    line: str | None = None
    platform: str | None = None

    def fits(self, run: Run, stop: Stop) -> bool:
        is_there = self.platform is None or self.platform in (stop.track, stop.platform)
        return is_there and self.line in (None, run.line)


class Correction(NamedTuple):
    """One way of a row. With neither a walk nor a ban, it only allows the change."""

    start: Side
    end: Side
    seconds: int | None
    forbidden: bool
    table: int
    """Later tables win."""
    given_by: TableRow
    source: Source | None
    """None if it only repeats what the import finds anyway."""

    def fits(self, change: Change) -> bool:
        return _covers((self.start, self.end), change)

    @property
    def detail(self) -> int:
        return sum(field is not None for side in (self.start, self.end) for field in side[1:])

    @property
    def rank(self) -> tuple[int, bool, int, bool, int]:
        """As a request ranks its walks: the most detailed, and among equals the longest."""
        return self.table, bool(self.start.station), self.detail, self.forbidden, self.seconds or 0


_ByStations = dict[tuple[str | None, str | None], list[Correction]]


_Key = tuple[Side, Side]
_Value = tuple[int | None, bool]
"""The walk, and whether the change is forbidden."""


def _covers(key: _Key, change: Change) -> bool:
    return key[0].fits(change.feeder, change.start) and key[1].fits(change.receiver, change.end)


class _Found:
    """What the import finds without any table, to tell an unedited row of its template."""

    def __init__(self, timetable: Timetable, tracked: Sequence[Run]) -> None:
        self._timetable, self._tracked = timetable, tracked
        doubts = Source.GUESSED, Source.NOT_LINKED
        self._closed = {frozenset(pair[:2]) for pair in timetable.near if pair.source not in doubts}

    @cached_property
    def _changes(self) -> dict[tuple[str | None, str | None], list[Change]]:
        network = ImportedNetwork([*self._tracked], name="", neighbours=self._timetable.neighbours)
        # Waiting for the line's next train is no walk, whatever a row says.
        walked = (
            each
            for each in typical_changes(network)
            if not (each.is_on_one_track and each.feeder.line == each.receiver.line)
        )
        return grouped(walked, lambda each: (each.start.station, each.end.station))

    def agrees(self, ways: Collection[_Key], value: _Value) -> bool:
        ends = {way: (way[0].station, way[1].station) for way in ways}
        walks = {
            self._timetable.walk(change)[:2]
            for way in ways
            for change in self._changes.get(ends[way], ())
            if _covers(way, change)
        }
        if walks:
            return walks == {value}
        return value[1] and all(frozenset(each) in self._closed for each in ends.values())


class _NotImportedError(Exception):
    """The row is about a part of the feed that was not chosen."""


class _Sides(NameMatcher):
    """The ends of a table's changes, respelt as the network's."""

    def __init__(self, timetable: Timetable, tracked: Sequence[Run]) -> None:
        super().__init__(timetable.runs, timetable.codes)
        self._stations_of = sets_of((run.line, at) for run in timetable.runs for at in run.stations)
        stops = (stop for run in (*timetable.runs, *tracked) for stop in run.stops)
        platforms = sets_of((s.station, name) for s in stops for name in (s.track, s.platform))
        self._platforms = {at: Names(sorted(filter(None, on))) for at, on in platforms.items()}
        self._left_out = set(map(loosely, timetable.left_out))

    def side(self, written: Side) -> Side:
        line = written.line and self._one("line", self.lines, written.line, self.lines.names)
        if written.station is None:
            return Side(None, line)
        # Of several namesakes, the one that the line calls at.
        served = self._stations_of[line] if line else self.served
        among = () if written.station in self.served else served
        if self.stations.fitting(written.station, among).isdisjoint(among):
            among = self.served
        station = self._one("station", self.stations, written.station, among)
        if station not in served:
            lines = sorted(each for each in self.lines.names if station in self._stations_of[each])
            raise NameNotFoundError(
                "line", "line_not_there", line=line, station=station, lines=lines
            )
        if not (name := written.platform):
            return Side(station, line)
        if platform := self.find("platform", self._platforms[station], name):
            return Side(station, line, platform)
        near = suggestion(name, self._platforms[station].names)
        raise NameNotFoundError(
            "platform", "no_such_platform", station=station, platform=name, advice=near
        )

    def _one(self, kind: str, names: Names, written: str, among: Collection[str]) -> str:
        # The very name of a bus stop is no loose spelling of a station's.
        is_close = any(not found.isdisjoint(among) for found in names.close(written))
        if not is_close and loosely(written) in self._left_out:
            raise _NotImportedError
        if (name := self.find(kind, names, written, among)) and name in among:
            return name
        near = suggestion(written, sorted(among))
        raise NameNotFoundError(kind, "no_such_name", kind=kind, name=written, advice=near)


def with_walks(
    timetable: Timetable, files: Sequence[File], tracked: Sequence[Run], caps: Caps, notes: Notes
) -> Timetable:
    """`tracked` are the evening's runs, whose tracks a row may name as its platforms."""
    if not files:
        return timetable
    corrections: list[Correction] = []
    names, found = _Sides(timetable, tracked), _Found(timetable, tracked)
    for number, file in enumerate(files):
        table = _open(file, names.names, caps, notes)
        if not duration_column(table, "walk") and "forbidden" not in table.columns:
            raise BadInputError("walks_without_times", place=table.place())
        given = _read_rows(table, names, notes)
        for key, (row, value) in given.items():
            if value:
                # A row holds both ways, unless the other way has its own.
                ways = [key] if key[::-1] in given else [key, (key[1], key[0])]
                is_unedited = _is_from_template(table, row) and found.agrees(ways, value)
                source = None if is_unedited else _source(table, row)
                said = *value, number, TableRow(file.name, row), source
                corrections += (Correction(start, end, *said) for start, end in ways)
    return _corrected(timetable, corrections)


def _is_from_template(table: Table, row: int) -> bool:
    """A guess is the user's own once they have cleared its `to_confirm`."""
    source = str(table.cell(row, "source"))
    if source.startswith(Source.GUESSED):
        return str(table.cell(row, "to_confirm") or "").strip().lower() not in ("", "false")
    return all(part in _IMPORTS_OWN for part in source.split(" or "))


def _source(table: Table, row: int) -> Source:
    return Source.CORRECTION if table.cell(row, "source") == Source.CORRECTION else Source.TABLE


def _open(file: File, names: Collection[str], caps: Caps, notes: Notes) -> Table:
    refusals = []
    for layout in (WALKS, _BY_LINES_ALONE):
        try:
            table = open_table(file, layout, caps, said := Notes(), names)
            notes += said
            return table
        except BadInputError as error:
            refusals.append(error)
    raise refusals[0]


def _read_rows(table: Table, names: _Sides, notes: Notes) -> dict[_Key, tuple[int, _Value | None]]:
    """With its row. None says nothing, as the template does where a walk is not known."""
    given: dict[_Key, _Value | None] = {}
    first_row: dict[_Key, int] = {}
    blank, elsewhere = [], []
    for row, walk_s in zip(table.rows, read_walks(table, notes), strict=True):
        value = _value(table, row, walk_s)
        try:
            key = _key(table, row, names)
        except _NotImportedError:
            elsewhere.append(row)
            continue
        if value is None and not table.cell(row, "source"):
            blank.append(row)
        if key is None:
            continue
        if value and given.get(key) not in (None, value):
            table.refuse(row, None, "walks_disagree", any_value=True, other_row=first_row[key])
        elif given.get(key) is None:
            given[key], first_row[key] = value, row
    table.faults.raise_any()
    place, bans = table.place(), [value[1] for value in given.values() if value]
    names.tell(place, notes)
    if table.rows:
        notes.add("walks_read", place=place, allowed=bans.count(False), forbidden=sum(bans))
    else:
        notes.add("walks_empty", table=place)
    if blank:
        notes.add("walks_blank", place=place, rows=blank)
    if elsewhere:
        notes.add("walks_not_chosen", place=place, rows=elsewhere)
    return {key: (first_row[key], value) for key, value in given.items()}


def _value(table: Table, row: int, walk_s: float | None) -> _Value | None:
    forbidden = table.read(row, "forbidden", read_flag)
    if forbidden:
        return None, True
    if walk_s is None:
        return None if forbidden is None else (None, False)
    if not 0 <= walk_s <= DAY_S:
        table.refuse(row, duration_column(table, "walk"), "walk_out_of_range", most_s=DAY_S)
    return ceil(walk_s), False


def _key(table: Table, row: int, names: _Sides) -> _Key | None:
    """None if the row is at fault."""
    start, end = ([table.read(row, field, read_name) for field in fields] for fields in _ENDS)
    if start[0] == _EVERY_STATION or "station" not in table.columns:
        if not (start[1] and end[1]) or start[2] or end[2] or end[0] not in (None, _EVERY_STATION):
            table.refuse(row, "station", "walk_needs_lines")
            return None
        start[0] = end[0] = None
    elif start[0] is None:
        table.refuse(row, "station", "walk_needs_station")
        return None
    sides: list[Side] = []
    # Where only the lines differ, a bare "86 St" may be two stations of that name.
    for fields, written in zip(_ENDS, (start, end), strict=True):
        if sides and not written[0]:
            fields, written[0] = ("station", *fields[1:]), start[0] if end[1] else sides[0].station
        try:
            sides.append(names.side(Side(*written)))
        except NameNotFoundError as error:
            table.refuse(row, fields[Side._fields.index(error.kind)], error.message)
            return None
    return sides[0], sides[1]


def _corrected(timetable: Timetable, corrections: Sequence[Correction]) -> Timetable:
    ranked = sorted(corrections, key=lambda each: each.rank, reverse=True)
    between = grouped(ranked, lambda each: (each.start.station, each.end.station))
    neighbours = defaultdict(set, {at: set(near) for at, near in timetable.neighbours.items()})
    settled: set[frozenset[str]] = set()
    closed: dict[tuple[str, str], Correction] = {}
    for (station, other), every in between.items():
        if station and other and station != other:
            rows = [row for row in every if row.source]
            # Best first, down to the first that covers every change.
            general = next((at for at, row in enumerate(rows) if not row.detail), len(rows))
            if any(not row.forbidden for row in rows[: general + 1]):
                neighbours[station].add(other)
                settled.add(frozenset((station, other)))
            elif general < len(rows):
                neighbours[station].discard(other)
                settled.add(frozenset((station, other)))
                closed[station, other] = rows[general]

    near = [pair for pair in timetable.near if frozenset(pair[:2]) not in settled]
    metres = {frozenset(pair[:2]): pair.metres for pair in timetable.near}
    for ends, row in closed.items():
        if ends[0] < ends[1] or ends[::-1] not in closed:
            source = row.source or Source.TABLE
            near.append(NearPair(*ends, metres.get(frozenset(ends)), source, row.given_by))
    walk = partial(_walk, timetable, dict(between))
    return replace(timetable, neighbours=dict(neighbours), near=near, walk=walk)


def _walk(timetable: Timetable, between: _ByStations, change: Change) -> ChangeWalk:
    start, end, given = change.start, change.end, timetable.walk(change)
    own = between.get((start.station, end.station), [])
    near = timetable.neighbours.get(start.station, ())
    is_linked = change.is_in_one_station or end.station in near
    fitting = (row for row in (*own, *between.get((None, None), ())) if row.fits(change))
    # Each table's best row, the last table's last. An unedited one leaves it to the tables before.
    best = {row.table: row for row in sorted(fitting, key=lambda each: each.rank)}
    row = next((row for row in reversed(best.values()) if row.source), None)
    if not (row and row.source):
        # A row that links two stations for some lines does not link them for the others.
        is_for_others = not is_linked and any(not row.forbidden for row in own)
        return ChangeWalk(None, True, Source.TABLE, given.metres) if is_for_others else given
    if row.source is Source.CORRECTION:
        given = usual_walk(given.metres)
    seconds = given.seconds if row.seconds is None and not row.forbidden else row.seconds
    return ChangeWalk(seconds, row.forbidden, row.source, given.metres, row.given_by)
