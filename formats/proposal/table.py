"""The exported timetable, after editing: what its times say of each train, and what its shifts."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import chain, pairwise
from typing import Any

from formats.network.names import NameMatcher, NameNotFoundError
from formats.sheets.cells import CellError, folded, read_flag, read_number, read_time, text_of
from formats.sheets.durations import with_units
from formats.sheets.layout import Layout
from formats.sheets.table import Table
from formats.tables.headers import TIMETABLE
from schemas.clock import DAY_S
from schemas.faults import BadInputError, suggestion
from schemas.messages import Message, Notes
from schemas.request import Request, Train

Shifts = tuple[int, ...]
_ReadSeconds = Callable[[Any], int | None]

_TIMES = ("arrival", "departure")
PLAN = Layout(
    "plan",
    ("line", "direction"),
    {
        **TIMETABLE.spellings,
        "today_arrival": "todayarrival",
        "today_departure": "todaydeparture",
        "shift_s": "shifts shiftsec shiftseconds",
        "shift_min": "shiftmin shiftminutes",
        "hold_s": "holds",
        "exported_shift_s": "exportedshifts",
        "listed_departure": "listeddeparture",
    },
    telling=("station", *_TIMES, "today_departure", "shift_s", "shift_min"),
    exported="exported_shift_s",
)


@dataclass(frozen=True, slots=True)
class TrainRows:
    """One train's rows. A part that the table leaves out or blank is None."""

    train: int
    row: int
    by_times: Shifts | None
    """From today: each stop's arrival, then its departure."""
    shifts: Shifts | None
    """Each stop's departure from today, as the next two are too."""
    holds: Shifts | None
    exported: Shifts | None
    runs: dict[int, bool]
    """By stop, where it is given."""


def with_arrivals(leaving: Shifts) -> Shifts:
    """A train arrives as late as it left the stop before."""
    return tuple(chain.from_iterable(pairwise(leaving[:1] + leaving)))


def holds_of(shifts: Shifts) -> Shifts:
    return tuple(going - coming for coming, going in zip(shifts[::2], shifts[1::2], strict=True))


def read_plans(table: Table, request: Request, names: NameMatcher, notes: Notes) -> list[TrainRows]:
    has_times = "station" in table.columns and any(field in table.columns for field in _TIMES)
    if not has_times and not {"shift_s", "shift_min", "runs"} & table.columns.keys():
        raise BadInputError("no_plan_columns", place=table.place())
    if {"shift_s", "shift_min"} <= table.columns.keys():
        raise BadInputError("two_shift_columns", place=table.place())
    if not table.rows:
        notes.add("empty_plan", table=table.place())
    unit = "shift_min" if "shift_min" in table.columns else "shift_s"
    shift = partial(read_seconds, table.number_reader(unit, notes), unit == "shift_min")
    whole = partial(read_seconds, partial(read_number, mark=table.sheet.file.decimal), False)
    plans = []
    for number, rows in rows_by_train(table, request, names, notes).items():
        train = request.trains[number]
        row_at = _rows_by_stop(table, rows, train, names)
        _check_today(table, row_at, train)
        column = partial(_column, table, row_at, len(train.stations))
        by_times = _by_times(table, row_at, train) if has_times else None
        shifts = column(unit, shift), column("hold_s", whole), column("exported_shift_s", whole)
        flags = {stop: table.read(row, "runs", read_flag) for stop, row in row_at.items()}
        runs = {stop: flag for stop, flag in flags.items() if flag is not None}
        plans.append(TrainRows(number, rows[0], by_times, *shifts, runs))
    table.faults.raise_any()
    names.tell(table.place(), notes)
    return plans


def rows_by_train(
    table: Table, request: Request, names: NameMatcher, notes: Notes
) -> dict[int, list[int]]:
    numbers = {(train.line, train.direction): at for at, train in enumerate(request.trains)}
    rows_of = defaultdict(list)
    named = table.names({"line": None, "direction": "line"}, notes, names.names)
    for row, written in zip(table.rows, named, strict=True):
        try:
            if (line := written["line"] and names.line(written["line"])) and written["direction"]:
                rows_of[numbers[line, names.direction(line, written["direction"])]].append(row)
        except NameNotFoundError as error:
            table.refuse(row, error.kind, error.message)
    return rows_of


