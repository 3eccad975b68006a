"""A file's rows under the header that they have, with the place of every cell."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice
from typing import Any, TypeVar

from formats.sheets.cells import CellError, decimal_mark, read_name, read_number, reads_both_ways
from formats.sheets.delimited import MOST_TITLE_ROWS, escaped
from formats.sheets.layout import Claim, Layout
from formats.sheets.opening import header_row, lacking_headers, note_unread, read_sheets
from formats.sheets.source import MOST_HEADERS, File, RowFaults, Sheet, column_letters
from formats.sheets.stopping import may_stop
from schemas.caps import Caps
from schemas.faults import BadInputError
from schemas.messages import Message, Notes

_Value = TypeVar("_Value")

NEEDS_VALUE = Message("blank_cell")


@dataclass(frozen=True, slots=True)
class Table:
    sheet: Sheet
    header: list[Any]
    columns: dict[str, int]
    rows: list[int]
    unused: Sequence[int] = ()
    """The columns that have a header which means nothing, and which the user did not waive."""
    is_turned: bool = False
    """Its rows are the sheet's columns, and its columns the sheet's rows."""

    @property
    def faults(self) -> RowFaults:
        return self.sheet.faults

    def cell(self, row: int, field: str) -> Any:
        if (column := self.columns.get(field)) is None:
            return None
        return self.sheet.cell(column, row) if self.is_turned else self.sheet.cell(row, column)

    def place(self, row: int | None = None, field: str | None = None) -> Message:
        if row is None or field is None or (column := self.columns.get(field)) is None:
            return self.sheet.place(None if self.is_turned else row)
        at = (column, row) if self.is_turned else (row, column)
        return self.sheet.place(*at, self.header[column])

    def refuse(
        self,
        row: int,
        field: str | None,
        cause: str | Message,
        /,
        any_value: bool = False,
        **facts: Any,
    ) -> None:
        message = Message(cause, **facts) if isinstance(cause, str) else cause
        self.faults.add(self.place(row, field), row, field, message, any_value)

    def read(
        self, row: int, field: str, reader: Callable[[Any], _Value | None], needed: bool = False
    ) -> _Value | None:
        """None for a blank cell, and for a faulty one, whose fault is recorded."""
        may_stop()
        try:
            value = reader(self.cell(row, field))
        except CellError as error:
            self.refuse(row, field, error.message, any_value=True)
            return None
        if value is None and needed:
            self.refuse(row, field, NEEDS_VALUE)
        return value

    def number_reader(self, field: str, notes: Notes) -> Callable[[Any], float | None]:
        """With the decimal mark that the user named, or else the one that the column shows."""
        if (mark := self.sheet.file.decimal) is None:
            cells = {row: self.cell(row, field) for row in self.rows}
            mark = decimal_mark(cells.values(), self.sheet.separator)
            row = next((row for row, cell in cells.items() if reads_both_ways(cell)), None)
            if mark and row:
                place, number = self.place(row, field), read_number(cells[row], mark)
                notes.add("guessed_decimal", place=place, text=cells[row], number=number)
        return partial(read_number, mark=mark)

    def name_reader(self, known: Collection[str]) -> Callable[[Any], str | None]:
        """A known name, written as Lastlink writes it, is that name: even "#N/A" or "ditto"."""
        own = {escaped(name) if self.sheet.separator else name: name for name in known}
        return lambda cell: own.get(cell) or read_name(cell)

    def names(
        self, inherits: dict[str, str | None], notes: Notes, known: Collection[str] = ()
    ) -> Iterator[dict[str, str]]:
        """Each row's names in these columns, with blanks as a merged cell leaves them in CSV.

        A blank repeats the name above it, provided that the field which it `inherits` under did.
        """
        reader = self.name_reader(known)
        above: dict[str, str] = {}
        filled: dict[str, None] = {}
        for row in self.rows:
            names: dict[str, str] = {}
            for field, parent in inherits.items():
                may_repeat = field in above and (not parent or names[parent] == above[parent])
                name = self.read(row, field, reader, needed=not may_repeat)
                if name is None and may_repeat:
                    name, filled[field] = above[field], None
                names[field] = name or ""
            yield (above := names)
        if filled:
            notes.add("blank_repeats", place=self.sheet.place(), fields=[*filled])


def open_table(
    file: File, layout: Layout, caps: Caps, notes: Notes, names: Collection[str] = ()
) -> Table:
    """The file's one sheet of this layout. `names` help to tell its encoding."""
    layout = layout.with_columns(file.columns)
    return table_among(read_sheets(file, layout, caps, notes, names), layout, caps, notes)


