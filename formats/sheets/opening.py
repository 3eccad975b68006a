"""From a file of any format to its sheets, and to the row that heads each."""

from collections.abc import Collection
from io import StringIO
from itertools import islice

from formats.sheets.decoding import decode
from formats.sheets.delimited import MOST_TITLE_ROWS, delimited_rows, find_separator
from formats.sheets.layout import Layout
from formats.sheets.source import MOST_HEADERS, Sheet, TableFile
from formats.sheets.workbook import read_workbook
from schemas.caps import Caps
from schemas.faults import BadInputError, TooLargeError
from schemas.messages import Message, Notes

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_sheets(
    file: TableFile, layout: Layout, caps: Caps, notes: Notes, names: Collection[str] = ()
) -> list[Sheet]:
    """Those that hold anything. `names` are likely to occur, and help to tell the encoding."""
    if len(file.content) > caps.max_body_bytes:
        raise TooLargeError(caps.refusal("max_body_bytes", "file_bytes", file=file.name))
    if file.content.startswith(OLD_OFFICE):
        raise BadInputError("old_workbook", file=file.name)
    if file.content.startswith(ZIP):
        sheets = read_workbook(file, caps)
    else:
        text = decode(file, layout, names, notes)
        separator = find_separator(file.name, text, layout)
        rows = delimited_rows(file.name, StringIO(text, newline=None), separator)
        most = caps.max_stops + MOST_TITLE_ROWS + 1
        sheets = [Sheet(file.name, dict(islice(rows, most)), separator)]
    if not any(sheet.rows for sheet in sheets):
        raise BadInputError("empty_file", file=file.name)
    return [sheet for sheet in sheets if sheet.rows]


def header_row(sheet: Sheet, layout: Layout) -> tuple[int, list[str]]:
    """The row near the top that has the most of the needed columns, and those that it lacks."""

    def missing(row: int) -> list[str]:
        found = set(map(layout.field, sheet.rows[row][:MOST_HEADERS]))
        return [field for field in layout.required if field not in found]

    row = min(islice(sheet.rows, MOST_TITLE_ROWS), key=lambda row: len(missing(row)))
    return row, missing(row)


def lacking_headers(
    sheets: list[Sheet], layout: Layout, advice: Message | None = None
) -> BadInputError:
    """What the sheet that comes nearest lacks."""
    sheet = min(sheets, key=lambda sheet: len(header_row(sheet, layout)[1]))
    row, lacking = header_row(sheet, layout)
    return BadInputError(
        "missing_columns",
        place=sheet.place(row),
        kind=layout.kind,
        lacking=lacking,
        seen=map(str, filter(None, sheet.rows[row])),
        example=lacking[0],
        advice=advice,
    )


def note_unread(sheets: list[Sheet], read: list[Sheet], kind: str, notes: Notes) -> None:
    if unread := [sheet.place() for sheet in sheets if sheet not in read]:
        notes.add("unread_sheets", kind=kind, sheets=unread)
    for sheet in read:
        if hidden := sorted(sheet.hidden & sheet.rows.keys()):
            notes.add("hidden_rows", place=sheet.place(), rows=hidden)
