"""A timetable with a row for each stop of each train."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from formats.network.groups import grouped
from formats.network.names import loosely, without_line_word
from formats.sheets.cells import is_marked_as_arrival, read_label, read_name, read_number
from formats.sheets.table import Table
from formats.tables.limits import limits_by_row, limits_of
from formats.timetable.blocks import is_marked_as_passed, is_passed, is_time
from formats.timetable.footnotes import is_for_notes, read_marked_time
from formats.timetable.listing import CellAddress, ListedCall, Listing, TimeCell, respelt
from schemas.faults import BadInputError
from schemas.messages import Notes

_TIMES = ("arrival", "departure")


def listings_by_stop(table: Table, notes: Notes) -> list[Listing]:
    # An exported plan lists the trains that it cancels or does not add.
    table = replace(table, rows=[at for at in table.rows if table.cell(at, "runs") != "no"])
    if not table.rows:
        raise BadInputError("no_stop_rows", table=table.place())
    if "line" not in table.columns:
        _refuse_unnamed_lines(table)
    keys = _lines_and_directions(table, notes)
    written = [table.read(row, "station", read_name, needed=True) or "" for row in table.rows]
    stations = respelt(written, table.place(), notes)
    calls = {
        row: _call(table, row, stations[at]) for row, at in zip(table.rows, written, strict=True)
    }
    rows_of = grouped(table.rows, keys.__getitem__)
    numbers, days = _repeating(table, "train", keys), _repeating(table, "day_type", keys)
    groups = [
        (key, rows) for key, every in rows_of.items() for rows in _split_by(days, every, calls)
    ]
    is_working = "direction" not in table.columns or any(
        len(_split_by(numbers, rows, calls)) > 1 for _, rows in groups
    )
    if is_working:
        groups = [
            (key, run)
            for key, rows in groups
            for same in grouped(rows, numbers.get).values()
            for run in _runs(_in_calling_order(table, same), calls)
        ]
    limits = limits_by_row(table, notes)
    if not any(field in table.columns for field in _TIMES):
        notes.add("no_time_columns", table=table.place(), header=_last_of_times(table))
    has_days = len(groups) > len(rows_of) and len(set(days.values())) > 1
    remarks = [at for at in table.unused if is_for_notes(table.header[at])]
    return [
        Listing(
            table.sheet,
            [calls[row] for row in _in_calling_order(table, rows)],
            line,
            direction,
            is_last=not is_working,
            train=numbers[rows[0]],
            block=next(filter(None, (table.read(row, "block", read_label) for row in rows)), ""),
            day_type=days[rows[0]] if has_days else "",
            limits=limits_of(table, limits, rows),
            remarks=[read_label(table.sheet.cell(row, at)) or "" for row in rows for at in remarks],
        )
        for (line, direction), rows in groups
    ]


def _refuse_unnamed_lines(table: Table) -> None:
    """Lest several lines under an unknown header be read as one."""
    for at in table.unused:
        cells = [cell for row in table.rows if (cell := table.sheet.cell(row, at))]
        stretches = 1 + sum(one != other for one, other in pairwise(cells))
        if 1 < stretches == len(set(cells)) <= len(table.rows) / 2:
            place, header = table.place(), table.header[at]
            raise BadInputError(
                "unnamed_column", place=place, field="line", header=header, by_stop=True
            )


def _last_of_times(table: Table) -> str | None:
    """Of several columns of times under unknown headers, the last is likely the last train's."""
    for at in reversed(table.unused):
        if any(is_time(table.sheet.cell(row, at)) for row in table.rows):
            return str(table.header[at])
    return None


def _lines_and_directions(table: Table, notes: Notes) -> dict[int, tuple[str, ...]]:
    inherits = {"line": None, "direction": "line" if "line" in table.columns else None}
    named = list(table.names({k: v for k, v in inherits.items() if k in table.columns}, notes))
    columns = []
    for field in inherits:
        written = [names.get(field, "") for names in named]
        key = without_line_word if field == "line" else loosely
        columns.append(map(respelt(written, table.place(), notes, key).__getitem__, written))
    return dict(zip(table.rows, zip(*columns, strict=True), strict=True))


