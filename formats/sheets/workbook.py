"""The sheets of an XLSX workbook."""

import re
import warnings
from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from typing import IO, Any
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.worksheet._read_only import ReadOnlyWorksheet

from formats.sheets.delimited import MOST_TITLE_ROWS
from formats.sheets.source import (
    MOST_COLUMNS,
    MOST_HEADERS,
    File,
    Sheet,
    UnsavedFormula,
    check_unpacked_size,
    place_in,
)
from formats.sheets.stopping import may_stop
from schemas.caps import Caps
from schemas.faults import BadInputError, TooLargeError

_LAST_ROW = 2**20
_BYTES_PER_CELL = 2
_BLOCK_BYTES = 2**20
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE = re.compile(rb"[^>\s]\s*</(?:\w+:)?[vt]>")


class _Stoppable(BytesIO):
    """Every long loop within openpyxl reads the file as it goes."""

    def read(self, size: int | None = -1) -> bytes:
        may_stop()
        return super().read(size)


class _Unsized(ReadOnlyWorksheet):
    def _get_size(self) -> None:
        """Some programs declare a size that leaves rows out, and looking for none reads all."""


class _Reader(ExcelReader):
    def read_worksheets(self) -> None:
        book: Any = self.wb
        for listed, link in self.parser.find_sheets():
            if link.target in self.valid_files and "chartsheet" not in link.Type:
                sheet: Any = _Unsized(book, listed.name, link.target, self.shared_strings)
                sheet.sheet_state = listed.state
                book._sheets.append(sheet)


def read_workbook(file: File, content: bytes, caps: Caps, most_rows: int) -> list[Sheet]:
    """The visible sheets. A merged cell's value is repeated in each of its rows.

    Of a sheet with over `most_rows`, only the top is read.
    """
    try:
        check_unpacked_size(file.name, ZipFile(BytesIO(content)), caps, "max_workbook_bytes")
        with warnings.catch_warnings():
            # They concern styles and extensions, none of which is read.
            warnings.filterwarnings("ignore", module="openpyxl")
            reader = _Reader(_Stoppable(content), read_only=True, data_only=True)
            reader.read()
            visible = [sheet for sheet in reader.wb.worksheets if sheet.sheet_state == "visible"]
            return [_read(file, sheet, caps, most_rows) for sheet in visible]
    except BadInputError:
        raise
    except Exception:
        # openpyxl lets every kind of error from zipfile and the XML parser through.
        raise BadInputError("damaged_workbook", file=file.name) from None


def _read(file: File, sheet: Any, caps: Caps, most_rows: int) -> Sheet:
    with sheet._get_source() as xml:
        if _has_more_rows(xml, most_rows):
            first = dict(islice(_rows(file, sheet, caps), 2 * MOST_TITLE_ROWS))
            return Sheet(file, first, title=sheet.title, is_cut=True)
    rows = dict(_rows(file, sheet, caps))
    with sheet._get_source() as xml:
        merges, hidden, unsaved = _markup(xml)
    for cell in unsaved:
        _put(rows, *coordinate_to_tuple(cell), UnsavedFormula())
    merged = list(_merged_cells(merges, rows))
    for top, column, number in merged:
        if column <= len(rows[top]):
            _put(rows, number, column, rows[top][column - 1])
    repeats = frozenset((row, column - 1) for _, column, row in merged)
    return Sheet(file, rows, merged=repeats, hidden=frozenset(hidden), title=sheet.title)


def _has_more_rows(xml: IO[bytes], most: int) -> bool:
    """Counts those with a value in the bare bytes, which is far quicker than parsing them."""
    count, rest = 0, b""
    while count <= most and (block := xml.read(_BLOCK_BYTES)):
        *rows, rest = _ROW_END.split(rest[-_BLOCK_BYTES:] + block)
        count += sum(_VALUE.search(row) is not None for row in rows)
    return count > most


def _rows(file: File, sheet: Any, caps: Caps) -> Iterator[tuple[int, list[Any]]]:
    room = caps.max_workbook_bytes
    for number, cells in zip(range(1, _LAST_ROW + 1), sheet.values, strict=False):
        filled = [at for at, cell in enumerate(cells) if cell is not None and str(cell).strip()]
        if filled:
            row = list(cells[: min(filled[-1] + 1, MOST_COLUMNS)])
            # One cell far to the right is small in the file, and makes a long row here.
            if (room := room - _BYTES_PER_CELL * len(row)) < 0:
                table = place_in(file.name, sheet.title)
                raise TooLargeError(caps.refusal("max_workbook_bytes", "wide_sheet", table=table))
            yield number, row


def _put(rows: dict[int, list[Any]], number: int, column: int, value: Any) -> None:
    if number in rows and column <= len(rows[number]) + MOST_HEADERS:
        rows[number] += [None] * (column - len(rows[number]))
        rows[number][column - 1] = value


def _markup(xml: IO[bytes]) -> tuple[list[str], list[int], list[str]]:
    """What openpyxl's streaming mode does not tell: merges, hidden rows and unsaved formulas."""
    merges, hidden, unsaved = [], [], []
    for _, element in iterparse(xml):
        if element.tag.endswith("}mergeCell"):
            merges.append(element.attrib["ref"])
        elif element.tag.endswith("}row"):
            if element.get("hidden") in ("1", "true"):
                hidden.append(int(element.get("r", 0)))
            for cell in element.iterfind("*[@r]/{*}f/.."):
                # A formula that gave text may have given none.
                if cell.get("t") != "str" and not cell.findtext("{*}v"):
                    unsaved.append(cell.attrib["r"])
            element.clear()
    return merges, hidden, unsaved


def _merged_cells(merges: list[str], rows: dict[int, list[Any]]) -> Iterator[tuple[int, int, int]]:
    """A merge's top row, its first column, and each row below the top."""
    filled_to: dict[int, int] = {}
    last = max(rows, default=0)
    corners = [[*map(coordinate_to_tuple, merge.split(":"))] for merge in merges]
    for (top, column), (bottom, _) in sorted((each[0], each[-1]) for each in corners):
        if top in rows and column <= MOST_COLUMNS and top > filled_to.get(column, 0):
            filled_to[column] = bottom
            yield from ((top, column, row) for row in range(top + 1, min(bottom, last) + 1))
