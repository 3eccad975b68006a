"""A timetable table: one row for each stop of each last train."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from pathlib import PurePath

from formats.importing.names import loosely
from formats.importing.network import LastTrain, Stop, Timetable
from formats.tables.cells import NO_VALUE, folded, read_name, read_number, read_time
from formats.tables.headers import TIMETABLE
from formats.tables.source import TableFile
from formats.tables.table import Table, open_table
from schemas.caps import Caps
from schemas.clock import HOUR_S, format_time, on_service_day
from schemas.faults import BadInputError, listed, quote

_TIMES = ("arrival", "departure")
_LONGEST_CODE = 2
_LONGEST_RUN_S = 6 * HOUR_S
_ODDITIES: tuple[tuple[Callable[[Sequence[Stop]], bool], str], ...] = (
    (lambda stops: len(stops) == 1, "Only one stop is listed."),
    (
        lambda stops: 0 < (stops[0].departure or 0) < 13 * HOUR_S,
        "The times are read as morning or midday. For the night, write 23:05, 11:05 PM or 28:10.",
    ),
    (
        lambda stops: len({*pairwise(stop.station for stop in stops)}) < len(stops) - 1,
        "A stretch is run twice. If these are two trains, give each a direction of its own.",
    ),
)


def read_timetable(file: TableFile, caps: Caps, notes: list[str]) -> Timetable:
    table = open_table(file, TIMETABLE, caps, notes)
    if not table.rows:
        raise BadInputError(f"{table.sheet.name} has a header and no rows.")
    named = list(table.names({"line": None, "direction": "line"}, notes))
    written = [table.read(row, "station", read_name, needed=True) or "" for row in table.rows]
    stations = dict(zip(table.rows, _respelt(table, written, notes), strict=True))
    lines, directions = (
        _respelt(table, [names[field] for names in named], notes) for field in ("line", "direction")
    )
    rows_of = defaultdict(list)
    for row, line, direction in zip(table.rows, lines, directions, strict=True):
        rows_of[line, direction].append(row)
    trains = [
        LastTrain(line, direction, _stops(table, _in_calling_order(table, rows), stations))
        for (line, direction), rows in rows_of.items()
    ]
    table.faults.raise_any()
    for is_odd, doubt in _ODDITIES:
        if odd := [f"{each.line} ({each.direction})" for each in trains if is_odd(each.stops)]:
            notes.append(f"{table.sheet.name}: Check {listed(odd)}. {doubt}")
    if not any(field in table.columns for field in _TIMES):
        notes.append(
            f"{table.sheet.name} has no arrival or departure column, so there are no times."
        )
    return Timetable(PurePath(file.name).stem, trains)


def _in_calling_order(table: Table, rows: list[int]) -> list[int]:
    number = partial(read_number, mark=None)
    if all(table.read(row, "sequence", number) is None for row in rows):
        return rows
    numbered = [(table.read(row, "sequence", number, needed=True), row) for row in rows]
    ordered = sorted((place, row) for place, row in numbered if place is not None)
    for (before, other), (place, row) in pairwise(ordered):
        if place == before:
            table.refuse(row, "sequence", f"Row {other} is also number {place} of this train.")
    return [row for _, row in ordered] if len(ordered) == len(rows) else rows


def _stops(table: Table, rows: list[int], station_in: dict[int, str]) -> tuple[Stop, ...]:
    stations = [station_in[row] for row in rows]
    written = [{field: table.read(row, field, read_time) for field in _TIMES} for row in rows]
    if all(time is None for times in written for time in times.values()):
        return tuple(map(Stop, stations))
    stops, previous = [], None
    for row, station, times in zip(rows, stations, written, strict=True):
        placed = []
        for field, time in times.items():
            if time is not None:
                previous = _placed(table, row, field, time, previous)
                placed.append(previous)
        if placed:
            stops.append(Stop(station, placed[0], placed[-1]))
        else:
            field = "departure" if "departure" in table.columns else "arrival"
            if all(folded(table.cell(row, each)) in NO_VALUE for each in _TIMES):
                table.refuse(
                    row, field, "The train has times at other stops. Give one, or delete the row."
                )
    return tuple(stops)


def _placed(table: Table, row: int, field: str, written: int, previous: int | None) -> int:
    time = on_service_day(written, previous)
    if previous is not None and (time is None or time - previous > _LONGEST_RUN_S):
        fault = "Times run backwards" if time is None else "Too long a wait for one train"
        step = f"{format_time(written)} comes after {format_time(previous)}"
        table.refuse(row, field, f"{fault}: {step}. List each train's stops in calling order.")
    return written if time is None else time


def _respelt(table: Table, names: list[str], notes: list[str]) -> list[str]:
    """Names that differ only in case or spacing take their commonest spelling.

    Codes such as "a" and "A" may well be meant to differ, and are left alone.
    """
    usual: dict[str, str] = {}
    spelling = {
        name: usual.setdefault(loosely(name), name) if len(name) > _LONGEST_CODE else name
        for name, _ in Counter(names).most_common()
    }
    if changed := [f"{quote(old)} as {quote(new)}" for old, new in spelling.items() if old != new]:
        notes.append(f"{table.sheet.name}: Read {listed(changed)}.")
    return [spelling[name] for name in names]
