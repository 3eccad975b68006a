"""Lengths of time: a number under a header that has the unit, 2:05, "150 s" or "2 min"."""

import re
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any

from formats.sheets.cells import CellError, folded, read_time, text_of
from formats.sheets.table import Table
from schemas.clock import DAY_S, HOUR_S
from schemas.faults import BadInputError
from schemas.messages import Notes

LONGEST_WALK_IN_MINUTES = 20
_LENGTH = r"(\d{1,6}(?:[.,]\d{1,2})?)"
_WITH_UNITS = re.compile(
    rf"(?:约|約|~)? ?(?:{_LENGTH} ?(?:min(?:ute)?s?\.?|分[钟鐘間]?|분|['′]|m(?= ?\d)))?"
    rf" ?(?:{_LENGTH} ?(?:s(?:ec(?:ond)?s?)?\.?|秒钟?|초|\"|′′))?",
    re.ASCII,
)
_MINUTES_AND_SECONDS = re.compile(r"(\d{1,2}):([0-5]\d)", re.ASCII)
_ON_A_CLOCK = re.compile(r"\d{1,2}:[0-5]\d:[0-5]\d", re.ASCII)


def read_walks(table: Table, notes: Notes) -> list[float | None]:
    """Each row's walk in seconds, from whichever column of `WALK_COLUMNS` the table has."""
    field = duration_column(table, "walk") or "walk_s"
    return read_durations(table, field, notes, LONGEST_WALK_IN_MINUTES)


def duration_column(table: Table, stem: str) -> str | None:
    """Which of the columns for seconds, for minutes and without a unit the table has."""
    if f"{stem}_in_doubt" in table.columns:
        header = table.header[table.columns[f"{stem}_in_doubt"]]
        raise BadInputError("unclear_unit", place=table.place(), header=header, stem=stem)
    given = [field for field in (f"{stem}_s", f"{stem}_min", stem) if field in table.columns]
    if len(given) > 1:
        both = [table.header[table.columns[field]] for field in given]
        raise BadInputError("rival_units", place=table.place(), headers=both, stem=stem)
    return given[0] if given else None


def read_durations(table: Table, field: str, notes: Notes, most_minutes: int) -> list[float | None]:
    """Numbers without a unit are seconds, and refused if none is too large to be minutes."""
    number = table.number_reader(field, notes)
    clocks = [*filter(None, (_on_a_clock(table.cell(row, field)) for row in table.rows))]
    # A spreadsheet takes a typed 2:05 for hours and minutes.
    is_stretched = not any(each % 60 for each in clocks) and max(clocks, default=0) >= HOUR_S
    doubtful: dict[int, float] = {}

    def seconds(row: int, cell: Any) -> float | None:
        if (on_a_clock := _on_a_clock(cell)) is not None:
            if not is_stretched and on_a_clock > 60 * most_minutes:
                raise CellError("long_duration", text=text_of(cell))
            return on_a_clock // 60 if is_stretched else on_a_clock
        if short := _MINUTES_AND_SECONDS.fullmatch(folded(cell)):
            return doubtful.setdefault(row, int(short[1]) * 60 + int(short[2]))
        if (stated := with_units(cell)) is not None or (plain := number(cell)) is None:
            return stated
        if field.endswith("_min"):
            return round(60 * max(-DAY_S, min(plain, DAY_S)))
        return plain if field.endswith("_s") else doubtful.setdefault(row, plain)

    found = [table.read(row, field, partial(seconds, row)) for row in table.rows]
    if 0 < max(doubtful.values(), default=0) <= most_minutes:
        stem = field.removesuffix("_s").removesuffix("_min")
        table.refuse(
            max(doubtful, key=doubtful.__getitem__), field, "minutes_or_seconds", stem=stem
        )
    return found


def _on_a_clock(cell: Any) -> int | None:
    is_clock = isinstance(cell, str) and _ON_A_CLOCK.fullmatch(cell.strip())
    is_time = isinstance(cell, datetime | time) or (isinstance(cell, timedelta) and cell.days >= 0)
    return read_time(cell) if is_clock or is_time else None


def with_units(cell: Any) -> int | None:
    match = _WITH_UNITS.fullmatch(folded(cell))
    if not match or not any(match.groups()):
        return None
    minutes, seconds = (float(each.replace(",", ".")) for each in match.groups("0"))
    return round(60 * minutes + seconds)
