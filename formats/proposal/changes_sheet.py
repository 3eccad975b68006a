"""The workbook's Changes sheet only tells of its Timetable sheet, so an edit of it is refused."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from formats.network.names import NameMatcher
from formats.proposal.edits import Run
from formats.proposal.table import (
    Shifts,
    TrainRows,
    from_today,
    read_seconds,
    rows_by_train,
    with_arrivals,
)
from formats.sheets.cells import folded, read_number, read_time
from formats.sheets.layout import Layout, key_of
from formats.sheets.opening import header_row
from formats.sheets.source import Sheet
from formats.sheets.table import Table, table_in
from schemas.caps import Caps
from schemas.messages import Notes
from schemas.request import Request, Train

_HEADERS = {
    "line": "Line",
    "direction": "Train",
    "leaves": "Leaves in the plan",
    "leaves_later": "Leaves later by (s)",
    "holds": "Then held at",
    "ends": "Ends in the plan",
    "ends_later": "Ends later by (s)",
    "change": "Change",
}
_CHANGES = Layout(
    "plan",
    ("line", "direction", "leaves"),
    {field: key_of(header) for field, header in _HEADERS.items()},
)

_Cells = dict[str, Any]
"""By field: seconds from the listed times, or folded text. A blank is None."""


def refuse_edited_changes(
    sheets: list[Sheet],
    plans: list[TrainRows],
    runs: dict[int, Run],
    request: Request,
    caps: Caps,
) -> None:
    """Each cell may tell of the plan as it was exported, or as the planner has edited it."""
    names = NameMatcher(request.trains)
    for sheet in (each for each in sheets if not header_row(each, _CHANGES)[1]):
        table, top = table_in(sheet, _CHANGES, caps, Notes()), header_row(sheet, _CHANGES)[0]
        rows_of = rows_by_train(table, request, names, Notes())
        for plan in plans:
            train, rows = request.trains[plan.train], rows_of.get(plan.train, ())
            readings = [*_exported(plan), runs[plan.train].shifts]
            told = [_expected(train, shifts) for shifts in readings]
            if not rows and all(cells["change"] for cells in told):
                table.refuse(top, None, "change_left_out", train=train.label)
            for row in rows:
                for field, value in _written(table, row, train):
                    if all(value != cells[field] for cells in told):
                        table.refuse(row, field, "changes_edited", train=train.label)
                        break
        table.faults.raise_any()


def _exported(plan: TrainRows) -> Iterator[Shifts | None]:
    """Only hold_s tells of a checked plan's other running times, and it may have been edited."""
    yield plan.exported and with_arrivals(plan.exported)
    if plan.exported and plan.holds:
        pairs = zip(plan.exported, plan.holds, strict=True)
        yield tuple(each for leaves, hold_s in pairs for each in (leaves - hold_s, leaves))


def _expected(train: Train, shifts: Shifts | None) -> _Cells:
    if shifts is None:
        return dict.fromkeys(_HEADERS) | {"change": None if train.extra else "cancelled"}
    calls = zip(train.stations[1:], shifts[2::2], shifts[3::2], strict=True)
    holds = (f"{at} {leaves - arrives:+} s" for at, arrives, leaves in calls if leaves != arrives)
    return {
        "leaves": shifts[1],
        "ends": shifts[-2],
        "leaves_later": None if train.extra else shifts[1],
        "ends_later": None if train.extra else shifts[-2],
        "holds": folded(", ".join(holds)) or None,
        "change": "added" if train.extra else "moved" if any(shifts) else None,
    }


def _written(table: Table, row: int, train: Train) -> Iterator[tuple[str, Any]]:
    seconds = partial(read_seconds, partial(read_number, mark=None), False)
    listed = {"leaves": train.departures[0], "ends": train.arrivals[-1]}
    for field in table.columns:
        if field in listed:
            time = table.read(row, field, read_time)
            yield field, None if time is None else from_today(time, listed[field])
        elif field in ("leaves_later", "ends_later"):
            yield field, table.read(row, field, seconds)
        elif field in ("holds", "change"):
            yield field, table.read(row, field, folded) or None
