"""A trips table's shape: a row for each count, a column for each period, a matrix."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from formats.sheets.cells import CellError, folded, read_name, read_number, read_time
from formats.sheets.day_types import days_of_week
from formats.sheets.delimited import MOST_TITLE_ROWS
from formats.sheets.layout import IGNORED, Claim, Layout, key_of
from formats.sheets.source import MOST_HEADERS, DecimalMark, Sheet
from formats.sheets.table import find_columns, note_unused
from formats.trips.days import Day, is_month, read_dates, read_month, stamped_date
from formats.trips.headers import (
    AVERAGE,
    COUNTS_SOMETHING,
    NAMES_DESTINATIONS,
    SUM,
    gate_named,
    gate_of_times,
    is_total,
)
from formats.trips.options import TripsTime
from formats.trips.periods import YEAR, NamedPeriods, Period, Span, read_period
from formats.trips.stations import GateStations
from schemas.faults import BadInputError
from schemas.messages import Notes

_WITHOUT_HEADER = ("date", "hour", "origin", "destination", "passengers")
_ROWS_SAMPLED = 8
_HOURS = re.compile(r"\d\d?:\d\d(?: ?[ap]m)? ?(?:[-–—~〜至到]|to|until) ?\d\d?:\d\d(?: ?[ap]m)?")
TIME_FIELDS = ("from", "hour", "period", "until")


@dataclass(frozen=True, slots=True)
class Shape:
    top: int
    """The header's row, or 0 if there is none."""
    header: list[Any]
    columns: dict[str, int]
    periods: list[int] = field(default_factory=list)
    """The columns that each hold the counts of the period that heads them."""
    stations: list[int] = field(default_factory=list)
    """Likewise for a matrix's destinations."""
    is_transposed: bool = False
    """The matrix has its origins across."""
    title: Day | Period | None = None
    """What the sheet's name says of all its rows."""
    hours: Span | None = None
    """Those that a title row gives, for rows without a time."""
    heading: list[str] = field(default_factory=list)
    """The sheet's name, its title rows, and the header of its counts."""
    summed: list[int] = field(default_factory=list)
    """The columns, such as a ticket type, whose rows are parts of one count."""
    averaged: list[int] = field(default_factory=list)
    """Those, such as a week, whose rows are of different nights."""
    unknown: list[int] = field(default_factory=list)
    """Those that may be either."""
    asides: list[str] = field(default_factory=list)
    """Of each of those that has the same in every row, the header and that value."""
    ignores: bool = False
    """The user has waived a column."""

    @property
    def time_field(self) -> str | None:
        return next((name for name in TIME_FIELDS if name in self.columns), None)

    @property
    def gate(self) -> TripsTime | None:
        """Where it says that its times were taken."""
        own = gate_of_times(self.header[self.columns[self.time_field]]) if self.time_field else None
        return own or next(filter(None, map(gate_named, self.heading)), None)


def find_shape(
    sheet: Sheet, layout: Layout, stations: GateStations, periods: NamedPeriods, notes: Notes
) -> Shape | None:
    for row, cells in islice(sheet.rows.items(), MOST_TITLE_ROWS):
        if _is_a_count(cells, stations):
            notes.add("trips_headerless", table=sheet.place(), columns=_WITHOUT_HEADER)
            columns = {name: at for at, name in enumerate(_WITHOUT_HEADER)}
            return Shape(0, list(_WITHOUT_HEADER), columns)
        if across := _station_columns(sheet, row, layout, stations):
            return _described(sheet, layout, _matrix(sheet, row, layout, across, stations, notes))
        found = {(layout.field(cell) or "").removesuffix("_code") for cell in cells[:MOST_HEADERS]}
        if "destination" in found and found & {"origin", "from"}:
            listed = _listed(sheet, row, layout, periods)
            shape = _described(sheet, layout, listed)
            used = {str(at): at for at in (*shape.periods, *shape.summed, *shape.averaged)}
            # No header is a misspelling of these two.
            used |= dict.fromkeys((SUM, AVERAGE), -1)
            note_unused(sheet, row, layout, listed.columns | used, notes)
            return shape
    return None


