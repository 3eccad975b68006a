"""A result as one XLSX workbook. Its Timetable sheet can come back as a proposal."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple
from io import BytesIO
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from formats.results.tables import (
    SHIFT_COPY,
    Clock,
    ResultTable,
    timetable_table,
    transfers_table,
    waits,
)
from schemas.clock import DAY_S
from schemas.result import (
    Connection,
    EarlierJourney,
    EarlierLastTrain,
    PlannedTrain,
    Result,
    Violation,
)

_PAST_MIDNIGHT = "[h]:mm:ss"
_AS_TEXT = "@"
_LONGEST_TEXT = 32_767
_WIDEST_COLUMN, _SUMMARY_WIDTH = 60, 120
# XML cannot hold these characters. XLSX spells them _x0007_, and so that spelling too.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_HEAD_FONT, _HEAD_FILL = Font(bold=True), PatternFill("solid", fgColor="E4F0FA")

Wording = Callable[[Violation], tuple[str, str]]
"""The name of the rule, and what is wrong."""


def result_workbook(result: Result, summary: Sequence[str], in_words: Wording) -> bytes:
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Summary")
    sheet.column_dimensions["A"].width = _SUMMARY_WIDTH
    for position, line in enumerate(summary):
        cell = _cell(sheet, line)
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        cell.font = Font(bold=not position)
        sheet.append([cell])
    for title, table in _tables(result, in_words):
        _fill(book.create_sheet(title), table)
    file = BytesIO()
    book.save(file)
    return file.getvalue()


def _tables(result: Result, in_words: Wording) -> Iterator[tuple[str, ResultTable]]:
    if result.violations:
        rows = (_broken(each, *in_words(each)) for each in result.violations)
        yield "Broken rules", ResultTable(("Rule", "Trains", "Where", "What is wrong"), rows)
    if result.timetable is not None:
        changed = [train for train in result.timetable if train.is_changed]
        changed.sort(key=lambda train: (train.runs, train.is_moved, bool(train.makes_room)))
        headings = _CHANGES if result.only_moves else _CHANGES + _SERVICE
        yield "Changes", ResultTable(headings, (_change(at)[: len(headings)] for at in changed))
        yield "Timetable", timetable_table(result, with_runs=True)
    yield "Connections", transfers_table(result)
    if result.journeys and result.journeys.earlier:
        columns = _LOSSES[: -1 if result.journeys.even_demand else None]
        losses = (_loss(each)[: len(columns)] for each in result.journeys.earlier)
        yield "Largest losses", ResultTable(columns, losses)
    if result.journeys and result.tradeoff:
        today = result.journeys.current
        gain = "Score gained" if result.journeys.even_demand else "More riders home"
        points = (
            (each.total_delay_s, round(each.connected - today, 2), len(each.proposal))
            for each in result.tradeoff
        )
        plain = "Later running in all (s)", gain, "Trains moved"
        weighed = "Budget spent (s)", gain, "Trains changed"
        yield "Trade-off", ResultTable(plain if result.only_moves else weighed, points)
    if result.changes and result.changes.gaps:
        yield "Gaps", ResultTable(_GAPS, map(astuple, result.changes.gaps))
    if result.changes and result.changes.earlier_last_trains:
        yield "Notice", ResultTable(_NOTICE, map(_notice, result.changes.earlier_last_trains))
    if result.journeys and result.connections:
        counted = (
            "Score that depends on it" if result.journeys.even_demand else "Riders who depend on it"
        )
        yield "Controllers", ResultTable((*_WAITS, counted), map(_wait, waits(result)))


_GAPS = ("Line", "Station", "Towards", "Gap today (s)", "Gap in the plan (s)")
_NOTICE = ("Line", "Station", "Towards", "Last train today", "Last train in the plan")
_WAITS = (
    *("Station", "Line", "Train", "Leaves", "May wait (s)", "Until"),
    *("For line", "For train", "Due at", "Due", "Spare (s)", "Spare today (s)"),
    "Missed on late nights (%)",
)


def _notice(last: EarlierLastTrain) -> Sequence[Any]:
    plan = None if last.plan is None else Clock(last.plan)
    return last.line, last.station, last.towards, Clock(last.today), plan


def _wait(change: Connection) -> Sequence[Any]:
    return (
        *(change.to_station, change.to_line, change.to_train, Clock(change.departure)),
        *(change.max_wait_s, Clock(change.departure + change.max_wait_s)),
        *(change.from_line, change.from_train, change.station, Clock(change.arrival)),
        *(
            change.slack_s,
            change.slack_today_s,
            round(100 * change.missed),
            round(change.riders, 2),
        ),
    )


def _broken(violation: Violation, rule: str, what_is_wrong: str) -> Sequence[Any]:
    trains = ", ".join(f"{train.line} ({train.direction})" for train in violation.trains)
    return rule, trains, violation.station, what_is_wrong


_CHANGES = (
    *("Line", "Train", "Leaves", "Leaves today", "Leaves in the plan", "Leaves later by (s)"),
    *("Then held at", "Ends at", "Ends today", "Ends in the plan", "Ends later by (s)"),
    "Only makes room",
)
_SERVICE = ("Change", "Its vehicle ends the night at")


def _change(train: PlannedTrain) -> Sequence[Any]:
    def compared(today: int, plan: int) -> Sequence[Any]:
        return (
            None if train.extra else Clock(today),
            Clock(plan) if train.runs else None,
            plan - today if train.is_moved else None,
        )

    first, last = train.stops[0], train.stops[-1]
    holds = ", ".join(f"{stop.station} {stop.hold_s:+} s" for stop in train.holds)
    return (
        *(train.line, train.direction),
        *(first.station, *compared(first.today_departure, first.departure), holds or None),
        *(last.station, *compared(last.today_arrival, last.arrival)),
        "yes" if train.makes_room else None,
        "moved" if train.is_moved else "added" if train.runs else "cancelled",
        train.vehicle_ends_at,
    )


_LOSSES = (
    *("Journey from", "Journey to", "Latest today", "Latest in the plan"),
    *("The connection that breaks", "Missed by (s)", "Riders lost"),
)


def _loss(pair: EarlierJourney) -> Sequence[Any]:
    change, idle = pair.broken, pair.cancelled
    cause = idle and f"{idle.line} ({idle.direction}) is cancelled"
    return (
        *(pair.origin, pair.destination, Clock(pair.today)),
        None if pair.plan is None else Clock(pair.plan),
        f"{change.station}: {change.from_line} ({change.from_train}) "
        f"to {change.to_line} ({change.to_train})"
        if change
        else cause,
        change and change.missed_by_s,
        round(pair.riders_lost, 2),
    )


def _fill(sheet: Any, table: ResultTable) -> None:
    rows = list(table.rows)
    for number, column in enumerate(zip(table.header, *rows, strict=True), 1):
        # In UTF-8 a Chinese character is long, as it is wide on the screen.
        longest = max(len(each.encode()) for each in set(column) if isinstance(each, str))
        width = min(_WIDEST_COLUMN, max(longest, len(_PAST_MIDNIGHT)) + 4)
        layout = sheet.column_dimensions[get_column_letter(number)]
        layout.width, layout.hidden = width, column[0] == SHIFT_COPY
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.print_title_rows = "1:1"
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.header))}{len(rows) + 1}"
    head = [_cell(sheet, name) for name in table.header]
    for cell in head:
        cell.font, cell.fill = _HEAD_FONT, _HEAD_FILL
    sheet.append(head)
    for row in rows:
        sheet.append(
            [_cell(sheet, each) if isinstance(each, str | Clock) else each for each in row]
        )


def _cell(sheet: Any, value: str | Clock) -> Any:
    if isinstance(value, Clock):
        cell = WriteOnlyCell(sheet, value / DAY_S)
        cell.number_format = _PAST_MIDNIGHT
        return cell
    text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
    cell = WriteOnlyCell(sheet, text[:_LONGEST_TEXT])
    # Left to itself, openpyxl takes "=1+1" for a formula and "#N/A" for an error.
    cell.data_type = "s"
    # Excel shows a long cell of the text format as ####.
    cell.number_format = _AS_TEXT if len(text) < 256 else "General"
    return cell
