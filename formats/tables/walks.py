"""A walks table: rows that add, time or forbid changes."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import ceil

from formats.network.corrections import Correction, Side
from formats.network.names import loosely, spelling, unqualified
from formats.network.runs import Run, Timetable
from formats.sheets.cells import read_flag, read_name
from formats.sheets.durations import duration_column, read_walks
from formats.sheets.layout import Layout, joined
from formats.sheets.source import TableFile
from formats.sheets.table import Table, open_table
from formats.tables.headers import FLOWS, FROM, LINE, PLATFORM, STATION, TO, WALK_COLUMNS
from formats.wording import in_full
from schemas.caps import Caps
from schemas.clock import DAY_S
from schemas.faults import BadInputError, suggestion
from schemas.sentences import quote

WALKS = Layout(
    "walks",
    ("station",),
    {
        "station": f"{STATION} interchange transferstation 换乘站 换乘车站 換乘站 轉乘站 乗換駅 "
        + joined(FROM, f"{STATION} stopid"),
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

_Key = tuple[Side, Side]
_Value = tuple[int | None, bool]


class _NotImportedError(Exception):
    """The row is about a part of the feed that was not chosen."""


class _NameError(Exception):
    """The position of the field at fault within its side, and the cause."""


class _Names:
    """A table's names, respelt as the network's."""

    def __init__(self, timetable: Timetable, tracked: Sequence[Run]) -> None:
        self.lines_at: dict[str, set[str]] = defaultdict(set)
        for line, stations in {(run.line, run.stations) for run in timetable.runs}:
            for station in stations:
                self.lines_at[station].add(line)
        self.lines = set().union(*self.lines_at.values())
        self._platforms: dict[str, set[str]] = defaultdict(set)
        for runs in (timetable.runs, tracked):
            for station, *names in {
                (s.station, s.track, s.platform) for r in runs for s in r.stops
            }:
                self._platforms[station].update(filter(None, names))
        self._left_out = set(map(loosely, timetable.left_out))
        self._by_name, self._by_code = defaultdict(set), defaultdict(set)
        for station in self.lines_at:
            for name in (station, unqualified(station)):
                self._by_name[loosely(name)].add(station)
            for code in timetable.codes.get(station, ()):
                self._by_code[loosely(code)].add(station)

    def side(self, written: Side) -> Side:
        line = written.line and spelling(written.line, self.lines)
        if line and line not in self.lines:
            raise self._unknown(1, "line", line, self.lines)
        if written.station is None:
            return Side(None, line)
        station = self._station(written.station, line)
        if line and line not in self.lines_at[station]:
            there = in_full(map(quote, sorted(self.lines_at[station])))
            cause = f"Line {quote(line)} does not call at {quote(station)}, which has {there}."
            raise _NameError(1, cause)
        platforms = self._platforms[station]
        platform = written.platform and spelling(written.platform, platforms)
        if platform and platform not in platforms:
            choices = suggestion(platform, sorted(platforms))
            raise _NameError(2, f"{quote(station)} has no platform {quote(platform)}.{choices}")
        return Side(station, line, platform)

    def _station(self, written: str, line: str | None) -> str:
        """Of several namesakes, the one that the line calls at."""
        if written in self.lines_at:
            return written
        fitting = sorted(self._by_name[key := loosely(written)] or self._by_code[key])
        fitting = [each for each in fitting if line in self.lines_at[each]] or fitting
        if not fitting:
            raise self._unknown(0, "station", written, self.lines_at)
        if len(fitting) > 1:
            raise _NameError(0, f"This could be {in_full(map(quote, fitting), 'or')}. Say which.")
        return fitting[0]

    def _unknown(self, field: int, kind: str, name: str, known: Collection[str]) -> Exception:
        if loosely(name) in self._left_out:
            return _NotImportedError()
        near = suggestion(name, sorted(known))
        return _NameError(field, f"There is no {kind} {quote(name)}.{near}")


def read_corrections(
    files: Sequence[TableFile],
    timetable: Timetable,
    tracked: Sequence[Run],
    caps: Caps,
    notes: list[str],
) -> list[Correction]:
    """`tracked` are the evening's runs, whose tracks a row may name as its platforms."""
    if not files:
        return []
    corrections: list[Correction] = []
    names = _Names(timetable, tracked)
    for number, file in enumerate(files):
        table = _open(file, names, caps, notes)
        given = _read_rows(table, file, names, notes)
        # A row holds both ways, unless the other way has its own.
        given = {(end, start): value for (start, end), value in given.items()} | given
        corrections += (Correction(*key, *value, number) for key, value in given.items() if value)
    return corrections


