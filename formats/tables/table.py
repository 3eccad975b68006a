"""A file's rows under the header that they have, with the place of every cell."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from openpyxl.utils import get_column_letter

from formats.tables.cells import CellError, read_name
from formats.tables.decoding import decode
from formats.tables.delimited import MOST_TITLE_ROWS, read_delimited
from formats.tables.headers import Layout, is_own_name
from formats.tables.source import Sheet, TableFile
from formats.tables.workbook import read_workbook
from schemas.caps import Caps
from schemas.faults import BadInputError, Faults, TooLargeError, listed, quote

_Value = TypeVar("_Value")

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True, slots=True)
class Table:
    sheet: Sheet
    header: list[Any]
    columns: dict[str, int]
    rows: list[int]
    faults: Faults

    def cell(self, row: int, field: str) -> Any:
        cells, column = self.sheet.rows[row], self.columns.get(field)
        return cells[column] if column is not None and column < len(cells) else None

    def place(self, row: int, field: str | None = None) -> str:
        if field is None or field not in self.columns:
            return f"{self.sheet.name}, row {row}"
        column = self.columns[field]
        header = " ".join(self.header[column].split())
        return f"{self.sheet.name}, row {row}, column {get_column_letter(column + 1)} ({header})"

    def refuse(self, row: int, field: str | None, cause: str) -> None:
        self.faults.add("", f"{self.place(row, field)}: {cause}")

    def read(
        self, row: int, field: str, reader: Callable[[Any], _Value | None], needed: bool = False
    ) -> _Value | None:
        """None for a blank cell, and for a faulty one, whose fault is recorded."""
        try:
            value = reader(self.cell(row, field))
        except CellError as error:
            self.refuse(row, field, str(error))
            return None
        if value is None and needed:
            self.refuse(row, field, "This cell needs a value. Delete a row of totals or remarks.")
        return value

    def names(self, inherits: dict[str, str | None], notes: list[str]) -> Iterator[dict[str, str]]:
        """Each row's names in these columns, with blanks as a merged cell leaves them in CSV.

        A blank repeats the name above it, provided that the field which it `inherits` under did.
        """
        above: dict[str, str] = {}
        filled: dict[str, None] = {}
        for row in self.rows:
            names: dict[str, str] = {}
            for field, parent in inherits.items():
                may_repeat = field in above and (not parent or names[parent] == above[parent])
                name = self.read(row, field, read_name, needed=not may_repeat)
                if name is None and may_repeat:
                    name, filled[field] = above[field], None
                names[field] = name or ""
            yield (above := names)
        if filled:
            notes.append(
                f"{self.sheet.name}: A blank {listed(filled, 'or')} repeats the one above."
            )


def open_table(
    file: TableFile, layout: Layout, caps: Caps, notes: list[str], names: Collection[str] = ()
) -> Table:
    """`names` are likely to occur in the file, and help to tell its encoding."""
    sheets = _sheets(file, layout, caps, notes, names)
    sheet, header_row = _locate(file, sheets, layout)
    if unused := [each.name for each in sheets if each.rows and each is not sheet]:
        notes.append(f"Not read as {layout.kind}, for lack of its headers: {listed(unused)}.")
    if hidden := sheet.hidden & sheet.rows.keys():
        notes.append(f"{sheet.name}: Hidden rows count too: {listed(map(str, sorted(hidden)))}.")
    header = sheet.rows[header_row]
    if len(sheet.rows) > caps.max_stops + MOST_TITLE_ROWS:
        raise BadInputError(caps.refusal("max_stops", f"{sheet.name} has too many rows"))
    columns = _columns(sheet, header_row, layout, notes)

    def holds_data(cells: list[Any]) -> bool:
        """Not a comment, nor the header again: on a later page, or in a second language."""
        named = ((field, columns[field]) for field in layout.required)
        is_header = all(at < len(cells) and layout.field(cells[at]) == field for field, at in named)
        return not is_header and not (str(cells[0]).startswith("# ") and not any(cells[1:]))

    rows = [row for row, cells in sheet.rows.items() if row > header_row and holds_data(cells)]
    table = Table(sheet, header, columns, rows, Faults())
    for row in rows if sheet.separator else ():
        if any(cell.strip() for cell in sheet.rows[row][len(header) :]):
            cause = "There are more cells than headers. Put quotes around a value that holds"
            table.refuse(row, None, f"{cause} {quote(sheet.separator or '')}.")
    table.faults.raise_any()
    return table


def _sheets(
    file: TableFile, layout: Layout, caps: Caps, notes: list[str], names: Collection[str]
) -> list[Sheet]:
    if len(file.content) > caps.max_body_bytes:
        raise TooLargeError(caps.refusal("max_body_bytes", f"{file.name} has too many bytes"))
    if file.content.startswith(_ZIP):
        return read_workbook(file, caps)
    if file.content.startswith(_OLD_OFFICE):
        raise BadInputError(f"{file.name} is an old .xls or has a password. Save it as plain XLSX.")

    def is_header(text: str) -> bool:
        return layout.field(text) is not None

    text = decode(file, lambda word: is_header(word) or word.strip() in names, notes)
    return [read_delimited(file.name, text, is_header, caps.max_stops + MOST_TITLE_ROWS + 1)]


def _locate(file: TableFile, sheets: list[Sheet], layout: Layout) -> tuple[Sheet, int]:
    """The one sheet that has the needed columns, and the row that names them."""

    def missing(at: tuple[Sheet, int]) -> list[str]:
        found = set(map(layout.field, at[0].rows[at[1]]))
        return [field for field in layout.required if field not in found]

    def best_row(sheet: Sheet) -> tuple[Sheet, int]:
        top = ((sheet, row) for row in islice(sheet.rows, MOST_TITLE_ROWS))
        return min(top, key=lambda at: len(missing(at)))

    headers = sorted(
        (best_row(sheet) for sheet in sheets if sheet.rows), key=lambda at: len(missing(at))
    )
    if not headers:
        raise BadInputError(f"{file.name} is empty.")
    (sheet, row), *others = headers
    if lacking := missing(headers[0]):
        seen = [quote(str(cell)) for cell in sheet.rows[row] if cell]
        raise BadInputError(
            f"{sheet.name}, row {row}: A {layout.kind} table needs a column headed "
            f"{listed(lacking)}. This row has {listed(seen)}."
        )
    if others and not missing(others[0]):
        raise BadInputError(
            f"Both {sheet.name} and {others[0][0].name} hold a {layout.kind} table. "
            "Put the rows in one sheet, or hide the sheets that are not meant."
        )
    return sheet, row


def _columns(sheet: Sheet, row: int, layout: Layout, notes: list[str]) -> dict[str, int]:
    header, columns = sheet.rows[row], {}
    fields = list(map(layout.field, header))
    for field in dict.fromkeys(filter(None, fields)):
        rivals = [column for column, meant in enumerate(fields) if meant == field]
        rivals = [column for column in rivals if is_own_name(header[column], field)] or rivals
        if len(rivals) > 1:
            both = listed(f"{get_column_letter(each + 1)} ({header[each]})" for each in rivals)
            raise BadInputError(f"{sheet.name}, row {row}: Columns {both} mean the same. Keep one.")
        columns[field] = rivals[0]
    unused = {
        at: str(cell) for at, cell in enumerate(header) if cell and at not in columns.values()
    }
    for column, text in unused.items():
        if (meant := layout.misspelt(text)) and meant not in columns:
            raise BadInputError(
                f"{sheet.name}, row {row}, column {get_column_letter(column + 1)}: "
                f"Is {quote(text)} meant to be {quote(meant)}? Correct it, or rename it."
            )
    if unused:
        notes.append(f"{sheet.name}: Columns not used: {listed(map(quote, unused.values()))}.")
    return columns