def _described(sheet: Sheet, layout: Layout, shape: Shape) -> Shape:
    """With what its titles say, and what each of its other columns may do to a count."""
    titles = [str(cell) for row in range(shape.top) for cell in sheet.rows.get(row, ()) if cell]
    counted = shape.columns.get("passengers", 0)
    heading = [*filter(None, [sheet.title, *titles, str(shape.header[counted] or "")])]
    hours = None
    with suppress(CellError):
        if len(spans := _HOURS.findall(folded(" ".join(heading)))) == 1:
            hours = read_period(spans[0])
    # Of two columns of times, only one is read.
    unread = {"from", "hour", "period"} - {shape.time_field}
    columns = {name: at for name, at in shape.columns.items() if name not in unread}
    used = {*columns.values(), *shape.periods, *shape.stations}
    roles: dict[str | None, list[int]] = {SUM: [], AVERAGE: [], IGNORED: [], None: []}
    for at, cell in enumerate(shape.header[:MOST_HEADERS]):
        role = layout.field(cell)
        if role is None and layout.claim(cell) is Claim.USERS:
            role = IGNORED
        elif role not in roles:
            # Riders who enter in one hour leave in several.
            role = SUM if gate_named(cell) and shape.time_field else None
        roles[role] += [at] * (at not in used)
    below = _below(sheet, shape.top)
    values = {at: {_name(cell) for cells in below for cell in cells[at:][:1]} for at in roles[None]}
    return replace(
        shape,
        asides=[f"{shape.header[at]} {min(its)}" for at, its in values.items() if len(its) == 1],
        columns=columns,
        hours=hours if isinstance(hours, Span) else None,
        heading=heading,
        summed=roles[SUM],
        averaged=roles[AVERAGE],
        unknown=roles[None],
        ignores=bool(roles[IGNORED]),
    )


def meaning_of_title(sheet: Sheet, named: NamedPeriods, has_rivals: bool) -> Day | Period | None:
    """Sheets whose names are not periods are days to choose from."""
    if sheet.title is None:
        return None
    with suppress(CellError):
        return Day(read_dates(sheet.title))
    if is_month(month := read_month("", sheet.title)) or YEAR.fullmatch(month):
        return Day(month=month) if has_rivals else None
    # A tab's name cannot hold a colon.
    title = re.sub(r"(?<=\d)[._：](?=[0-5]\d)", ":", sheet.title)
    if not days_of_week(title) and named.is_period(title) and (has_rivals or len(title) > 2):
        return read_period(title)
    return Day(kind=sheet.title) if has_rivals else None


def _listed(sheet: Sheet, row: int, layout: Layout, periods: NamedPeriods) -> Shape:
    header = sheet.rows[row]
    columns = find_columns(sheet, row, layout, several=(SUM, AVERAGE))
    # "from" and "to" head either the stations or the times.
    if not columns.keys() & {"origin", "origin_code"} and "from" in columns:
        columns["origin"] = columns.pop("from")
    for at, cell in _unused(header, columns):
        if name := {"to": "until", "end": "until", "start": "from"}.get(key_of(str(cell))):
            columns.setdefault(name, at)
    across = [at for at, cell in _unused(header, columns) if periods.is_period(cell)]
    if years := [at for at, cell in _unused(header, columns) if YEAR.fullmatch(_name(cell))]:
        # Beside 2024, 2025 is no time of day.
        across = across if {*years} <= {*across} else [at for at in across if at not in years]
    if {*map(str, range(1, 29))} <= {_name(header[at]) for at in across}:
        # The days of a month, since a day has fewer hours.
        across = []
    if "passengers" not in columns and not across:
        counts = [at for at, cell in _unused(header, columns) if COUNTS_SOMETHING.search(str(cell))]
        if len(counts) != 1:
            seen = [str(cell) for cell in header if cell]
            raise BadInputError("trips_without_counts", place=sheet.place(row), seen=seen)
        columns["passengers"] = counts[0]
    is_timed = bool(columns.keys() & {"hour", "period", "from"})
    if not is_timed and "date" in columns and _has_times_of_day(sheet, row, columns["date"]):
        columns["period"], is_timed = columns["date"], True
    if "passengers" in columns:
        count = header[columns["passengers"]]
        is_their_sum = layout.claim(count) is not Claim.USERS and not is_timed
        if across and is_their_sum and (len(across) > 1 or is_total(count)):
            del columns["passengers"]
        else:
            across = []
    if "until" in columns and not columns.keys() & {"from", "hour", "period"}:
        raise BadInputError("trips_until_alone", place=sheet.place(row))
    return Shape(row, header, columns, periods=across)


