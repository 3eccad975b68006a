"""What an import takes, declared once for the command line's flags and the API's parts."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from functools import partial
from itertools import chain
from typing import Any, Self

from formats.sheets.cells import CellError, read_time
from formats.sheets.source import DecimalMark, File
from formats.trips.options import TripsOptions, TripsTime
from schemas.faults import BadInputError, Fault, pointer
from schemas.messages import Message

_MOST_LAST_TRAINS = 100
_MOST_EXTRA_TRAINS = 10
_MOST_DAYS = 999


@dataclass(frozen=True, slots=True)
class Input:
    description: str
    metavar: str | None = "TABLE"
    parse: Callable[[str], Any] | None = None
    """None for a file. It raises `ValueError` with a clause for what the text should have been."""
    repeats: bool = False
    choices: tuple[str, ...] = ()

    @property
    def is_file(self) -> bool:
        return self.parse is None

    @property
    def is_switch(self) -> bool:
        return self.parse is _switch


def _day(text: str) -> date:
    with suppress(ValueError):
        return date.fromisoformat(text)
    with suppress(ValueError):
        return datetime.strptime(text, "%Y-%m-%d").date()
    raise ValueError(Message("a_date"))


def _count(text: str, most: int = _MOST_LAST_TRAINS, least: int = 1) -> int:
    if text.isdecimal() and len(text) < 4 and least <= int(text) <= most:
        return int(text)
    raise ValueError(Message("a_count", least=least, most=most))


def _percent(text: str) -> float:
    with suppress(ValueError):
        # 0.5 is far more likely to mean a half than half a percent.
        if (number := float(text.removesuffix("%"))) == 0 or 1 <= number < 100:
            return number
    raise ValueError(Message("a_percentage"))


def _switch(text: str) -> bool:
    if text.lower() in ("true", "on", "yes", "1", "false", "off", "no", "0"):
        return text.lower() in ("true", "on", "yes", "1")
    raise ValueError(Message("a_choice", choices=["true", "false"]))


def _items(text: str) -> list[str]:
    return [each.strip() for each in text.split(",") if each.strip()]


def _pairs(text: str) -> list[tuple[str, str]]:
    """A name to the left of = may hold commas, and so may both names of a lone pair."""
    parts = text.strip(", ").replace("＝", "=").split("=")
    between = (part.replace("，", ",", "," not in part).partition(",")[::2] for part in parts[1:-1])
    names = [name.strip() for name in (parts[0], *chain.from_iterable(between), parts[-1])]
    if len(parts) < 2 or not all(names):
        raise ValueError(Message("a_list_of_pairs"))
    return list(zip(names[::2], names[1::2], strict=True))


def _curfews(text: str) -> list[tuple[str, int]]:
    """Lines and their times, with "" for every line. A line's name may hold commas."""
    found, name = [], ""
    for item in text.strip(", ").replace("＝", "=").replace("，", ",").split(","):
        line, is_named, written = item.rpartition("=")
        if (time := _time(written)) is not None and bool(is_named) == bool((name + line).strip()):
            found.append(((name + line).strip(), time))
            name = ""
        elif is_named:
            raise ValueError(Message("a_curfew"))
        else:
            name += f"{item},"
    if name:
        raise ValueError(Message("a_curfew"))
    return found


def _time(text: str) -> int | None:
    """As in a table, but that a bare number is no fraction of a day."""
    with suppress(CellError):
        return None if text.strip().replace(".", "").isdecimal() else read_time(text)
    return None


def _choice(description: str, kinds: type[StrEnum]) -> Input:
    choices = tuple(kind.value for kind in kinds)

    def parse(text: str) -> StrEnum:
        if text not in choices:
            raise ValueError(Message("a_choice", choices=choices))
        return kinds(text)

    return Input(description, None, parse, choices=choices)


def _list(description: str, parse: Callable[[str], list[Any]]) -> Input:
    return Input(description, "LIST", parse, repeats=True)


