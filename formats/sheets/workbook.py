"""The sheets of an XLSX workbook."""

import warnings
from collections.abc import Iterator
from io import BytesIO
from typing import IO, Any
from xml.parsers import expat
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.utils.cell import coordinate_to_tuple

from formats.sheets.source import (
    MOST_COLUMNS,
    MOST_HEADERS,
    Sheet,
    TableFile,
    UnsavedFormula,
    check_unpacked_size,
    place_in,
)
from schemas.caps import Caps
from schemas.faults import BadInputError, TooLargeError

_LAST_ROW = 2**20
_BYTES_PER_CELL = 2


def read_workbook(file: TableFile, caps: Caps) -> list[Sheet]:
    """The visible sheets. A merged cell's value is repeated in each of its rows."""
    try:
        check_unpacked_size(file.name, ZipFile(BytesIO(file.content)), caps, "max_workbook_bytes")
        with warnings.catch_warnings():
            # They concern styles and extensions, none of which is read.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = load_workbook(BytesIO(file.content), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return [_read(file.name, sheet, caps) for sheet in visible]
    except BadInputError:
        raise
    except Exception:
        # openpyxl lets every kind of error from zipfile and the XML parser through.
        raise BadInputError("damaged_workbook", file=file.name) from None


def _read(name: str, sheet: Any, caps: Caps) -> Sheet:
    # Some programs declare a size that leaves rows out.
    sheet.reset_dimensions()
    rows, room = {}, caps.max_workbook_bytes
    for number, cells in zip(range(1, _LAST_ROW + 1), sheet.values, strict=False):
        filled = [at for at, cell in enumerate(cells) if cell is not None and str(cell).strip()]
        if filled:
            rows[number] = list(cells[: min(filled[-1] + 1, MOST_COLUMNS)])
            # One cell far to the right is small in the file, and makes a long row here.
            if (room := room - _BYTES_PER_CELL * len(rows[number])) < 0:
                table = place_in(name, sheet.title)
                raise TooLargeError(caps.refusal("max_workbook_bytes", "wide_sheet", table=table))
    with sheet._get_source() as xml:
        markup = _Markup(xml)
    for number, column in markup.unsaved:
        _put(rows, number, column, UnsavedFormula())
    merged = list(markup.merged_cells(rows))
    for top, column, number in merged:
        if column <= len(rows[top]):
            _put(rows, number, column, rows[top][column - 1])
    repeats = frozenset((row, column - 1) for _, column, row in merged)
    return Sheet(name, rows, merged=repeats, hidden=frozenset(markup.hidden), title=sheet.title)


def _put(rows: dict[int, list[Any]], number: int, column: int, value: Any) -> None:
    if number in rows and column <= len(rows[number]) + MOST_HEADERS:
        rows[number] += [None] * (column - len(rows[number]))
        rows[number][column - 1] = value


class _Markup:
    """What openpyxl's streaming mode does not tell: merges, hidden rows and unsaved formulas."""

    def __init__(self, xml: IO[bytes]) -> None:
        self.unsaved: list[tuple[int, int]] = []
        self.hidden: list[int] = []
        self._merges: list[str] = []
        self._cell: dict[str, str] = {}
        self._tag = ""
        self._awaits_value = False
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler = self._text
        parser.ParseFile(xml)

    def merged_cells(self, rows: dict[int, list[Any]]) -> Iterator[tuple[int, int, int]]:
        """A merge's top row, its first column, and each row below the top."""
        filled_to: dict[int, int] = {}
        last = max(rows, default=0)
        corners = [[*map(coordinate_to_tuple, merge.split(":"))] for merge in self._merges]
        for (top, column), (bottom, _) in sorted((each[0], each[-1]) for each in corners):
            if top in rows and column <= MOST_COLUMNS and top > filled_to.get(column, 0):
                filled_to[column] = bottom
                yield from ((top, column, row) for row in range(top + 1, min(bottom, last) + 1))

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        self._tag = name.rpartition(":")[2]
        if self._tag == "mergeCell":
            self._merges.append(attributes["ref"])
        elif self._tag == "row" and attributes.get("hidden") in ("1", "true"):
            self.hidden.append(int(attributes.get("r", 0)))
        elif self._tag == "c":
            self._cell, self._awaits_value = attributes, False
        elif self._tag == "f":
            # A formula that gave text may have given none.
            self._awaits_value = self._cell.get("t") != "str"

    def _text(self, _: str) -> None:
        self._awaits_value &= self._tag != "v"

    def _close(self, name: str) -> None:
        if self._awaits_value and name.rpartition(":")[2] == "c" and "r" in self._cell:
            self.unsaved.append(coordinate_to_tuple(self._cell["r"]))
