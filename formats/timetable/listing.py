"""A train as a table lists it, whatever the layout, and one spelling for each of its names."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from formats.network.names import loosely
from formats.sheets.source import Sheet
from formats.tables.limits import Limits
from schemas.messages import Message, Notes

_LONGEST_CODE = 2


class CellAddress(NamedTuple):
    row: int
    column: int | None = None
    header: Any = None


class TimeCell(NamedTuple):
    seconds: int
    """As written, before any rule about midnight."""
    spot: CellAddress


class ListedCall(NamedTuple):
    station: str
    spot: CellAddress
    """Where its time is, or would be."""
    arrival: TimeCell | None = None
    departure: TimeCell | None = None
    platform: str | None = None
    is_marked: bool = False
    """A cell says that the train does not stop, as "--" does."""

    @property
    def times(self) -> list[TimeCell]:
        return [time for time in (self.arrival, self.departure) if time]


@dataclass(eq=False)
class Listing:
    sheet: Sheet
    line: str
    """Blank if the table leaves it to the name of its sheet or file."""
    direction: str
    calls: list[ListedCall]
    """In the table's order, which may be against the train's."""
    is_last: bool = True
    """False in a working timetable, where the last trains are yet to be picked."""
    may_skip: bool = False
    """The stations are those of the line, so a blank between two times is a stop that it skips."""
    number: str = ""
    block: str = ""
    day_type: str = ""
    limits: Limits = field(default_factory=dict)

    @property
    def label(self) -> str:
        return f"{self.line} ({self.direction if self.is_last else self.number or self.direction})"


def respelt(names: Iterable[str], place: Message | str, notes: Notes) -> dict[str, str]:
    """Names that differ only in case or spacing take their commonest spelling.

    Codes such as "a" and "A" may well be meant to differ, and are left alone.
    """
    usual: dict[str, str] = {}
    spelling = {
        name: usual.setdefault(loosely(name), name) if len(name) > _LONGEST_CODE else name
        for name, _ in Counter(names).most_common()
    }
    changed = [
        Message("name_read_as", written=old, name=new)
        for old, new in spelling.items()
        if old != new
    ]
    if changed:
        notes.add("names_respelt", place=place, names=changed)
    return spelling