def _rows_by_stop(
    table: Table, rows: list[int], train: Train, names: NameMatcher
) -> dict[int, int]:
    """The rows may have been sorted or filtered. A row without a station is for the first stop."""
    row_at: dict[int, int] = {}
    read_station = table.name_reader(train.stations)
    for row in rows:
        station = table.read(row, "station", read_station) or ""
        try:
            station = names.find("station", names.stations, station, train.stations) or station
        except NameNotFoundError as error:
            table.refuse(row, error.kind, error.message)
            continue
        calls = [stop for stop, at in enumerate(train.stations) if at == station]
        sequence = table.read(row, "sequence", partial(read_number, mark=None))
        calls.sort(key=lambda stop: stop + 1 != sequence)
        if station and not calls:
            fault = Message("plan_adds_stop", train=train.label, station=station)
            table.refuse(row, "station", fault.but(advice=suggestion(station, train.stations)))
        elif free := [stop for stop in calls or [0] if stop not in row_at]:
            row_at[free[0]] = row
        else:
            other = row_at[calls[0] if calls else 0]
            table.refuse(
                row, None, "plan_repeats_stop", any_value=True, other_row=other, train=train.label
            )
    return dict(sorted(row_at.items()))


def _check_today(table: Table, row_at: dict[int, int], train: Train) -> None:
    listed = {"today_arrival": train.arrivals, "today_departure": train.departures}
    for field, today in (listed | {"listed_departure": train.departures}).items():
        for stop, row in row_at.items():
            written = table.read(row, field, read_time)
            if written is not None and from_today(written, today[stop]):
                table.refuse(row, field, "plan_for_other_times", any_value=True, today=today[stop])


def _by_times(table: Table, row_at: dict[int, int], train: Train) -> Shifts | None:
    written = {
        stop: [table.read(row, field, read_time) for field in _TIMES]
        for stop, row in row_at.items()
    }
    if all(time is None for times in written.values() for time in times):
        return None
    shifts: list[int] = []
    for stop, station in enumerate(train.stations):
        today = train.arrivals[stop], train.departures[stop]
        pairs = zip(written.get(stop, ()), today, strict=False)
        given = [from_today(time, now) for time, now in pairs if time is not None]
        if not given:
            row = row_at.get(stop) or min(row_at.values())
            table.refuse(row, None, "plan_lacks_time", train=train.label, station=station)
            return None
        shifts += given[0], given[-1]
    return tuple(shifts)


def _column(
    table: Table, row_at: dict[int, int], stops: int, field: str, reader: _ReadSeconds
) -> Shifts | None:
    """A value holds until the next, and the first holds from the start."""
    cells = {stop: table.read(row, field, reader) for stop, row in row_at.items()}
    given = {stop: value for stop, value in cells.items() if value is not None}
    if not given:
        return None
    values = [given[min(given)]]
    for stop in range(1, stops):
        values.append(given.get(stop, values[-1]))
    return tuple(values)


def read_seconds(number: Callable[[Any], float | None], in_minutes: bool, cell: Any) -> int | None:
    text = folded(cell).replace("−", "-")
    if (stated := with_units(text.lstrip("+-"))) is not None and stated <= DAY_S:
        return -stated if text.startswith("-") else stated
    if (value := number(cell)) is None:
        return None
    seconds = value * 60 if in_minutes else value
    if abs(seconds) > DAY_S or not (in_minutes or seconds == int(seconds)):
        raise CellError("not_a_shift", text=text_of(cell))
    return round(seconds)


def from_today(written: int, today: int) -> int:
    """A spreadsheet may show 24:10 as 00:10."""
    return (written - today + DAY_S // 2) % DAY_S - DAY_S // 2
