"""A timetable with a column or a row for each train or direction."""

import re
from collections.abc import Iterator

from formats.network.groups import grouped
from formats.sheets.cells import CellError, is_marked_as_arrival
from formats.sheets.layout import Layout
from formats.sheets.table import Table
from formats.tables.headers import LIMIT_COLUMNS
from formats.tables.limits import limits_by_row, limits_of
from formats.timetable.blocks import Block, is_passed
from formats.timetable.columns import LabelColumns, StationRow, TimesColumn, describe_columns
from formats.timetable.doubts import refuse_doubts
from formats.timetable.footnotes import read_marked_time
from formats.timetable.listing import ListedCall, Listing, TimeCell, entitle, stations_of, titles_of
from formats.timetable.words import is_line
from schemas.clock import DAY_S, HOUR_S
from schemas.faults import BadInputError
from schemas.messages import Notes

_TWO_TIMES = re.compile(r"(.*:\d\d\D{0,4}?)\s*(?:[-–/~\n]|\s)\s*(\D{0,5}\d{1,2}:\d\d.*)", re.DOTALL)
_LONGEST_CELL = 60
_MORNING_HOURS, _DAY_HOURS = range(4, 10), range(10, 18)


def listings_in_grid(blocks: list[Block], layout: Layout, notes: Notes) -> list[Listing]:
    parts = [(block.title, list(_BlockReader(block, layout, notes).listings())) for block in blocks]
    blocks[0].sheet.faults.raise_any()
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
    raise BadInputError("nameless_block", place=block.sheet.place(top))