def _repeating(table: Table, field: str, keys: dict[int, tuple[str, ...]]) -> dict[int, str]:
    """Each row's name in a column where a blank repeats the one above, within a direction."""
    above: dict[tuple[str, ...], str] = defaultdict(str)
    names = {}
    for row, key in keys.items():
        name = table.read(row, field, read_label) if field in table.columns else None
        names[row] = above[key] = name or above[key]
    return names


def _split_by(
    names: dict[int, str], rows: list[int], calls: dict[int, ListedCall]
) -> list[list[int]]:
    """Only if they cover the same ground: a train may change its number or day on the way."""
    groups = [*grouped(rows, names.get).values()]
    served = Counter(at for group in groups for at in {calls[row].station for row in group})
    repeats = served.total() - len(served)
    return groups if repeats >= len(groups) else [rows]


def _runs(rows: list[int], calls: dict[int, ListedCall]) -> Iterator[list[int]]:
    """A number may stand for a vehicle's whole day. Each return to a station starts a run."""
    run: list[int] = []
    seen: set[str] = set()
    stations = [calls[row].station for row in rows]
    hops = [hop for hop in pairwise(stations) if hop[0] != hop[1]]
    turns = any(
        stations[at : at + 2] == stations[at + 2 : at + 4][::-1] for at in range(len(rows) - 3)
    )
    # A single run may well pass a station twice, as round a loop at the end of a stem.
    if len(set(hops)) == len(hops) and not turns:
        yield rows
        return
    for at, (row, station) in enumerate(zip(rows, stations, strict=True)):
        ends_here = stations[at + 1 : at + 2] in ([], [station])
        closes_ring = len(run) > 2 and calls[run[0]].station == station and ends_here
        if station in seen and not (closes_ring and calls[run[-1]].station != station):
            yield run
            turns_back = len(run) > 2 and station == stations[at - 2] != stations[at - 1]
            run = run[-1:] if turns_back else []
            seen = {calls[each].station for each in run}
        run.append(row)
        seen.add(station)
    yield run


def _call(table: Table, row: int, station: str) -> ListedCall:
    def spot(field: str) -> CellAddress:
        column = table.columns.get(field)
        return CellAddress(row, column, None if column is None else table.header[column])

    def time(field: str) -> TimeCell | None:
        is_timed = field in table.columns and not is_passed(table.cell(row, field))
        read = table.read(row, field, read_marked_time) if is_timed else None
        seconds, mark = read or (None, "")
        return None if seconds is None else TimeCell(seconds, spot(field), mark)

    arrival, departure = map(time, _TIMES)
    if not arrival and is_marked_as_arrival(table.cell(row, "departure")):
        arrival, departure = departure, None
    platform = table.read(row, "platform", read_label) if "platform" in table.columns else None
    where = spot("departure" if "departure" in table.columns else "arrival")
    is_marked = any(is_marked_as_passed(table.cell(row, field)) for field in _TIMES)
    return ListedCall(station, where, arrival, departure, platform, is_marked)


def _in_calling_order(table: Table, rows: list[int]) -> list[int]:
    number = partial(read_number, mark=None)
    if "sequence" not in table.columns or all(
        table.read(row, "sequence", number) is None for row in rows
    ):
        return rows
    numbered = [(table.read(row, "sequence", number, needed=True), row) for row in rows]
    ordered = sorted((place, row) for place, row in numbered if place is not None)
    for (before, other), (place, row) in pairwise(ordered):
        if place == before:
            table.refuse(
                row, "sequence", "repeated_sequence", any_value=True, other_row=other, number=place
            )
    return [row for _, row in ordered] if len(ordered) == len(rows) else rows
