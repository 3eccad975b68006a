"""From a file of any format to its sheets, whole or a row at a time, and to their headers."""

import gzip
import json
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import StringIO, TextIOWrapper
from itertools import chain, islice
from typing import IO, Any, cast
from zipfile import BadZipFile, ZipFile

from formats.sheets.decoding import decode, encoding_of
from formats.sheets.delimited import MOST_TITLE_ROWS, delimited_rows, find_separator
from formats.sheets.layout import Layout
from formats.sheets.source import MOST_HEADERS, Sheet, TableFile, check_unpacked_size
from formats.sheets.workbook import read_workbook
from schemas.caps import Caps
from schemas.faults import BadInputError, TooLargeError
from schemas.messages import Message, Notes

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
Rows = Iterator[tuple[int, list[Any]]]

_GZIP = b"\x1f\x8b"
_SAMPLE_BYTES = 2**20
_TOP_ROWS = MOST_TITLE_ROWS + 10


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


def streamed_sheets(
    file: TableFile,
    stream: IO[bytes],
    layout: Layout,
    caps: Caps,
    notes: Notes,
    names: Collection[str],
) -> Iterator[tuple[Sheet, Rows]]:
    """Each sheet's top, and all of its rows. The content is in `stream`, and may be zipped."""
    if _is_workbook(stream):
        whole = replace(file, content=stream.read(caps.max_body_bytes + 1))
        for sheet in read_sheets(whole, layout, caps, notes):
            yield sheet, iter(sheet.rows.items())
        return

    with _refusing_damage(file.name):
        stream = _unpacked(file.name, stream, caps)
        sample = replace(file, content=_sample(file.name, stream, caps))
    encoding = encoding_of(sample, layout, names, notes)
    lines = _lines(file.name, stream, encoding)
    top = list(islice(lines, 10 * _TOP_ROWS))
    separator = find_separator(file.name, "".join(top), layout)
    rows = delimited_rows(file.name, chain(top, lines), separator)
    if not (first := dict(islice(rows, _TOP_ROWS))):
        raise BadInputError("empty_file", file=file.name)
    yield Sheet(file.name, first, separator), chain(first.items(), rows)


def _is_workbook(stream: IO[bytes]) -> bool:
    start = stream.read(len(ZIP))
    try:
        is_zipped_workbook = start == ZIP and "[Content_Types].xml" in ZipFile(stream).namelist()
    except BadZipFile:
        is_zipped_workbook = True
    stream.seek(0)
    return is_zipped_workbook or start == OLD_OFFICE


def _unpacked(name: str, stream: IO[bytes], caps: Caps) -> IO[bytes]:
    start = stream.read(len(ZIP))
    stream.seek(0)
    if start.startswith(_GZIP):
        return cast(IO[bytes], gzip.GzipFile(fileobj=stream))
    if start != ZIP:
        return stream
    archive = ZipFile(stream)
    check_unpacked_size(name, archive, caps, "max_unpacked_bytes")
    files = [each for each in archive.namelist() if not each.startswith("__MACOSX")]
    tables = [each for each in files if each.lower().endswith((".csv", ".tsv", ".txt"))]
    if len(tables) != 1:
        raise BadInputError("not_one_table", file=name, members=files)
    return archive.open(tables[0])


def _sample(name: str, stream: IO[bytes], caps: Caps) -> bytes:
    """What tells the encoding. Plain ASCII is blanked, so that the other lines keep their row."""
    start = stream.read(4)
    is_marked = json.detect_encoding(start) != "utf-8"
    stream.seek(0)
    sample, size = bytearray(start if is_marked else b""), 0
    while block := stream.read(_SAMPLE_BYTES) + stream.readline(_SAMPLE_BYTES):
        if (size := size + len(block)) > caps.max_unpacked_bytes:
            raise TooLargeError(caps.refusal("max_unpacked_bytes", "file_bytes", file=name))
        if len(block) == 2 * _SAMPLE_BYTES and b"\r" not in block:
            raise BadInputError("not_a_table", file=name)
        if not is_marked and len(sample) < 16 * _SAMPLE_BYTES:
            sample += b"\n" * block.count(b"\n") if block.isascii() else block
    stream.seek(0)
    return bytes(sample)


def _lines(name: str, stream: IO[bytes], encoding: str) -> Iterator[str]:
    text = TextIOWrapper(stream, encoding, newline=None)
    try:
        while line := text.readline(2 * _SAMPLE_BYTES):
            yield line
    except UnicodeError:
        raise BadInputError("partly_wrong_encoding", file=name, encoding=encoding) from None
    finally:
        # The stream is its opener's to close.
        if not stream.closed:
            text.detach()


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (BadZipFile, gzip.BadGzipFile, EOFError, zlib.error, NotImplementedError):
        raise BadInputError("damaged_archive", file=name) from None
