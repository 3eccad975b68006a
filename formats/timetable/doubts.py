"""Grids that are refused: those without times, and those that could be read two ways."""

import re
from itertools import pairwise

from formats.sheets.layout import Claim, Layout
from formats.sheets.opening import header_row
from formats.sheets.source import MOST_HEADERS, Sheet
from formats.sheets.table import too_many_cells
from formats.timetable.blocks import Block
from formats.timetable.columns import LabelColumns, TimesColumn
from formats.timetable.words import is_direction, is_number, words_in
from schemas.clock import DAY_S
from schemas.faults import BadInputError

_LONGEST_DWELL_S = 90
_BARE_EVENING_TIME = re.compile(r"(2[0-4])([0-5]\d)")


def refuse_doubts(
    block: Block, labels: LabelColumns, trains: list[TimesColumn], layout: Layout
) -> None:
    _refuse_unnamed_groups(block, labels, len(trains), layout)
    _refuse_long_rows(block)
    for one, other in pairwise(trains):
        _refuse_if_one_train(block, one, other)


def refuse_bare_times(sheet: Sheet) -> None:
    """For a sheet in which no times were found, though it may have them as 2305."""
    bare = [
        (row, column, match)
        for row, cells in sheet.rows.items()
        for column, cell in enumerate(cells)
        if (match := _BARE_EVENING_TIME.fullmatch(str(cell).strip()))
    ]
    # A single column of them may as well hold station codes.
    if len({column for _, column, _ in bare}) > 1:
        row, column, match = bare[-1]
        place, (text, hours, minutes) = sheet.place(row, column), match.group(0, 1, 2)
        raise BadInputError("time_or_number", place=place, text=text, hours=hours, minutes=minutes)


def _refuse_unnamed_groups(block: Block, labels: LabelColumns, trains: int, layout: Layout) -> None:
    """A column that groups the rows may hold lines or directions under an unknown header."""
    possible = {1: ("direction", "line"), 2: ("line",)}.get(trains, ())
    lacking = next((each for each in possible if each not in labels.headings.values()), None)
    for at, header in labels.unused().items() if lacking else ():
        groups = len(set(block.texts(at)) - {""})
        if header and 1 < groups <= len(block.body) / 2 and layout.claim(header) is not Claim.USERS:
            place = block.sheet.place(block.heads[-1])
            raise BadInputError("unnamed_column", place=place, field=lacking, header=header)


def _refuse_long_rows(block: Block) -> None:
    """A separator within a name moves the row's times into their neighbours' columns."""
    sheet = block.sheet
    heads, body = (block.labels, block.times) if block.is_turned else (block.heads, block.body)
    if sheet.separator and heads:
        width = max(len(sheet.rows[row]) for row in heads)
        long = [row for row in body if "".join(sheet.rows[row][width:]).strip()]
        for row in long if len(long) < len(body) / 2 else ():
            sheet.refuse(too_many_cells(sheet), row)


def _refuse_if_one_train(block: Block, first: TimesColumn, second: TimesColumn) -> None:
    """Two columns under unknown headers, always a moment apart."""
    if first.about or second.about or not (first.others and second.others):
        return
    pairs = [(block.seconds(row, first.at), block.seconds(row, second.at)) for row in block.body]
    gaps = [(b - a) % DAY_S for a, b in pairs if a is not None and b is not None]
    if gaps and max(gaps) <= _LONGEST_DWELL_S:
        place = block.sheet.place()
        raise BadInputError(
            "one_train_or_two", place=place, first=first.header, second=second.header
        )


def refuse_empty_grid(sheet: Sheet, layout: Layout) -> None:
    """Its header is a grid's, so what it lacks is times and not columns."""
    top, _ = header_row(sheet, layout)
    corner, *others = [str(cell) for cell in sheet.rows[top][:MOST_HEADERS] if cell] or [""]
    heads_trains = any(
        is_number(each) or is_direction(each) or words_in(each).is_last for each in others
    )
    if layout.field(corner) in ("station", "train") and (heads_trains or top == max(sheet.rows)):
        code = "no_stop_rows" if top == max(sheet.rows) else "grid_without_times"
        raise BadInputError(code, table=sheet.place())
