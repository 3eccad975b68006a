"""A train as a table lists it, whatever the layout, with what its titles say and its spellings."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from formats.network.names import loosely
from formats.sheets.day_types import days_of_week, without_days
from formats.sheets.source import Sheet
from formats.tables.limits import Limits
from formats.timetable.words import direction_in, trimmed, without_last
from schemas.messages import Message, Notes

_LONGEST_CODE = 2
_FILLER = re.compile(
    r"\b(?:working )?(?:time ?tables?|schedules?|times|data|table|export)\b"
    r"|^(?:sheet|tabelle|feuil|hoja|foglio|planilha|blad|лист|工作表|シート|시트) ?\d*$"
    r"|(?:首末班[车車])?(?:时刻表|時刻表|时间表|時間表|运行图)|\bfirst (?:and|&) last(?: trains?)?",
    re.IGNORECASE,
)


class CellAddress(NamedTuple):
    row: int
    column: int | None = None
    header: Any = None


class TimeCell(NamedTuple):
    seconds: int
    """As written, before any rule about midnight."""
    spot: CellAddress
    mark: str = ""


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
    calls: list[ListedCall]
    """In the table's order, which may be against the train's."""
    line: str = ""
    """Blank if the table leaves it to the name of its sheet or file."""
    direction: str = ""
    is_last: bool = True
    """False in a working timetable, where the last trains are yet to be picked."""
    may_skip: bool = False
    """The stations are those of the line, so a blank between two times is a stop that it skips."""
    train: str = ""
    block: str = ""
    day_type: str = ""
    limits: Limits = field(default_factory=dict)
    remarks: Sequence[str] = ()

    @property
    def marks(self) -> list[str]:
        """Its footnotes, wherever they stand."""
        on_times = (time.mark for call in self.calls for time in call.times)
        return [*filter(None, dict.fromkeys([*self.remarks, *on_times]))]

    @property
    def label(self) -> str:
        return f"{self.line} ({self.direction if self.is_last else self.train or self.direction})"


def respelt(
    names: Iterable[str], place: Message | str, notes: Notes, key: Callable[[str], str] = loosely
) -> dict[str, str]:
    """Names with the same `key` take their commonest spelling.

    Codes such as "a" and "A" may well be meant to differ, and are left alone.
    """
    counted = Counter(names)
    codes = Counter(key(name) for name in counted if len(name) <= _LONGEST_CODE and name.isascii())
    usual: dict[str, str] = {}
    spelling = {
        name: usual.setdefault(key(name), name) if codes[key(name)] < 2 else name
        for name, _ in counted.most_common()
    }
    if changed := [name for name in spelling if spelling[name] != name]:
        readings = (Message("name_read_as", written=name, name=spelling[name]) for name in changed)
        notes.add("names_respelt", place=place, names=readings)
    return spelling


class Title(NamedTuple):
    line: str = ""
    direction: str = ""
    day_type: str = ""


def titles_of(named: Sequence[tuple[str, list[Listing]]]) -> list[Title]:
    """ "Red north" is a line and a direction only beside another part of the same line."""
    splits = [_split(text) for text, _ in named]
    served = [stations_of(listings) for _, listings in named]
    titles = []
    for at, (whole, split) in enumerate(splits):
        has_peer = any(
            other != at and each.line == split.line and len(served[at] & served[other]) > 1
            for other, (_, each) in enumerate(splits)
        )
        titles.append(split if has_peer else Title(whole, "", split.day_type * (len(named) > 1)))
    return titles


def entitle(listings: list[Listing], title: Title) -> None:
    """What the table itself says comes first."""
    for each in listings:
        each.line = each.line or title.line
        each.direction = each.direction or title.direction
        each.day_type = each.day_type or title.day_type


def stations_of(listings: list[Listing]) -> set[str]:
    return {call.station for each in listings for call in each.calls}


def _split(text: str) -> tuple[str, Title]:
    """As a line's name, and as a line and a direction."""
    bare = trimmed(without_last(_FILLER.sub("", text)))
    day_type = text if days_of_week(text) else ""
    if day_type:
        bare = trimmed(without_days(bare.replace("_", " ")))
    if way := direction_in(bare):
        return bare, Title(trimmed(bare[: way.start()]), trimmed(way[0]), day_type)
    return bare, Title(bare, "", day_type)
