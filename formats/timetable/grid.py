"""A timetable with a column or a row for each train or direction."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from formats.sheets.cells import CellError, is_marked_as_arrival, read_time
from formats.sheets.faults import RowFaults
from formats.sheets.layout import Layout
from formats.sheets.source import DecimalMark
from formats.sheets.table import Table
from formats.tables.headers import LIMIT_COLUMNS
from formats.tables.limits import Limits, limits_by_row, limits_of
from formats.timetable.blocks import Block, is_passed
from formats.timetable.columns import Column, Labels, Row, describe_columns
from formats.timetable.doubts import refuse_doubts
from formats.timetable.listing import Call, Listing, Time
from formats.timetable.titles import entitle, stations_of, titles_of
from formats.timetable.words import is_line
from formats.wording import in_full
from schemas.clock import DAY_S, HOUR_S
from schemas.faults import BadInputError
from schemas.sentences import quote

_TWO_TIMES = re.compile(r"(.*:\d\d\D{0,4}?)\s*(?:[-–/~\n]|\s)\s*(\D{0,5}\d{1,2}:\d\d.*)", re.DOTALL)
_LONGEST_CELL = 60
_MORNING_HOURS, _DAY_HOURS = range(4, 10), range(10, 18)


@dataclass
class _Train:
    """Its columns. Most have one."""

    times: list[Column]
    platforms: Column | None = None

    def about(self, field: str) -> str:
        return next((each.about[field] for each in self.times if field in each.about), "")


def listings_in_grid(
    blocks: list[Block], layout: Layout, mark: DecimalMark | None, notes: list[str]
) -> list[Listing]:
    faults = RowFaults()
    parts = [
        (block.title, list(_BlockReader(block, layout, faults, notes).listings(mark)))
        for block in blocks
    ]
    faults.raise_any()
    if len(parts) == 1:
        return parts[0][1]
    titles, line, served = titles_of(parts), "", set[str]()
    for at, (block, (_, found), title) in enumerate(zip(blocks, parts, titles, strict=True)):
        is_new = at > 0 and len(served & stations_of(found)) < 2
        names_first = at == 0 and any(each.line not in ("", title.line) for each in titles)
        if (is_new or names_first or is_line(title.line)) and (is_new or title.line != line):
            line, served = title.line or (_refuse_nameless(block, found) if at else ""), set()
        served |= stations_of(found)
        entitle(found, title._replace(line=line))
    return [each for _, found in parts for each in found]


def _refuse_nameless(block: Block, listings: list[Listing]) -> str:
    if all(each.line for each in listings):
        return ""
    top = block.spot(block.body[0], block.times[0]).row
    raise BadInputError(
        f"{block.sheet.place(top)}: These stations are not those above, and could be another "
        "line's. Put each line's name in a row above its times, or give it a sheet of its own."
    )


class _BlockReader:
    def __init__(self, block: Block, layout: Layout, faults: RowFaults, notes: list[str]) -> None:
        self._block, self._layout, self._faults, self._notes = block, layout, faults, notes
        self._labels = Labels(block, layout, faults)
        self._columns = describe_columns(block, self._labels, layout)
        self._has_last = any(column.is_last for column in self._columns)

    def listings(self, mark: DecimalMark | None) -> Iterator[Listing]:
        block, labels, trains = self._block, self._labels, self._trains()
        firsts = [train.times[0] for train in trains]
        refuse_doubts(block, labels, firsts, self._layout, self._faults)
        if unused := [quote(header) for header in labels.unused().values() if header]:
            self._notes.append(f"{block.sheet.name}: Columns not used: {in_full(unused)}.")
        names = self._last_trains_names(trains)
        rows_of = {at: list(labels.rows(at)) for at in labels.stations}
        across = self._limits_across(mark)
        table, down = self._limits_down(mark)
        for number, train in enumerate(trains):
            parts = defaultdict(list)
            for row in rows_of[labels.station_column(train.times[0].at)]:
                parts[tuple(row.about.items())].append(row)
            for rows in parts.values():
                about = {field: train.about(field) for field in ("line", "direction", "day_type")}
                about |= {"direction": names[number]} if names else {}
                about = {
                    field: text or rows[0].about.get(field, "") for field, text in about.items()
                }
                calls = self._calls(train, rows)
                limits = limits_of(table, down, (row.at for row in rows))
                if any(call.times for call in calls):
                    yield Listing(
                        block.sheet,
                        self._faults,
                        about["line"],
                        about["direction"],
                        calls,
                        is_last=names is not None,
                        may_skip=True,
                        number=train.about("train"),
                        block=train.about("block"),
                        day_type=about["day_type"],
                        limits=limits | across.get(train.times[0].at, {}),
                    )

    def _trains(self) -> list[_Train]:
        trains: list[_Train] = []
        kept = self._without_mornings([each for each in self._columns if not each.is_first])
        for column in (each for each in kept if each.moment != "platform"):
            before = trains[-1].times if trains else []
            moments = sorted(each.moment or "" for each in (*before, column))
            if moments == ["arrival", "departure"] and (
                column.about.items() <= before[0].about.items()
            ):
                before.append(column)
            else:
                trains.append(_Train([column]))
        if not trains:
            raise BadInputError(f"{self._block.sheet.name} has first trains, but no last trains.")
        platforms = [each for each in kept if each.moment == "platform"]
        if len(platforms) == len(trains):
            for train, column in zip(trains, platforms, strict=True):
                train.platforms = column
        elif len(platforms) == 1 and len({self._rises(train) for train in trains}) == 1:
            for train in trains:
                train.platforms = platforms[0]
        elif platforms:
            self._notes.append(
                f"{self._block.sheet.name}: The platforms are not used, since it is not clear "
                "which direction they are for. Give each direction a platform column of its own."
            )
        return trains

    def _without_mornings(self, columns: list[Column]) -> list[Column]:
        """First trains under a header that is not known are told by their times."""
        if any("train" in each.about for each in columns):
            return columns
        hours = {each.at: [s // HOUR_S for s in self._seconds(each).values()] for each in columns}
        mornings = [
            each
            for each in columns
            if hours[each.at] and not each.is_last
            if all(hour in _MORNING_HOURS for hour in hours[each.at])
        ]
        by_day = {hour for each in columns if each not in mornings for hour in hours[each.at]}
        if not mornings or not by_day or not by_day.isdisjoint(_DAY_HOURS):
            return columns
        shown = in_full(
            dict.fromkeys(quote(" ".join(each.others) or each.header) for each in mornings)
        )
        self._notes.append(
            f"{self._block.sheet.name}: Taken as first trains, and left out: {shown}."
        )
        return [each for each in columns if each not in mornings]

    def _last_trains_names(self, trains: list[_Train]) -> list[str] | None:
        """None for a working timetable. A blank name is yet to be made from the terminus."""
        if not self._has_last and any(train.about("train") for train in trains):
            return None
        if not self._has_last and self._has_repeats(trains):
            if names := [quote(name) for train in trains for name in train.times[0].others[:1]]:
                self._notes.append(
                    f"{self._block.sheet.name}: Taken as trains of one line, since some make the "
                    f'same calls: {in_full(names)}. If they are lines, head their row "line".'
                )
            return None
        texts = [
            [*filter(None, [train.about("direction")]), *train.times[0].others] for train in trains
        ]
        for depth in (1, 2, 3):
            names = [" ".join(each[:depth]) for each in texts]
            keys = [
                (t.about("line"), t.about("day_type"), n)
                for t, n in zip(trains, names, strict=True)
            ]
            counts = Counter(keys)
            if max(counts.values()) == 1:
                return [
                    name if sum(each[:1] == own[:1] for each in texts) > 1 else " ".join(own[:1])
                    for name, own in zip(names, texts, strict=True)
                ]
        return [" ".join(each[:1]) for each in texts] if self._has_last else None

    def _has_repeats(self, trains: list[_Train]) -> bool:
        """Columns that make the same calls, and name no direction, are one direction's trains."""
        ways = [
            (*self._seconds(each.times[0]), self._rises(each), *each.times[0].about.values())
            for each in trains
            if not each.about("direction")
        ]
        return len(set(ways)) < len(ways)

    def _seconds(self, column: Column) -> dict[int, int]:
        """By the row."""
        times = {row: self._block.seconds(row, column.at) for row in self._block.body}
        return {row: seconds for row, seconds in times.items() if seconds is not None}

    def _rises(self, train: _Train) -> bool:
        known = [*self._seconds(train.times[0]).values()]
        return not known or (known[-1] - known[0]) % DAY_S < DAY_S / 2

    def _calls(self, train: _Train, rows: list[Row]) -> list[Call]:
        """A station on two rows running has the arrival on one and the departure on the other."""
        block, calls = self._block, list[Call]()
        for row in rows:
            last = train.times[-1]
            if not (calls and calls[-1].station == row.station):
                calls.append(Call(row.station, block.spot(row.at, last.at, last.header or None)))
            if row.moment == "platform" or train.platforms:
                column = last if row.moment == "platform" else train.platforms or last
                platform = block.text(row.at, column.at) or calls[-1].platform
                calls[-1] = calls[-1]._replace(platform=platform)
            for column in train.times if row.moment != "platform" else ():
                for time, is_arrival in self._times(row, column):
                    calls[-1] = _with_time(calls[-1], time, is_arrival)
        return calls

    def _times(self, row: Row, column: Column) -> list[tuple[Time, bool]]:
        """Each with whether it is an arrival."""
        if is_passed(cell := self._block.cell(row.at, column.at)):
            return []
        spot = self._block.spot(
            row.at, column.at, row.station if self._block.is_turned else column.header or None
        )
        both = _TWO_TIMES.fullmatch(str(cell)) if len(str(cell)) < _LONGEST_CELL else None
        try:
            times = [
                Time(read_time(each) or 0, spot) for each in (both.groups() if both else [cell])
            ]
        except CellError as error:
            self._faults.add(self._block.sheet.place(*spot), spot.row, None, str(error), True)
            return []
        if both and _are_first_and_last(*(time.seconds for time in times)):
            times, both = times[1:], None
        is_arrival = "arrival" in (row.moment, column.moment) or is_marked_as_arrival(cell)
        return [(times[0], is_arrival or bool(both)), *((time, False) for time in times[1:])]

    def _limits_across(self, mark: DecimalMark | None) -> dict[int, Limits]:
        """By the train's column, from the rows that are headed as limits."""
        block, fields = self._block, {}
        for row in (*block.heads, *block.body):
            if (field := self._labels.field_of(row)) in LIMIT_COLUMNS:
                fields[field or ""] = row
        table = _as_table(block, block.times, fields, self._faults, is_across=True)
        found = limits_by_row(table, mark, self._notes)
        return {at: limits_of(table, found, [at]) for at in found}

    def _limits_down(self, mark: DecimalMark | None) -> tuple[Table, dict[int, Limits]]:
        """By the row, from the columns that are. They hold for each train that the row is of."""
        headings = self._labels.headings.items()
        fields = {heading: at for at, heading in headings if heading and heading in LIMIT_COLUMNS}
        table = _as_table(self._block, self._block.body, fields, self._faults, is_across=False)
        return table, limits_by_row(table, mark, self._notes)


def _are_first_and_last(one: int, other: int) -> bool:
    """As "05:30/23:00", where two times of one train would be minutes apart."""
    return one // HOUR_S in _MORNING_HOURS and other // HOUR_S not in (*_MORNING_HOURS, *_DAY_HOURS)


def _with_time(call: Call, time: Time, is_arrival: bool) -> Call:
    if is_arrival and not call.arrival:
        return call._replace(arrival=time)
    if not call.departure:
        return call._replace(departure=time)
    # Two unmarked times. The train may run up the column, so the earlier is the arrival.
    is_later = (time.seconds - call.departure.seconds) % DAY_S < DAY_S / 2
    arrival, departure = (call.departure, time) if is_later else (time, call.departure)
    return call._replace(arrival=call.arrival or arrival, departure=departure)


def _as_table(
    block: Block, rows: list[int], fields: dict[str, int], faults: RowFaults, is_across: bool
) -> Table:
    """Some rows or columns of a block, for the readers that take a table."""
    header: list[Any] = [None] * (max(fields.values(), default=0) + 1)
    for field, at in fields.items():
        header[at] = field
    return Table(block.sheet, header, fields, rows, faults, is_turned=is_across != block.is_turned)