def _has_times_of_day(sheet: Sheet, top: int, column: int) -> bool:
    """Programs write a plain date with the time 00:00."""
    with suppress(CellError):
        cells = (sheet.cell(row, column) for row in sheet.rows if row > top)
        return any(stamped_date(cell) and read_time(cell) for cell in cells)
    return False


def _station_columns(sheet: Sheet, row: int, layout: Layout, stations: GateStations) -> list[int]:
    """In a matrix's header. Its names are known, or are also those of the rows below."""
    header = sheet.rows[row]
    below = _below(sheet, row)
    down = {_name(cell) for cells in below for cell in cells[:1]} - {""}
    names = [_name(cell) for cell in header[:MOST_HEADERS]]
    known = [name for name in names if name and stations.fitting(name)]
    known = max(known, [name for name in names[1:] if name in down], key=len)
    is_list = {"origin", "destination"} <= set(map(layout.field, header[:MOST_HEADERS]))
    if len(known) < 2 or (is_list and len(known) < 4) or not below:
        return []
    # A row of a list has two stations too, with more stations below them.
    if all(_is_text(cells[names.index(known[-1]) :][:1]) for cells in below):
        return []
    return [
        at
        for at, name in enumerate(map(_name, header))
        if name
        if (at and name in down)
        or stations.fitting(name)
        or not (at == 0 or layout.field(name) or all(_is_text(cells[at:][:1]) for cells in below))
    ]


def _matrix(
    sheet: Sheet, row: int, layout: Layout, across: list[int], stations: GateStations, notes: Notes
) -> Shape:
    header = sheet.rows[row]
    counts = set(across)
    labels = {at: cell for at, cell in enumerate(header) if at not in counts}
    firsts = (sheet.rows[at][0] for at in (row, row - 1) if at in sheet.rows)
    corner = next((str(cell) for cell in firsts if _name(cell)), "")
    columns = {name: at for at, cell in labels.items() if (name := layout.field(cell))}
    if "until" not in columns and "from" in columns:
        del columns["from"]
    sides = ("origin", "destination", "origin_code", "destination_code")
    columns = {name: at for name, at in columns.items() if name not in (*sides, "passengers")}
    free = [at for at in labels if at not in columns.values()]
    columns = {name: at for name, at in columns.items() if name not in (SUM, AVERAGE)}
    if not free:
        raise BadInputError("trips_without_origins", place=sheet.place(row))
    below = _below(sheet, row)
    columns["origin"] = max(
        free,
        key=lambda at: sum(bool(stations.fitting(_name(each[at]))) for each in below if each[at:]),
    )
    corner = _name(labels[columns["origin"]]) or corner
    if is_transposed := bool(NAMES_DESTINATIONS.match(corner)) and (
        len(corner.split()) > 1 or not corner.isalpha() or not _name(labels[columns["origin"]])
    ):
        notes.add("trips_transposed", table=sheet.place(), corner=corner)
    across = [at for at in across if not is_total(header[at]) or stations.fitting(str(header[at]))]
    return Shape(row, header, columns, stations=across, is_transposed=is_transposed)


def _is_a_count(cells: list[Any], stations: GateStations) -> bool:
    with suppress(CellError):
        return bool(
            len(cells) == len(_WITHOUT_HEADER)
            and read_dates(cells[0])
            and _name(cells[1]).isdecimal()
            and (stations.fitting(_name(cells[2])) or stations.fitting(_name(cells[3])))
            and not _is_text(cells[4:])
        )
    return False


def _below(sheet: Sheet, top: int) -> list[list[Any]]:
    return [*islice((cells for row, cells in sheet.rows.items() if row > top), _ROWS_SAMPLED)]


def _unused(header: list[Any], columns: dict[str, int]) -> list[tuple[int, Any]]:
    used = set(columns.values())
    cells = ((at, cell) for at, cell in enumerate(header) if at not in used and cell is not None)
    return [(at, cell) for at, cell in cells if str(cell).strip()]


def _name(cell: Any) -> str:
    with suppress(CellError):
        return read_name(cell) or ""
    return ""


def _is_text(cells: list[Any]) -> bool:
    try:
        for cell in cells:
            read_number(cell, DecimalMark.POINT if "," not in str(cell) else DecimalMark.COMMA)
    except CellError:
        return True
    return False