class _BlockReader:
    def __init__(self, block: Block, layout: Layout, notes: Notes) -> None:
        self._block, self._layout, self._notes = block, layout, notes
        self._place = block.sheet.place()
        self._labels = LabelColumns(block, layout)
        self._columns = describe_columns(block, self._labels, layout)
        self._has_last = any(column.is_last for column in self._columns)

    def listings(self) -> Iterator[Listing]:
        block, labels, trains = self._block, self._labels, self._trains()
        refuse_doubts(block, labels, trains, self._layout)
        if unused := [header for header in labels.unused().values() if header]:
            self._notes.add("unused_columns", place=self._place, headers=unused)
        names = self._last_trains_names(trains)
        rows_of = {at: list(labels.rows(at)) for at in labels.stations}
        # A limit has a row, across the trains, or a column, which holds for each train of a row.
        heading_rows = {at: labels.field_of(at) for at in (*block.heads, *block.body)}
        across = _table_of_limits(block, block.times, heading_rows, not block.is_turned)
        down = _table_of_limits(block, block.body, labels.headings, block.is_turned)
        by_train, by_row = (limits_by_row(each, self._notes) for each in (across, down))
        # Under a header that is not known, what only some trains have is a footnote.
        is_sparse = names is None and not all(train.others for train in trains)
        for number, train in enumerate(trains):
            listed = rows_of[labels.station_column(train.at)]
            for rows in grouped(listed, lambda row: tuple(row.about.items())).values():
                given = train.about | ({"direction": names[number]} if names else {})
                about = rows[0].about | {field: text for field, text in given.items() if text}
                calls = self._calls(train, rows)
                limits = limits_of(down, by_row, (row.at for row in rows))
                if any(call.times for call in calls):
                    yield Listing(
                        block.sheet,
                        calls,
                        is_last=names is not None,
                        may_skip=True,
                        limits=limits | limits_of(across, by_train, [train.at]),
                        remarks=train.remarks + train.others * is_sparse,
                        **about,
                    )

    def _trains(self) -> list[TimesColumn]:
        trains: list[TimesColumn] = []
        kept = self._without_mornings([each for each in self._columns if not each.is_first])
        for column in (each for each in kept if each.moment != "platform"):
            before = trains[-1] if trains and not trains[-1].twin else column
            is_pair = {before.moment, column.moment} == {"arrival", "departure"}
            if is_pair and column.about.items() <= before.about.items():
                before.twin = column
            else:
                trains.append(column)
        if not trains:
            raise BadInputError("only_first_trains", table=self._place)
        platforms = [each.at for each in kept if each.moment == "platform"]
        if len(platforms) == 1 and len({self._rises(train) for train in trains}) == 1:
            platforms *= len(trains)
        if len(platforms) == len(trains):
            for train, at in zip(trains, platforms, strict=True):
                train.platforms = at
        elif platforms:
            self._notes.add("unclear_platforms", place=self._place)
        return trains

    def _without_mornings(self, columns: list[TimesColumn]) -> list[TimesColumn]:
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
        headers = dict.fromkeys(" ".join(each.others) or each.header for each in mornings)
        self._notes.add("taken_as_first_trains", place=self._place, headers=[*headers])
        return [each for each in columns if each not in mornings]

    def _last_trains_names(self, trains: list[TimesColumn]) -> list[str] | None:
        """None for a working timetable. A blank name is yet to be made from the terminus."""
        if not self._has_last and any("train" in train.about for train in trains):
            return None
        if not self._has_last and self._has_repeats(trains):
            if names := [name for train in trains for name in train.others[:1]]:
                self._notes.add("taken_as_one_line", place=self._place, headers=names)
            return None
        texts = [[*filter(None, [each.about.get("direction")]), *each.others] for each in trains]
        scopes = [(each.about.get("line"), each.about.get("day_type")) for each in trains]
        for depth in (1, 2, 3):
            names = [" ".join(each[:depth]) for each in texts]
            if len(set(zip(scopes, names, strict=True))) == len(trains):
                return [
                    name if sum(each[:1] == own[:1] for each in texts) > 1 else " ".join(own[:1])
                    for name, own in zip(names, texts, strict=True)
                ]
        return [" ".join(each[:1]) for each in texts] if self._has_last else None

    def _has_repeats(self, trains: list[TimesColumn]) -> bool:
        """Columns that make the same calls, and name no direction, are one direction's trains."""
        ways = [
            (*self._seconds(each), self._rises(each), *each.about.values())
            for each in trains
            if "direction" not in each.about
        ]
        return len(set(ways)) < len(ways)

    def _seconds(self, column: TimesColumn) -> dict[int, int]:
        """By the row."""
        times = {row: self._block.seconds(row, column.at) for row in self._block.body}
        return {row: seconds for row, seconds in times.items() if seconds is not None}

    def _rises(self, train: TimesColumn) -> bool:
        known = [*self._seconds(train).values()]
        return not known or (known[-1] - known[0]) % DAY_S < DAY_S / 2

    def _calls(self, train: TimesColumn, rows: list[StationRow]) -> list[ListedCall]:
        """A station on two rows running has the arrival on one and the departure on the other."""
        block, calls = self._block, list[ListedCall]()
        columns = [train, train.twin] if train.twin else [train]
        last = columns[-1]
        for row in rows:
            if not (calls and calls[-1].station == row.station):
                calls.append(
                    ListedCall(row.station, block.spot(row.at, last.at, last.header or None))
                )
            if (at := last.at if row.moment == "platform" else train.platforms) is not None:
                platform = block.text(row.at, at) or calls[-1].platform
                calls[-1] = calls[-1]._replace(platform=platform)
            for column in columns if row.moment != "platform" else ():
                for time, is_arrival in self._times(row, column):
                    calls[-1] = _with_time(calls[-1], time, is_arrival)
        return calls

    def _times(self, row: StationRow, column: TimesColumn) -> list[tuple[TimeCell, bool]]:
        """Each with whether it is an arrival."""
        if is_passed(cell := self._block.cell(row.at, column.at)):
            return []
        spot = self._block.spot(
            row.at, column.at, row.station if self._block.is_turned else column.header or None
        )
        both = _TWO_TIMES.fullmatch(str(cell)) if len(str(cell)) < _LONGEST_CELL else None
        try:
            read = map(read_marked_time, both.groups() if both else [cell])
            times = [TimeCell(seconds or 0, spot, mark) for seconds, mark in read]
        except CellError as error:
            self._block.sheet.refuse(error.message, *spot)
            return []
        if both and _are_first_and_last(*(time.seconds for time in times)):
            times, both = times[1:], None
        is_arrival = "arrival" in (row.moment, column.moment) or is_marked_as_arrival(cell)
        return [(times[0], is_arrival or bool(both)), *((time, False) for time in times[1:])]


def _are_first_and_last(one: int, other: int) -> bool:
    """As "05:30/23:00", where two times of one train would be minutes apart."""
    return one // HOUR_S in _MORNING_HOURS and other // HOUR_S not in (*_MORNING_HOURS, *_DAY_HOURS)


def _with_time(call: ListedCall, time: TimeCell, is_arrival: bool) -> ListedCall:
    if is_arrival and not call.arrival:
        return call._replace(arrival=time)
    if not call.departure:
        return call._replace(departure=time)
    # Two unmarked times. The train may run up the column, so the earlier is the arrival.
    is_later = (time.seconds - call.departure.seconds) % DAY_S < DAY_S / 2
    arrival, departure = (call.departure, time) if is_later else (time, call.departure)
    return call._replace(arrival=call.arrival or arrival, departure=departure)


def _table_of_limits(
    block: Block, rows: list[int], headings: dict[int, str | None], is_turned: bool
) -> Table:
    """The rows or columns of a block that are headed as limits, for the reader of such a table."""
    fields = {field: at for at, field in headings.items() if field and field in LIMIT_COLUMNS}
    header = [headings.get(at) for at in range(max(fields.values(), default=0) + 1)]
    return Table(block.sheet, header, fields, rows, is_turned=is_turned)