def _open(file: TableFile, names: _Names, caps: Caps, notes: list[str]) -> Table:
    def opened(layout: Layout) -> Table:
        said: list[str] = []
        table = open_table(file, layout, caps, said, {*names.lines_at, *names.lines})
        notes.extend(said)
        return table

    table = None
    try:
        table = opened(WALKS)
    except BadInputError:
        with suppress(BadInputError):
            table = opened(_BY_LINES_ALONE)
        if table is None:
            raise
    if not duration_column(table, "walk") and "forbidden" not in table.columns:
        raise BadInputError(
            f"{table.sheet.name}: A walks table needs a column headed walk_s, walk_min or "
            'forbidden. To name a column, give --columns "Their name=walk_s".'
        )
    return table


def _read_rows(
    table: Table, file: TableFile, names: _Names, notes: list[str]
) -> dict[_Key, _Value | None]:
    """None for a row that says nothing, as the template's do where a walk is not known."""
    given: dict[_Key, _Value | None] = {}
    first_row: dict[_Key, int] = {}
    blank, elsewhere = [], []
    for row, walk_s in zip(table.rows, read_walks(table, file, notes), strict=True):
        value = _value(table, row, walk_s)
        try:
            key = _key(table, row, names)
        except _NotImportedError:
            elsewhere.append(str(row))
            continue
        if value is None and not table.cell(row, "source"):
            blank.append(str(row))
        if key is None:
            continue
        if value and given.get(key) not in (None, value):
            cause = f"Row {first_row[key]} says otherwise of the same change. Keep one of them."
            table.refuse(row, None, cause, any_value=True)
        elif given.get(key) is None:
            given[key], first_row[key] = value, row
    table.faults.raise_any()
    notes += _notes(table, given.values(), blank, elsewhere)
    return given


def _value(table: Table, row: int, walk_s: float | None) -> _Value | None:
    forbidden = table.read(row, "forbidden", read_flag)
    if forbidden:
        return None, True
    if walk_s is None:
        return None if forbidden is None else (None, False)
    if not 0 <= walk_s <= DAY_S:
        cause = f"A walk takes from 0 to {DAY_S:,} s. To rule a change out, set forbidden to true."
        table.refuse(row, duration_column(table, "walk"), cause)
    return ceil(walk_s), False


def _key(table: Table, row: int, names: _Names) -> _Key | None:
    """None if the row is at fault."""
    start, end = ([table.read(row, field, read_name) for field in fields] for fields in _ENDS)
    if start[0] == _EVERY_STATION or "station" not in table.columns:
        if not (start[1] and end[1]) or start[2] or end[2] or end[0] not in (None, _EVERY_STATION):
            cause = "A row for every station needs from_line and to_line, and no other place."
            table.refuse(row, "station", cause)
            return None
        start[0] = end[0] = None
    elif start[0] is None:
        cause = f"This cell needs a station, or {_EVERY_STATION} for wherever the two lines meet."
        table.refuse(row, "station", cause)
        return None
    sides: list[Side] = []
    # Where only the lines differ, a bare "86 St" may be two stations of that name.
    for fields, written in zip(_ENDS, (start, end), strict=True):
        if sides and not written[0]:
            fields, written[0] = ("station", *fields[1:]), start[0] if end[1] else sides[0].station
        try:
            sides.append(names.side(Side(*written)))
        except _NameError as error:
            table.refuse(row, fields[error.args[0]], error.args[1])
            return None
    return sides[0], sides[1]


def _notes(
    table: Table, values: Collection[_Value | None], blank: list[str], elsewhere: list[str]
) -> Iterator[str]:
    name, bans = table.sheet.name, [value[1] for value in values if value]
    if table.rows:
        yield f"{name}: Changes timed or allowed: {bans.count(False):,}. Forbidden: {sum(bans):,}."
    else:
        yield f"{name} has a header and no rows, so it corrects nothing."
    if blank:
        yield f"{name}: Rows with neither a walk nor forbidden change nothing: {in_full(blank)}."
    if elsewhere:
        yield f"{name}: Rows about routes or stops that were not chosen: {in_full(elsewhere)}."
