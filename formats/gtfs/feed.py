"""A feed's files, streamed row by row."""

import csv
import errno
import io
import json
import re
import zlib
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple, TypeVar
from zipfile import BadZipFile, ZipFile

from formats.sheets.source import File, check_unpacked_size
from formats.sheets.stopping import may_stop
from schemas.caps import Caps
from schemas.faults import BadInputError
from schemas.fields import clean_name
from schemas.messages import Message

_LONGEST_LINE = 2**20
_BLOCK = 2**17
_Value = TypeVar("_Value")

_NO_ROOM_TO_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_DAMAGED = (BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, UnicodeError)


class FeedText:
    def __init__(self, stream: IO[bytes], newline: str | None = None) -> None:
        self.encoding = json.detect_encoding(stream.read(4))
        stream.seek(0)
        self._text = io.TextIOWrapper(
            stream, self.encoding, errors="surrogateescape", newline=newline
        )
        self._readline = partial(self._text.readline, _LONGEST_LINE)
        first = self._readline()
        self.separator = max(",;\t", key=first.count)
        self.lines: Iterator[str] = chain([first], iter(self._readline, ""))

    def skimmed(
        self, column: int, wanted: Container[str], skip: Callable[[str], object]
    ) -> Iterator[str]:
        """The rest of the lines. A block with no `wanted` cell in this column goes to `skip`.

        Most of a city's feed is buses. Any block that is not plainly so is read line by line.
        """
        cell = rf'(?: *"[^"\n]*"|[^"\n{self.separator}]*)'
        before = f"{cell}{self.separator}" * column
        keys = re.compile(rf"\n{before}({cell})(?![^\r\n{self.separator}])")
        is_in_quotes = False
        while block := self._text.read(_BLOCK) + self._readline():
            may_stop()
            starts_a_row = not is_in_quotes
            is_in_quotes ^= block.count('"') % 2 == 1
            found = keys.findall("\n" + block[:-1])
            if (
                starts_a_row
                and not is_in_quotes
                and block.endswith("\n")
                and len(found) == block.count("\n")
                and block.count("\r") == block.count("\r\n")
                and not any(key.strip().strip('"').strip() in wanted for key in set(found))
            ):
                skip(block)
            else:
                yield from io.StringIO(block, newline="")


class Member(NamedTuple):
    """One file of the archive or the folder."""

    size: int
    open: Callable[[], IO[Any]]


class Row:
    """A column that the file lacks reads as blank."""

    __slots__ = ("_cells", "_columns", "_feed", "_file", "_line")

    def __init__(
        self, feed: "Feed", file: str, line: int, columns: dict[str, int], cells: list[str]
    ) -> None:
        self._feed, self._file, self._line = feed, file, line
        self._columns, self._cells = columns, cells

    def __getitem__(self, column: str) -> str:
        at = self._columns.get(column, len(self._cells))
        return self._cells[at].strip() if at < len(self._cells) else ""

    def has(self, column: str) -> bool:
        return column in self._columns

    def code(self, column: str) -> str:
        """A whole number, which a data frame may have written as "1.0"."""
        return self[column].removesuffix(".0")

    def name(self, column: str) -> str:
        """Text that people will read, and that therefore has to be decoded rightly."""
        raw = self[column].encode(errors="surrogateescape")
        for encoding in ("utf-8", self._feed.encoding or "utf-8"):
            try:
                return clean_name(raw.decode(encoding))
            except UnicodeDecodeError:
                continue
        raise self.fault(column, "feed_encoding")

    def parsed(self, column: str, parse: Callable[[str], _Value], wanted: str) -> _Value:
        """`wanted` is the code of a clause that says what the cell should be."""
        try:
            return parse(self.code(column))
        except ValueError:
            text = self[column].encode(errors="replace").decode()
            raise self.fault(column, "wrong_value", text=text, wanted=Message(wanted)) from None

    def optional(self, column: str, parse: Callable[[str], _Value], wanted: str) -> _Value | None:
        return self.parsed(column, parse, wanted) if self[column] else None

    def cells(self, **changed: str) -> list[str]:
        """As written, but for the `changed` ones of the columns that the file has."""
        return with_cells(self._cells, self._columns, changed)

    def fault(self, column: str, code: str, /, **facts: Any) -> BadInputError:
        return self._feed.fault(self._file, code, self._line, column, **facts)


