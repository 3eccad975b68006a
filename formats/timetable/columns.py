"""What a block's headers say of each column of times, and its labels of each row."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from formats.network.groups import grouped
from formats.sheets.cells import CellError, read_name
from formats.sheets.layout import Claim, Layout
from formats.sheets.table import NEEDS_VALUE
from formats.tables.headers import LIMIT_COLUMNS
from formats.timetable.blocks import (
    ABOUT_A_TRAIN,
    Block,
    is_name,
    is_passed,
    is_remark,
    is_time,
)
from formats.timetable.footnotes import is_for_notes, split_mark
from formats.timetable.words import (
    Moment,
    is_direction,
    is_line,
    is_number,
    moment_of,
    with_letter,
    with_moment,
    words_in,
)
from schemas.faults import BadInputError

_FOOTNOTE = re.compile(r"^[*※†]|[:：。]|\w{4}\.$|.{60}")


@dataclass
class TimesColumn:
    at: int
    header: str = ""
    is_first: bool = False
    is_last: bool = False
    moment: Moment | None = None
    about: dict[str, str] = field(default_factory=dict)
    """Its train's line, direction, train, block and day_type, as far as they are given."""
    others: list[str] = field(default_factory=list)
    """The rest of its headers, from the lowest up."""
    remarks: list[str] = field(default_factory=list)
    twin: "TimesColumn | None" = None
    """A train is known by its first column. Its arrivals or its departures may have a second."""
    platforms: int | None = None


class StationRow(NamedTuple):
    at: int
    station: str
    moment: Moment | None
    about: dict[str, str]


class LabelColumns:
    """The columns of a block that hold no times."""

    def __init__(self, block: Block, layout: Layout) -> None:
        self._block, self._layout = block, layout
        # In a turned block, these are the headers of columns that describe the trains.
        self.headings = {
            at: None if block.is_turned else block.heading(at, layout) for at in block.labels
        }
        self.marks = next((at for at in block.labels if self._holds_marks(at)), None)
        headed = [at for at, heading in self.headings.items() if heading == "station"]
        self.stations = self._of_each_part(headed) or [self._likeliest()]
        self.headings |= dict.fromkeys(self.stations)

    def field_of(self, row: int) -> str | None:
        """What a row tells of each train, if it is not a station's."""
        columns = self._block.labels if self._block.is_turned else self.stations
        for text in (self._block.text(row, at) for at in columns):
            # A station may be called Terminus.
            found = self._layout.field(text)
            if found in ABOUT_A_TRAIN and (found in LIMIT_COLUMNS or not self._has_times(row)):
                return found
            if is_remark(text, self._layout, self._has_times(row)):
                return (
                    "notes"
                    if is_for_notes(text) and self._layout.claim(text) is not Claim.USERS
                    else "remark"
                )
        return None

    def station_column(self, times: int) -> int:
        """Two tables may stand side by side."""
        return max((at for at in self.stations if at < times), default=self.stations[0])

    def rows(self, column: int) -> Iterator[StationRow]:
        times = [at for at in self._block.times if self.station_column(at) == column]
        block, station, about = self._block, "", dict[str, str]()
        lettered = {with_letter(text)[1] for text in block.texts(column)}
        for at in (row for row in block.body if not self.field_of(row)):
            name, moment = with_moment(written := self._name(at, column))
            if not moment and lettered >= {"arrival", "departure"}:
                name, moment = with_letter(written)
            if moment == "platform" and self._has_times(at):
                name, moment = written, None
            moment = moment or (
                None if self.marks is None else moment_of(block.text(at, self.marks))
            )
            is_empty = all(is_passed(block.cell(at, each)) for each in times)
            if is_empty and (not name or _FOOTNOTE.search(name)):
                continue
            if not name and not (station and moment):
                block.sheet.refuse(NEEDS_VALUE, *block.spot(at, column))
            station = name or station
            for label, heading in self.headings.items():
                if heading in ("line", "direction", "day_type") and (text := block.text(at, label)):
                    about = about | {heading: text}
            yield StationRow(at, station, moment, about)

    def unused(self) -> dict[int, str]:
        """The columns that hold something and are not read, with their headers."""
        block = self._block
        known = {"line", "direction", "day_type", "sequence", "platform", *LIMIT_COLUMNS}
        return {
            at: next(filter(None, (block.text(row, at) for row in reversed(block.heads))), "")
            for at, heading in self.headings.items()
            if not block.is_turned and heading not in known
            if at not in (*self.stations, self.marks)
            if not all(is_passed(block.cell(row, at)) for row in block.body)
        }

    def _has_times(self, row: int) -> bool:
        return any(is_time(self._block.cell(row, at)) for at in self._block.times)

    def _name(self, row: int, column: int) -> str:
        try:
            return read_name(self._block.cell(row, column)) or ""
        except CellError as error:
            self._block.sheet.refuse(error.message, *self._block.spot(row, column))
            return "?"

    def _holds_marks(self, column: int) -> bool:
        texts = self._block.texts(column)
        return sum(bool(moment_of(text)) for text in texts) > max(1, 0.7 * sum(map(bool, texts)))

    def _of_each_part(self, headed: list[int]) -> list[int]:
        """Of station columns with no times between them, such as a code and a name, the best."""
        parts = grouped(headed, lambda at: sum(each < at for each in self._block.times))
        return [max(part, key=self._names_in) for part in parts.values()]

    def _likeliest(self) -> int:
        block = self._block
        free = [
            at
            for at, heading in self.headings.items()
            if at != self.marks
            and (heading in (None, "train", "direction") or at == block.labels[0])
            if any(block.texts(at))
        ]
        # "line" beside "departure" heads a column. Beside "Red" it heads its row.
        heads = {block.heading(at, self._layout) for at in block.times}
        if not block.is_turned and len(block.heads) == 1 and heads <= {"arrival", "departure"}:
            free = [at for at in free if self.headings[at] is None]
        if not free:
            raise BadInputError("no_station_column", place=block.sheet.place())
        return max(free, key=self._names_in)

    def _names_in(self, column: int) -> tuple[int, int]:
        texts = set(self._block.texts(column)) - {""}
        return sum(is_name(text, self._layout) for text in texts), len(texts)


