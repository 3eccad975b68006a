"""From the rows of a trips table to its counts."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any, TypeVar

from formats.sheets.cells import (
    NO_VALUE,
    CellError,
    decimal_mark,
    folded,
    read_flag,
    read_label,
    read_name,
    read_number,
    reads_both_ways,
    text_of,
)
from formats.sheets.opening import Rows
from formats.sheets.source import DecimalMark, Sheet
from formats.sheets.table import NEEDS_VALUE, is_comment, too_many_cells
from formats.trips.counts import Counts
from formats.trips.days import Day, is_month, read_dates, read_month, stamped_date
from formats.trips.headers import is_total
from formats.trips.periods import UNTIMED, NamedPeriods, Period, Span, read_period, read_span
from formats.trips.shapes import TIME_FIELDS, Shape
from formats.trips.stations import GateStations, Written
from schemas.caps import Caps
from schemas.faults import BadInputError
from schemas.messages import Message, Notes

_Value = TypeVar("_Value")

_MOST_RIDERS = 10**9
_DAY_FIELDS = ("date", "year", "month", "day_type", "holiday")


class _SkippedRowError(Exception):
    """It holds totals, or its fault is recorded."""


class SheetReader:
    """Adds a sheet's counts. A cell's meaning is worked out only the first time that it occurs."""

    def __init__(
        self,
        counts: Counts,
        sheet: Sheet,
        shape: Shape,
        stations: GateStations,
        periods: NamedPeriods,
    ) -> None:
        self._counts, self._sheet, self._shape, self._title = counts, sheet, shape, shape.title
        self._stations, self._is_late = stations, periods.is_late
        self._untimed = periods.untimed(shape.hours)
        self._row, self._cells = shape.top, shape.header
        self._origin_above: int | None = None
        self._repeats_origins = False

    def read(self, rows: Rows, caps: Caps, notes: Notes) -> None:
        keys, numbers, table = self._counts.keys, array("i"), self._sheet.place()
        # Each distinct count's number and first place. Its value waits for the decimal mark.
        distinct: dict[Any, tuple[int, int, int]] = {}
        watch = self._counts.repeats.watcher(self._sheet, self._shape)
        for key, column in self._counted(rows):
            keys.extend(key)
            watch(key, self._cells)
            first = distinct.setdefault(self._cells[column], (len(distinct), self._row, column))
            numbers.append(first[0])
            if len(keys) > len(key) * caps.max_feed_rows:
                raise BadInputError(caps.refusal("max_feed_rows", "many_trip_counts", table=table))
        values = self._values(distinct, notes)
        self._sheet.faults.raise_any()
        blanks = [
            row
            for cell, (at, row, _) in distinct.items()
            if not values[at] and folded(cell) in NO_VALUE
        ]
        if blanks and not (self._shape.periods or self._shape.stations):
            notes.add("trips_missing_count", place=table, row=min(blanks))
        self._counts.riders.extend(map(values.__getitem__, numbers))
        if self._repeats_origins:
            notes.add("blank_repeats", place=table, fields=["origin"])

    def _counted(self, rows: Rows) -> Iterator[tuple[tuple[int, int, int, int], int]]:
        """The key and the column of each count of the evening."""
        shape = self._shape
        origin, destination = (
            self._remembered((side, f"{side}_code"), partial(self._station, side))
            for side in ("origin", "destination")
        )
        day = self._remembered((*_DAY_FIELDS, *TIME_FIELDS), self._day, shape.averaged)
        period = self._remembered(TIME_FIELDS, self._period)
        across = self._across()
        for row, cells in rows:
            if row <= shape.top or cells == shape.header or is_comment(cells):
                continue
            try:
                self._move_to(row, cells)
                start = self._or_above(origin())
                end = 0 if shape.stations else self._needed("destination", destination())
                on, when = day(), 0 if shape.periods else period()
            except _SkippedRowError:
                continue
            if when is None:
                continue
            if not (shape.periods or shape.stations):
                yield (start, end, when, on), shape.columns["passengers"]
            for column, label in across:
                if self._cells[column] in (None, "", 0, "0"):
                    continue
                if shape.periods:
                    yield (start, end, label, on), column
                elif shape.is_transposed:
                    yield (label, start, when, on), column
                else:
                    yield (start, label, when, on), column

    def _across(self) -> list[tuple[int, int]]:
        """Each column of counts, with the number of the period or the station that heads it."""
        header, across = self._shape.header, []
        for column in self._shape.periods:
            if (number := self._if_late(read_period(header[column]) or "", column)) is not None:
                across.append((column, number))
        for column in self._shape.stations:
            written = Written(read_name(header[column]) or "")
            place = self._sheet.place(self._row, column)
            across.append((column, self._counts.stations.number(written, place)))
        return across

    def _move_to(self, row: int, cells: list[Any]) -> None:
        self._row, self._cells = row, cells
        if (lacking := len(self._shape.header) - len(cells)) > 0:
            self._cells = cells + [None] * lacking
        elif lacking and self._sheet.separator and "".join(cells[lacking:]).strip():
            raise self._refusal(None, too_many_cells(self._sheet))

    def _remembered(
        self, names: Sequence[str], read: Callable[[], _Value], more: Sequence[int] = ()
    ) -> Callable[[], _Value]:
        columns = [self._shape.columns[name] for name in names if name in self._shape.columns]
        cells_of = itemgetter(*columns, *more) if columns or more else len
        known: dict[Any, _Value] = {}

        def value() -> _Value:
            if (cells := cells_of(self._cells)) not in known:
                known[cells] = read()
            return known[cells]

        return value

    def _station(self, side: str) -> int | None:
        name, code = (self._read(each, read_name) or "" for each in (side, f"{side}_code"))
        if is_total(name) and not self._stations.fitting(name):
            raise _SkippedRowError
        if not (name or code):
            return None
        written = Written(name or code, code if name else "")
        return self._counts.stations.number(written, self._place(self._column(side)))

    def _or_above(self, origin: int | None) -> int:
        """As a pivot table leaves it."""
        if origin is None and not self._shape.stations:
            origin, self._repeats_origins = self._origin_above, True
        self._origin_above = self._needed("origin", origin)
        return self._origin_above

    def _day(self) -> int:
        spells = [self._cells[at] for at in self._shape.averaged]
        if any(map(is_total, (*spells, *map(self._cell, ("date", "year", "month"))))):
            raise _SkippedRowError
        # A column of dates may hold only months.
        undated = is_month(of_date := read_month("", self._cell("date")))
        undated &= not isinstance(self._cell("date"), date)
        dates = None if undated else self._read("date", read_dates)
        dates = dates or self._read(self._shape.time_field or "", stamped_date)
        month = self._read("month", lambda cell: read_month(self._cell("year"), cell))
        month = of_date if undated else month or self._read("year", read_label) or ""
        kind = self._read("day_type", read_name) or ""
        if self._read("holiday", read_flag):
            kind = "Holiday"
        day = Day(dates, "" if dates else month, kind)
        if isinstance(self._title, Day) and not dates:
            day = Day(self._title.dates, month or self._title.month, kind or self._title.kind)
        day = day._replace(sample=" ".join(filter(None, map(read_label, spells))))
        return self._counts.days.number(day, self._place(None))

    def _period(self) -> int | None:
        name = self._shape.time_field
        period: Period | None
        if name is None:
            period = self._title if isinstance(self._title, Span | str) else self._untimed
        elif is_total(self._cell(name)):
            # It counts only where the table has no other period.
            period = UNTIMED
        else:
            period = self._read(name, read_period)
            if name == "from" and isinstance(period, str):
                raise self._refusal(name, Message("not_a_clock_time", text=period))
            if period and "until" in self._shape.columns:
                period = self._read("until", partial(read_span, self._cell(name)))
        return self._if_late(self._needed(name or "", period), self._column(name or ""))

    def _if_late(self, period: Period, column: int | None) -> int | None:
        number = self._counts.periods.number(period, self._place(column))
        return number if self._is_late(period) else None

    def _values(self, distinct: dict[Any, tuple[int, int, int]], notes: Notes) -> list[float]:
        doubtful = None
        if (mark := self._sheet.file.decimal) is None:
            # A thousand show the mark as well as a million.
            some = list(islice((cell for cell in distinct if not str(cell).isdigit()), 1_000))
            mark = decimal_mark(some, self._sheet.separator)
            doubtful = some[0] if some and all(map(reads_both_ways, some)) else None
        values = []
        for cell, (_, self._row, column) in distinct.items():
            try:
                values.append(_riders(cell, mark))
            except CellError as error:
                self._refusal(column, error.message)
                continue
            if cell is doubtful and mark and cell:
                place = self._place(column)
                notes.add("guessed_decimal", place=place, text=cell, number=values[-1])
        return values

    def _column(self, name: str) -> int | None:
        return self._shape.columns.get(name, self._shape.columns.get(f"{name}_code"))

    def _cell(self, name: str) -> Any:
        return self._cells[self._shape.columns[name]] if name in self._shape.columns else None

    def _read(self, name: str, reader: Callable[[Any], _Value | None]) -> _Value | None:
        try:
            return reader(self._cell(name)) if name in self._shape.columns else None
        except CellError as error:
            raise self._refusal(name, error.message) from None

    def _needed(self, name: str, value: _Value | None) -> _Value:
        if value is None:
            raise self._refusal(name, NEEDS_VALUE)
        return value

    def _place(self, column: int | None) -> Message:
        header = None if column is None else self._shape.header[column]
        return self._sheet.place(self._row, column, header or None)

    def _refusal(self, where: str | int | None, cause: Message) -> _SkippedRowError:
        column = self._column(where) if isinstance(where, str) else where
        kind = where if isinstance(where, str) else None
        self._sheet.faults.add(self._place(column), self._row, kind, cause, any_value=True)
        return _SkippedRowError()


def _riders(cell: Any, mark: DecimalMark | None) -> float:
    if not 0 <= (riders := read_number(cell, mark) or 0) <= _MOST_RIDERS:
        raise CellError("not_riders", text=text_of(cell))
    return riders