class Feed:
    """A zip archive, with the files at its top or in one folder, or an unpacked folder."""

    def __init__(self, file: File, caps: Caps) -> None:
        self.name, self.encoding, self._caps = file.name, file.encoding, caps
        self._rows_left = caps.max_feed_rows
        self.members = members = self._members(file.content)
        folders = sorted(path.parent for path in members if path.name.lower() == "stop_times.txt")
        shallowest = min((len(each.parts) for each in folders), default=0)
        folders = [each for each in folders if len(each.parts) == shallowest]
        if not folders:
            inner = [path.name for path in members if path.suffix.lower() == ".zip"]
            raise BadInputError("not_a_feed", file=self.name, archives=inner)
        if len(folders) > 1:
            raise BadInputError("several_feeds", file=self.name, folders=folders)
        self.folder = folders[0]
        self.is_unpacked = isinstance(file.content, Path) and file.content.is_dir()
        self.paths = {path.name.lower(): path for path in members if path.parent == folders[0]}
        """Where each of the feed's own files lies among the members."""

    def has(self, file: str) -> bool:
        return file in self.paths

    def rows(
        self,
        file: str,
        *needed: str,
        only: Container[str] | None = None,
        optional: bool = False,
        is_kept: bool = True,
    ) -> Iterator[Row]:
        """The file must have the `needed` columns. `only` filters by the first of them.

        Rows that the caller does not keep in memory do not count towards the cap.
        """
        if not self.has(file):
            if optional:
                return
            raise BadInputError("feed_lacks_file", file=self.name, member=file)
        with self.opened(self.paths[file]) as stream:
            for row in self._read(file, stream, needed, only):
                self.count(is_kept)
                yield row

    @contextmanager
    def opened(self, path: PurePosixPath) -> Iterator[IO[bytes]]:
        try:
            with self.members[path].open() as stream:
                yield stream
        except csv.Error:
            raise self.fault(path.name, "feed_open_quote") from None
        except _DAMAGED as error:
            if getattr(error, "errno", None) in _NO_ROOM_TO_WRITE:
                raise
            raise self.fault(path.name, "feed_damaged") from None

    def count(self, rows: int) -> None:
        """Refuse before more is held in memory than the caps allow."""
        may_stop()
        self._rows_left -= rows
        if self._rows_left < 0:
            refusal = self._caps.refusal("max_feed_rows", "many_feed_rows", file=self.name)
            raise BadInputError(refusal)

    def fault(
        self, file: str, code: str, row: int | None = None, column: str | None = None, **facts: Any
    ) -> BadInputError:
        place = Message("feed_place", file=self.name, member=file, row=row, column=column)
        return BadInputError(code, place=place, **facts)

    def _members(self, source: bytes | Path | IO[bytes]) -> dict[PurePosixPath, Member]:
        try:
            if isinstance(source, Path) and source.is_dir():
                return {
                    PurePosixPath(path.name): Member(path.stat().st_size, partial(open, path, "rb"))
                    for path in sorted(filter(Path.is_file, source.iterdir()))
                }
            archive = ZipFile(BytesIO(source) if isinstance(source, bytes) else source)
        except OSError as error:
            facts = {"file": self.name, "path": self.name, "cause": error.strerror}
            raise BadInputError("cannot_read", **facts) from None
        except (*_DAMAGED, ValueError):
            raise BadInputError("feed_not_a_zip", file=self.name) from None
        check_unpacked_size(self.name, archive, self._caps, "max_unpacked_bytes")
        return {
            PurePosixPath(member.filename.replace("\\", "/")): Member(
                member.file_size, partial(archive.open, member)
            )
            for member in archive.infolist()
            if not member.is_dir()
        }

    def _read(
        self, file: str, stream: IO[bytes], needed: tuple[str, ...], only: Container[str] | None
    ) -> Iterator[Row]:
        text = FeedText(stream)
        rows_of = partial(csv.reader, delimiter=text.separator, skipinitialspace=True)
        reader = rows_of(text.lines)
        header = next(filter(any, reader), None)
        if header is None:
            return
        columns = columns_of(header)
        if lacking := [name for name in needed if name not in columns]:
            raise self.fault(file, "feed_lacks_columns", reader.line_num, columns=lacking)
        key, line, passed = columns[needed[0]] if needed else 0, 0, reader.line_num

        def skip(block: str) -> None:
            nonlocal passed
            passed += block.count("\n")

        reader = rows_of(text.lines if only is None else text.skimmed(key, only, skip))
        for cells in reader:
            line += 1
            if reader.line_num > line and len(cells) != len(header):
                raise self.fault(file, "feed_open_quote", passed + line)
            line = reader.line_num
            if len(cells) > key and (
                cells[key].strip() in only if only is not None else any(cells)
            ):
                yield Row(self, file, passed + line, columns, cells)


def columns_of(header: list[str]) -> dict[str, int]:
    return {name.strip().lower(): at for at, name in enumerate(header)}


def with_cells(cells: list[str], columns: dict[str, int], changed: dict[str, str]) -> list[str]:
    cells = cells + [""] * (max(columns.values()) + 1 - len(cells))
    for column in changed.keys() & columns.keys():
        cells[columns[column]] = changed[column]
    return cells


def as_text(raw: str) -> str:
    """An id may hold bytes that are not UTF-8, which JSON cannot."""
    return raw if raw.isascii() else raw.encode(errors="backslashreplace").decode()
