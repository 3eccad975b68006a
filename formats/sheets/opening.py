"""From a file of any format to its sheets, whole or a row at a time, and to their headers."""

import json
import sys
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from gzip import BadGzipFile, GzipFile
from io import StringIO, TextIOWrapper
from itertools import chain, islice
from typing import IO, Any, cast
from zipfile import BadZipFile, ZipFile

from formats.sheets.decoding import encoding_of, row_at
from formats.sheets.delimited import MOST_TITLE_ROWS, delimited_rows, find_separator
from formats.sheets.layout import Layout
from formats.sheets.source import MOST_HEADERS, File, Sheet, check_unpacked_size
from formats.sheets.stopping import may_stop
from formats.sheets.workbook import read_workbook
from schemas.caps import Caps
from schemas.faults import BadInputError, TooLargeError
from schemas.messages import Message, Notes

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
Rows = Iterator[tuple[int, list[Any]]]

_GZIP = b"\x1f\x8b"
_SAMPLE_BYTES = 2**20
_SAMPLE_ROWS = 5_000
_TOP_ROWS = MOST_TITLE_ROWS + 10


def read_sheets(
    file: File,
    layout: Layout,
    caps: Caps,
    notes: Notes,
    names: Collection[str] = (),
    most_rows: int | None = None,
) -> list[Sheet]:
    """Those that hold anything. `names` are likely to occur, and help to tell the encoding."""
    most_rows = most_rows or caps.max_stops + MOST_TITLE_ROWS
    # One byte too many is enough to refuse it.
    if len(content := file.read(caps.max_body_bytes + 1)) > caps.max_body_bytes:
        raise TooLargeError(caps.refusal("max_body_bytes", "file_bytes", file=file.name))
    if content.startswith(_OLD_OFFICE):
        raise BadInputError("old_workbook", file=file.name)
    if content.startswith(_ZIP):
        sheets = read_workbook(file, content, caps, most_rows)
    else:
        encoding = encoding_of(file, content, partial(_is_expected, layout, names), notes)
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            place = row_at(file.name, content, error.start)
            raise BadInputError("wrong_encoding", place=place, encoding=encoding) from None
        separator = find_separator(file.name, text, layout)
        rows = delimited_rows(file.name, StringIO(text, newline=None), separator)
        sheets = [Sheet(file, dict(islice(rows, most_rows + 1)), separator)]
    if not any(sheet.rows for sheet in sheets):
        raise BadInputError("empty_file", file=file.name)
    return [sheet for sheet in sheets if sheet.rows]


def streamed_sheets(
    file: File,
    layout: Layout,
    caps: Caps,
    notes: Notes,
    names: Collection[str] = (),
    only_top: bool = False,
) -> dict[Sheet, Rows]:
    """For a table that may be zipped, and too long to hold: each sheet's top, and all its rows."""
    if _is_workbook(file):
        most_rows = _SAMPLE_ROWS if only_top else sys.maxsize
        sheets = read_sheets(file, layout, caps, notes, most_rows=most_rows)
        return {sheet: iter(sheet.rows.items()) for sheet in sheets}
    encoding = encoding_of(file, _sample(file, caps), partial(_is_expected, layout, names), notes)
    lines = _lines(file, caps, encoding)
    top = list(islice(lines, 10 * _TOP_ROWS))
    separator = find_separator(file.name, "".join(top), layout)
    rows = delimited_rows(file.name, chain(top, lines), separator)
    if not (first := dict(islice(rows, _TOP_ROWS))):
        raise BadInputError("empty_file", file=file.name)
    return {Sheet(file, first, separator): chain(first.items(), rows)}


def _is_expected(layout: Layout, names: Collection[str], word: str) -> bool:
    return layout.is_header(word) or word.strip() in names


def _is_workbook(file: File) -> bool:
    if (start := file.read(len(_ZIP))) != _ZIP:
        return start == _OLD_OFFICE
    with suppress(BadZipFile), file.opened() as stream:
        return "[Content_Types].xml" in ZipFile(stream).namelist()
    return True


@contextmanager
def _unpacked(file: File, caps: Caps) -> Iterator[IO[bytes]]:
    start = file.read(len(_ZIP))
    try:
        with file.opened() as stream:
            if start == _ZIP:
                yield _only_table(file.name, ZipFile(stream), caps)
            else:
                yield cast(IO[bytes], GzipFile(fileobj=stream)) if start[:2] == _GZIP else stream
    except (BadZipFile, BadGzipFile, EOFError, zlib.error, NotImplementedError):
        raise BadInputError("damaged_archive", file=file.name) from None


def _only_table(name: str, archive: ZipFile, caps: Caps) -> IO[bytes]:
    check_unpacked_size(name, archive, caps, "max_unpacked_bytes")
    files = [each for each in archive.namelist() if not each.startswith("__MACOSX")]
    tables = [each for each in files if each.lower().endswith((".csv", ".tsv", ".txt"))]
    if len(tables) != 1:
        raise BadInputError("not_one_table", file=name, members=files)
    return archive.open(tables[0])


def _sample(file: File, caps: Caps) -> bytes:
    """What tells the encoding. Plain ASCII is blanked, so that the other lines keep their row."""
    with _unpacked(file, caps) as stream:
        start = stream.read(4)
        is_marked = json.detect_encoding(start) != "utf-8"
        stream.seek(0)
        sample, size = bytearray(start if is_marked else b""), 0
        while block := stream.read(_SAMPLE_BYTES) + stream.readline(_SAMPLE_BYTES):
            may_stop()
            if (size := size + len(block)) > caps.max_unpacked_bytes:
                raise TooLargeError(
                    caps.refusal("max_unpacked_bytes", "file_bytes", file=file.name)
                )
            if len(block) == 2 * _SAMPLE_BYTES and b"\r" not in block:
                raise BadInputError("not_a_table", file=file.name)
            if not is_marked and len(sample) < 16 * _SAMPLE_BYTES:
                sample += b"\n" * block.count(b"\n") if block.isascii() else block
    return bytes(sample)


def _lines(file: File, caps: Caps, encoding: str) -> Iterator[str]:
    with _unpacked(file, caps) as stream:
        text = TextIOWrapper(stream, encoding, newline=None)
        try:
            yield from iter(partial(text.readline, 2 * _SAMPLE_BYTES), "")
        except UnicodeError:
            raise BadInputError(
                "partly_wrong_encoding", file=file.name, encoding=encoding
            ) from None
        finally:
            # An upload's stream is the caller's to close.
            if not stream.closed:
                text.detach()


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


def settle_unread(*lists: Notes) -> None:
    """A workbook may be given for several tables. A sheet that any of them read is not unread."""
    said = [(notes, note) for notes in lists for note in notes if note.code == "unread_sheets"]
    for notes, note in said:
        readers = [each for _, each in said if each.find("file") == note.find("file")]
        unread = [s for s in note.facts["sheets"] if all(s in r.facts["sheets"] for r in readers)]
        at = notes.index(note)
        notes[at : at + 1] = [note.but(sheets=unread)] if unread else []


def note_unread(sheets: list[Sheet], read: list[Sheet], kind: str, notes: Notes) -> None:
    if unread := [sheet.place() for sheet in sheets if sheet not in read]:
        notes.add("unread_sheets", kind=kind, sheets=unread)
    for sheet in read:
        if hidden := sorted(sheet.hidden & sheet.rows.keys()):
            notes.add("hidden_rows", place=sheet.place(), rows=hidden)