def table_among(sheets: list[Sheet], layout: Layout, caps: Caps, notes: Notes) -> Table:
    headed = [sheet for sheet in sheets if not header_row(sheet, layout)[1]]
    if not headed:
        raise lacking_headers(sheets, layout)
    # A workbook may hold tables of several kinds, whose needed columns are alike.
    fullest = max(fullness(sheet, layout) for sheet in headed)
    sheet, *others = (sheet for sheet in headed if fullness(sheet, layout) == fullest)
    if others:
        first, second = sheet.place(), others[0].place()
        raise BadInputError("rival_sheets", first=first, second=second, kind=layout.kind)
    is_exported = layout.exported in fields_of(sheet, layout)
    note_unread([sheet] if is_exported else sheets, [sheet], layout.kind, notes)
    return table_in(sheet, layout, caps, notes)


def table_in(sheet: Sheet, layout: Layout, caps: Caps, notes: Notes) -> Table:
    top, _ = header_row(sheet, layout)
    header = sheet.rows[top]
    check_length(sheet, caps)
    columns = find_columns(sheet, top, layout)
    note_unused(sheet, top, layout, columns, notes)
    named = [(field, columns[field]) for field in layout.required]
    field_of = cache(layout.field)

    def holds_data(cells: list[Any]) -> bool:
        """Not a comment, nor the header again: on a later page, or in a second language."""
        is_header = all(at < len(cells) and field_of(cells[at]) == field for field, at in named)
        return not is_header and not is_comment(cells)

    rows = [row for row, cells in sheet.rows.items() if row > top and holds_data(cells)]
    spare = (at for at, cell in enumerate(header) if cell and at not in columns.values())
    unused = [at for at in spare if layout.claim(header[at]) is not Claim.USERS]
    table = Table(sheet, header, columns, rows, unused)
    for row in rows if sheet.separator else ():
        if any(cell.strip() for cell in sheet.rows[row][len(header) :]):
            table.refuse(row, None, too_many_cells(sheet))
    table.faults.raise_any()
    return table


def check_length(sheet: Sheet, caps: Caps) -> None:
    if sheet.is_cut or len(sheet.rows) > caps.max_stops + MOST_TITLE_ROWS:
        raise BadInputError(caps.refusal("max_stops", "long_sheet", table=sheet.place()))


def is_comment(cells: Sequence[Any]) -> bool:
    return str(cells[0]).startswith("# ") and not any(cells[1:])


def too_many_cells(sheet: Sheet) -> Message:
    return Message("more_cells_than_headers", separator=sheet.separator or "")


def find_columns(
    sheet: Sheet, row: int, layout: Layout, several: Collection[str] = ()
) -> dict[str, int]:
    """Without the fields that `several` columns may have."""
    header, columns = sheet.rows[row], {}
    fields = list(map(layout.field, header))
    for field in dict.fromkeys(each for each in fields if each and each not in several):
        claims = {at: layout.rank(header[at]) for at, meant in enumerate(fields) if meant == field}
        best = max(claims.values())
        rivals = [column for column, claim in claims.items() if claim == best]
        if len(rivals) == 1:
            columns[field] = rivals[0]
        elif best[0] != Claim.LOOSE or field in layout.required:
            both = [
                Message("headed_column", column=column_letters(at), header=header[at])
                for at in rivals
            ]
            place, example = sheet.place(row), header[rivals[-1]]
            raise BadInputError("rival_columns", place=place, columns=both, example=example)
    return columns


def note_unused(
    sheet: Sheet, row: int, layout: Layout, columns: dict[str, int], notes: Notes
) -> None:
    """A header that is nearly that of a missing column is refused."""
    header, used = sheet.rows[row], set(columns.values())
    unused = {at: str(cell) for at, cell in enumerate(header) if cell and at not in used}
    for column, text in islice(unused.items(), MOST_HEADERS):
        if (meant := layout.misspelt(text)) and meant not in columns:
            place = sheet.place(row, column)
            raise BadInputError("misspelt_header", place=place, text=text, meant=meant)
    if unused:
        notes.add("unused_columns", place=sheet.place(), headers=unused.values())


def fields_of(sheet: Sheet, layout: Layout) -> set[str]:
    """Those that its header names."""
    header = sheet.rows[header_row(sheet, layout)[0]][:MOST_HEADERS]
    return set(filter(None, map(layout.field, header)))


def fullness(sheet: Sheet, layout: Layout) -> int:
    return len(fields_of(sheet, layout) & set(layout.telling))
