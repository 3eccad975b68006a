"""Refusing a block of times that could be read two ways."""

import re
from itertools import pairwise

from formats.sheets.faults import RowFaults
from formats.sheets.layout import Claim, Layout
from formats.sheets.source import Sheet
from formats.sheets.table import too_many_cells
from formats.timetable.blocks import Block
from formats.timetable.columns import Column, Labels
from schemas.clock import DAY_S
from schemas.faults import BadInputError
from schemas.sentences import quote

_LONGEST_DWELL_S = 90
_BARE_EVENING_TIME = re.compile(r"(2[0-4])([0-5]\d)")


def refuse_doubts(
    block: Block, labels: Labels, trains: list[Column], layout: Layout, faults: RowFaults
) -> None:
    """`trains` has the first column of each."""
    _refuse_unnamed_groups(block, labels, len(trains), layout)
    _refuse_long_rows(block, faults)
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
        raise BadInputError(
            f"{sheet.place(row, column)}: {quote(match[0])} could be a time or a train's number. "
            f'Write every time with a colon, as "{match[1]}:{match[2]}".'
        )


def _refuse_unnamed_groups(block: Block, labels: Labels, trains: int, layout: Layout) -> None:
    """A column that groups the rows may hold lines or directions under an unknown header."""
    possible = {1: ("direction", "line"), 2: ("line",)}.get(trains, ())
    lacking = next((each for each in possible if each not in labels.headings.values()), None)
    for at, header in labels.unused().items() if lacking else ():
        groups = len({block.text(row, at) for row in block.body} - {""})
        if header and 1 < groups <= len(block.body) / 2 and layout.claim(header) is not Claim.USERS:
            raise BadInputError(
                f"{block.sheet.place(block.heads[-1])}: A timetable table needs a column headed "
                f'{lacking}, and {quote(header)} could be it. Give --columns "{header}={lacking}", '
                f'or "{header}=ignore".'
            )


def _refuse_long_rows(block: Block, faults: RowFaults) -> None:
    """A separator within a name moves the row's times into their neighbours' columns."""
    sheet = block.sheet
    heads, body = (block.labels, block.times) if block.is_turned else (block.heads, block.body)
    if sheet.separator and heads:
        width = max(len(sheet.rows[row]) for row in heads)
        long = [row for row in body if "".join(sheet.rows[row][width:]).strip()]
        for row in long if len(long) < len(body) / 2 else ():
            faults.add(sheet.place(row), row, None, too_many_cells(sheet), any_value=False)


def _refuse_if_one_train(block: Block, first: Column, second: Column) -> None:
    """Two columns under unknown headers, always a moment apart."""
    if first.about or second.about or not (first.others and second.others):
        return
    pairs = [(block.seconds(row, first.at), block.seconds(row, second.at)) for row in block.body]
    gaps = [(b - a) % DAY_S for a, b in pairs if a is not None and b is not None]
    if gaps and max(gaps) <= _LONGEST_DWELL_S:
        raise BadInputError(
            f"{block.sheet.name}: {quote(first.header)} and {quote(second.header)} could be two "
            "trains, or one train's arrival and departure. If one, give --columns "
            f'"{first.header}=arrival,{second.header}=departure". If two, number them.'
        )
