"""A timetable table: one row for each stop of each last train."""

from collections import defaultdict
from functools import partial
from itertools import pairwise
from pathlib import PurePath

from schemas.caps import Caps
from schemas.clock import HOUR_S, format_time, on_service_day
from schemas.faults import BadInputError, listed, quote
from schemas.importing.names import loosely
from schemas.importing.network import ImportedNetwork, LastTrain, Stop
from schemas.tables.cells import read_name, read_number, read_time
from schemas.tables.headers import TIMETABLE
from schemas.tables.source import TableFile
from schemas.tables.table import Table, open_table

_TIMES = ("arrival", "departure")
_LONGEST_RUN_S = 6 * HOUR_S


def read_timetable(file: TableFile, caps: Caps, notes: list[str]) -> ImportedNetwork:
    table = open_table(file, TIMETABLE, caps, notes)
    if not table.rows:
        raise BadInputError(f"{table.sheet.name} has a header and no rows.")
    rows_of = defaultdict(list)
    inherited = table.names({"line": None, "direction": "line"}, notes)
    for row, names in zip(table.rows, inherited, strict=True):
        rows_of[names["line"], names["direction"]].append(row)
    trains = [
        LastTrain(line, direction, _stops(table, _in_calling_order(table, rows)))
        for (line, direction), rows in rows_of.items()
    ]
    table.faults.raise_any()
    notes += _lookalikes(table, trains)
    if not any(field in table.columns for field in _TIMES):
        notes.append(
            f"{table.sheet.name} has no arrival or departure column, so there are no times."
        )
    return ImportedNetwork(PurePath(file.name).stem, trains)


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


def _stops(table: Table, rows: list[int]) -> tuple[Stop, ...]:
    stations = [table.read(row, "station", read_name, needed=True) or "" for row in rows]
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
            if not table.faults.mention(f"{table.place(row)},"):
                table.refuse(row, field, "The train has times at other stops, and needs one here.")
    return tuple(stops)


def _placed(table: Table, row: int, field: str, written: int, previous: int | None) -> int:
    time = on_service_day(written, previous)
    if previous is not None and (time is None or time - previous > _LONGEST_RUN_S):
        fault = "Times run backwards" if time is None else "Too long a wait for one train"
        step = f"{format_time(written)} comes after {format_time(previous)}"
        table.refuse(row, field, f"{fault}: {step}. List each train's stops in calling order.")
    return written if time is None else time


def _lookalikes(table: Table, trains: list[LastTrain]) -> list[str]:
    """Names that differ only in case or spacing stay apart, which may not be what was meant."""
    spellings = defaultdict(set)
    for train in trains:
        named = [("line", train.line), (f"direction of {train.line}", train.direction)]
        for kind, name in [*named, *(("station", stop.station) for stop in train.stops)]:
            spellings[kind, loosely(name)].add(name)
    alike = [
        " / ".join(map(quote, sorted(names))) for names in spellings.values() if len(names) > 1
    ]
    return (
        [f"{table.sheet.name}: These count as different names: {listed(alike)}."] if alike else []
    )
