"""A file before it is read, the rows that come out of it, and their faults."""

from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from enum import StrEnum
from io import BytesIO
from pathlib import Path
from typing import IO, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from schemas.caps import Caps
from schemas.faults import MOST_FAULTS, BadInputError, Faults, TooLargeError
from schemas.messages import Message

_MOST_ROWS_NAMED = 4
MOST_COLUMNS = 2**14
"""As many as Excel has: a working timetable has one for each train."""
MOST_HEADERS = 256
"""How far along a row its headers are looked for."""
_ENCRYPTED = 0x1


class RowFaults:
    def __init__(self) -> None:
        self._mistakes: dict[object, tuple[Message, list[int]]] = {}
        self._unnamed_rows: Counter[object] = Counter()

    def add(
        self, place: Message, row: int, column: object, cause: Message, any_value: bool = False
    ) -> None:
        """With `any_value`, a column's causes are one mistake if they have the same code."""
        kind = column, cause.code if any_value else cause
        _, rows = self._mistakes.setdefault(kind, (cause.but(place=place), [row]))
        if row not in rows and len(rows) > _MOST_ROWS_NAMED:
            self._unnamed_rows[kind] += 1
        elif row not in rows:
            rows.append(row)
        if len(self._mistakes) >= MOST_FAULTS:
            self.raise_any()

    def told(self) -> Iterator[Message]:
        for kind, (first, (_, *rows)) in self._mistakes.items():
            more = self._unnamed_rows[kind]
            likewise = Message("likewise", rows=rows, more=more, several=len(rows) > 1)
            yield first.advising(likewise) if rows else first

    def raise_any(self) -> None:
        faults = Faults()
        for mistake in self.told():
            faults.add("", mistake)
        faults.raise_any()


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


class File(NamedTuple):
    """`encoding` and `decimal` settle what the content alone leaves open."""

    name: str
    """What messages call it."""
    content: bytes | Path | IO[bytes]
    """A stream must be able to seek."""
    encoding: str | None = None
    decimal: DecimalMark | None = None
    columns: tuple[tuple[str, str], ...] = ()
    """Headers of the user's own, each with the column that it stands for."""

    def opened(self) -> AbstractContextManager[IO[bytes]]:
        if isinstance(self.content, bytes):
            return BytesIO(self.content)
        if not isinstance(self.content, Path):
            self.content.seek(0)
            return nullcontext(self.content)
        try:
            return self.content.open("rb")
        except OSError as error:
            facts = {"file": self.name, "path": self.content, "cause": error.strerror}
            raise BadInputError("cannot_read", **facts) from None

    def read(self, most: int = -1) -> bytes:
        with self.opened() as stream:
            return stream.read(most)


@dataclass(frozen=True, slots=True, eq=False)
class Sheet:
    file: File
    rows: dict[int, list[Any]]
    """The rows that hold anything, by the number that a spreadsheet shows."""
    separator: str | None = None
    merged: frozenset[tuple[int, int]] = frozenset()
    """The row, and the column from 0, of each cell that repeats the top of its merge."""
    hidden: frozenset[int] = frozenset()
    title: str | None = None
    """On a workbook's tab."""
    is_cut: bool = False
    """It has too many rows to read, so these are only its top."""
    faults: RowFaults = field(default_factory=RowFaults)

    def cell(self, row: int, column: int) -> Any:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else None

    def refuse(
        self, cause: Message, row: int, column: int | None = None, header: object = None
    ) -> None:
        self.faults.add(self.place(row, column, header), row, None, cause, any_value=True)

    def place(
        self, row: int | None = None, column: int | None = None, header: object = None
    ) -> Message:
        """The sheet, one of its rows, or a cell."""
        if column is None:
            return place_in(self.file.name, sheet=self.title, row=row)
        headed = None if header is None else " ".join(str(header).split())
        return self.place(row).but(column=column_letters(column), header=headed)


def place_in(file: str, sheet: str | None = None, row: int | None = None) -> Message:
    """The only fact named `file` is the file's name, by which a fault finds its input."""
    return Message("place", file=file, sheet=sheet, row=row)


def column_letters(column: int) -> str:
    """A for 0, as a spreadsheet shows it."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


class UnsavedFormula:
    """A cell whose workbook holds a formula for it, but no value."""


def check_unpacked_size(name: str, archive: ZipFile, caps: Caps, cap: str) -> None:
    """zipfile never inflates past a member's declared size. For other methods it may."""
    members = archive.infolist()
    size = sum(member.file_size for member in members)
    if size > getattr(caps, cap):
        raise TooLargeError(caps.refusal(cap, "unpacked_bytes", file=name, count=size))
    if any(member.flag_bits & _ENCRYPTED for member in members):
        raise BadInputError("protected_archive", file=name)
    if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in members):
        raise BadInputError("unusual_compression", file=name)