INPUTS = {
    "gtfs": Input("A GTFS feed. Give this or a timetable.", "FEED.zip"),
    "timetable": Input(
        "Last trains, or a working timetable: CSV, TSV or XLSX. Repeat it for several files.",
        repeats=True,
    ),
    "flows": Input("Passengers for each transfer. Default: each sensible transfer counts 1."),
    "trips": Input("Riders between stations, for the journeys model. Default: even demand."),
    "walks": Input("Adds, times or forbids changes. Repeat it: later tables win.", repeats=True),
    "limits": Input("How far each line or direction may move."),
    "date": Input(
        "The night's date, for a feed or for day types. Default: a typical weekday.",
        "YYYY-MM-DD",
        _day,
    ),
    "routes": _list(
        "The feed's routes by id or name, type=N, or all; commas between. Default: rail.",
        lambda text: [text],
    ),
    "lines": _list(
        'Which of the feed\'s routes form a line, as "route=line,…". A * stands for any text.',
        _pairs,
    ),
    "last_trains": Input("Let the last N trains of each direction move. Default 1.", "N", _count),
    "curfew": Input(
        'When trains must have ended, for all lines or by line, as "23:50,Red=23:30". The earlier '
        "holds. A plan cancels the trains that cannot make it.",
        "TIME",
        _curfews,
        repeats=True,
    ),
    "extra_trains": Input(
        "Offer N more trains each way behind each line's last. Default 0.",
        "N",
        partial(_count, most=_MOST_EXTRA_TRAINS, least=0),
    ),
    "trips_time": _choice(
        "Whether the trips are counted by time of entry or of exit. Default: as the table says, or "
        "else entry.",
        TripsTime,
    ),
    "trips_days": _list(
        "The trips' days to average: dates, FIRST..LAST, names of days, day types or all; commas "
        "between. Default: those like the imported night.",
        _items,
    ),
    "trips_total_days": Input(
        "The trips are totals over N days. Default: 1, or a month's days if they are its totals.",
        "N",
        partial(_count, most=_MOST_DAYS),
    ),
    "trips_periods": _list(
        'When the trips\' named periods are, as "night=22:00-24:00"; others are left out. For a '
        'table without times, "all=21:00-24:00"; it is otherwise taken as a whole day.',
        _pairs,
    ),
    "trips_decline": Input(
        "By how many percent demand falls each hour, late in the evening. Default: as the trips "
        "show, or else 50.",
        "PERCENT",
        _percent,
    ),
    "trips_stations": _list(
        'Stations that the trips call otherwise, as "Their name=our name or code,…".', _pairs
    ),
    "trips_drop_unknown": Input(
        "Drop the trips of stations that match nothing, and say what share is lost.", None, _switch
    ),
    "columns": _list('What the tables\' headers mean, as "Their name=our_name,…".', _pairs),
    "encoding": Input("For files that are not Unicode, such as gb18030.", "NAME", str),
    "decimal": _choice(
        "The tables' decimal mark, where 1,234 could be read two ways.", DecimalMark
    ),
}


@dataclass(frozen=True, slots=True)
class Sources(TripsOptions):
    """A value for each of `INPUTS`."""

    gtfs: File | None = None
    timetable: tuple[File, ...] = ()
    flows: File | None = None
    trips: File | None = None
    walks: tuple[File, ...] = ()
    limits: File | None = None
    day: date | None = None
    routes: tuple[str, ...] = ()
    """Each may hold several, with commas between."""
    lines: tuple[tuple[str, str], ...] = ()
    last_trains: int = 1
    curfew: tuple[tuple[str, int], ...] = ()
    """Lines as written, with "" for all, and their times."""
    extra_trains: int = 0
    columns: tuple[tuple[str, str], ...] = ()
    encoding: str | None = None
    decimal: DecimalMark | None = None

    def as_given(self, file: File) -> File:
        """With what the user said of how to read the files."""
        return File(file.name, file.content, self.encoding, self.decimal, self.columns)

    @classmethod
    def of(cls, files: Mapping[str, Sequence[File]], texts: Mapping[str, Sequence[str]]) -> Self:
        """From what a user gave, under the names of `INPUTS`. A blank text is not given."""
        values, faults = {}, []
        for name, about in INPUTS.items():
            found: list[Any] = [*files.get(name, ()), *filter(str.strip, texts.get(name, ()))]
            try:
                if found:
                    values["day" if name == "date" else name] = _value(about, found)
            except BadInputError as error:
                faults.append(Fault(error.faults[0].message, pointer(name), name))
        if faults:
            raise BadInputError(faults)
        return cls(**values)


def _value(about: Input, given: list[Any]) -> Any:
    if len(given) > 1 and not about.repeats:
        raise BadInputError("option_given_twice")
    if about.parse is None:
        return tuple(given) if about.repeats else given[0]
    parsed = []
    for text in map(str.strip, given):
        try:
            parsed.append(about.parse(text))
        except ValueError as error:
            raise BadInputError("wrong_value", text=text, wanted=error.args[0]) from None
    return tuple(chain.from_iterable(parsed)) if about.repeats else parsed[0]