def describe_columns(block: Block, labels: LabelColumns, layout: Layout) -> list[TimesColumn]:
    """Those of times, and those of platforms."""
    platforms = [at for at, heading in labels.headings.items() if heading == "platform"]
    columns = {at: TimesColumn(at) for at in sorted([*block.times, *platforms])}
    rows = [*block.heads, *(row for row in block.body if labels.field_of(row))]
    lowest = max((row for row in block.heads if not labels.field_of(row)), default=None)
    for row in sorted(rows, reverse=True):
        meant = labels.field_of(row)
        if meant in LIMIT_COLUMNS or meant == "remark":
            continue
        says_to = any(block.text(row, at).casefold() == "to" for at in block.labels)
        for at, text in _spread(block, labels, row, meant, row == lowest):
            if at not in columns or not text:
                continue
            if meant == "notes":
                columns[at].remarks.append(text)
            else:
                _describe(columns[at], f"to {text}" if says_to else text, meant, layout)
    return list(columns.values())


def _spread(
    block: Block, labels: LabelColumns, row: int, meant: str | None, is_lowest: bool
) -> Iterator[tuple[int, str]]:
    """A merged header is written only in its first column."""
    left = ""
    # Over numbered trains, a row that leaves the first one blank marks single trains.
    is_numbered = any(is_number(block.text(each, block.times[0])) for each in block.heads)
    is_merged = meant in ("line", "direction") or block.text(row, block.times[0]) or not is_numbered
    for at in sorted([*block.times, *block.labels] if not block.is_turned else block.times):
        text = "" if at in labels.stations and not block.is_turned else block.text(row, at)
        is_label = not block.is_turned and (at in labels.stations or at < block.times[0] - 1)
        spreads = meant in ("line", "direction", "day_type") or (
            not meant and not is_number(left) and (not is_lowest or is_direction(left))
        )
        left = "" if is_label else text or (left if spreads and is_merged else "")
        yield at, left
        if not block.is_turned and labels.headings.get(at) not in (None, "platform"):
            left = ""


def _describe(column: TimesColumn, text: str, meant: str | None, layout: Layout) -> None:
    """A lower header has had its say already, and keeps it."""
    column.header = column.header or text
    if meant in ("line", "block", "day_type"):
        column.about.setdefault(meant, text)
        return
    number, mark = split_mark(text)
    if mark and meant in (None, "train") and is_number(number) and not words_in(mark).moment:
        text = number
        column.remarks.append(mark)
    words = words_in(text)
    if not (column.is_first or column.is_last):
        column.is_first, column.is_last = words.is_first, words.is_last
    if words.day_type:
        column.about.setdefault("day_type", words.day_type)
    named = layout.field(text)
    if named in ("arrival", "departure", "platform") and not (words.is_last and words.rest):
        column.moment = column.moment or cast(Moment, named)
        return
    column.moment = column.moment or words.moment
    if not words.rest or words.is_first:
        return
    if meant == "direction" or is_direction(words.rest):
        kind = "direction"
    elif meant == "train" or is_number(words.rest):
        kind = "train"
    else:
        kind = "line" if is_line(words.rest) and column.about.keys() - {"day_type"} else ""
    if kind and kind not in column.about:
        column.about[kind] = words.rest
    else:
        column.others.append(words.rest)
