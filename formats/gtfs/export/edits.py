"""The rows that each of a feed's files gains and loses. Every other byte stays as it was."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from itertools import chain, groupby, islice, tee
from typing import IO, NamedTuple

from formats.gtfs.calendar import WEEKDAYS
from formats.gtfs.export.linked import LinkedTrips
from formats.gtfs.export.nights import Days, NewIds, Version, removed_trips
from formats.gtfs.export.times import new_times
from formats.gtfs.feed import Feed, FeedText, Row, columns_of, with_cells
from formats.gtfs.stop_times import stop_sequence
from formats.gtfs.trips import period_starts
from formats.network.groups import grouped
from schemas.clock import format_time

Cells = list[str]
_Versions = Mapping[str, Sequence[Version]]
_Changed = tuple[list[Cells], list[Cells]]

_TIMES = ("arrival_time", "departure_time")
_CALENDARS = ("calendar.txt", "calendar_dates.txt")
_NAME_A_TRIP = {"transfers.txt": ["from_trip_id", "to_trip_id"], "translations.txt": ["record_id"]}
_TRAIN_NUMBER = "trip_short_name"
_ADDED, _REMOVED = "1", "2"


class Edit(NamedTuple):
    trips: Container[str] = ()
    """A row that names one of these is given to `change`."""
    change: Callable[[Row], tuple[list[Cells], list[Cells]]] = lambda row: ([row.cells()], [])
    """The rows that take its place, and rows for the end of the file."""
    added: tuple[dict[str, str], ...] = ()


def rewrite(feed: Feed, file: str, edit: Edit, source: IO[bytes], target: IO[bytes]) -> None:
    read = FeedText(source, newline="")
    separator = read.separator
    out = io.TextIOWrapper(target, read.encoding, errors="surrogateescape", newline="")
    records = _records(read.lines, separator)
    text, header = "", [""]
    for text, header in records:
        out.write(text)
        if any(each.strip() for each in header):
            break
    ending = text[len(text.rstrip("\r\n")) :] or "\n"
    writer = csv.writer(out, delimiter=separator, lineterminator=ending)
    if not any(each.strip() for each in header) and edit.added:
        writer.writerow(header := list(edit.added[0]))
        text = ending
    columns = columns_of(header)
    watched = [columns[name] for name in _NAME_A_TRIP.get(file, ["trip_id"]) if name in columns]
    at_the_end = [with_cells([], columns, row) for row in edit.added]
    if len(watched) == 1:
        records = _records(read.skimmed(watched[0], edit.trips, out.write), separator)
    for line, (text, cells) in enumerate(records, 2):
        for at in watched:
            if at < len(cells) and cells[at].strip() in edit.trips:
                row = Row(feed, file, line, columns, _parsed(text, separator))
                in_place, later = edit.change(row)
                at_the_end += later
                if in_place != [row.cells()]:
                    writer.writerows(in_place)
                    text = ""
                break
        out.write(text)
    if at_the_end and text and not text.endswith(("\r", "\n")):
        out.write(ending)
    writer.writerows(at_the_end)
    out.detach()


def _records(lines: Iterator[str], separator: str) -> Iterator[tuple[str, Cells]]:
    """Each row as written, and roughly its cells. A quoted cell may run over several lines."""
    for line in lines:
        if '"' not in line:
            yield line, line.split(separator)
        else:
            onward, read = tee(chain([line], lines))
            rows = csv.reader(onward, delimiter=separator, skipinitialspace=True)
            cells = next(rows)
            yield "".join(islice(read, rows.line_num)), cells


def _parsed(text: str, separator: str) -> Cells:
    lines = io.StringIO(text, newline="")
    return next(csv.reader(lines, delimiter=separator, skipinitialspace=True))


def file_edits(feed: Feed, versions: _Versions, linked: LinkedTrips) -> dict[str, Edit]:
    if not versions:
        return {}
    services = _new_services(feed, versions)
    periods = feed.rows("frequencies.txt", "trip_id", only=versions, optional=True)
    headways = {row["trip_id"] for row in periods}
    vehicles = {each.run.vehicle for of_trip in versions.values() for each in of_trip if each.run}
    worked = feed.rows("trips.txt", "trip_id", only=vehicles - {""}) if any(vehicles) else ()
    blocks = {row["trip_id"]: row["block_id"] for row in worked}
    credits = feed.rows("attributions.txt", optional=True, is_kept=False)
    removed = set(removed_trips(versions))
    uncredited = {row["attribution_id"] for row in credits if row["trip_id"] in removed} - {""}
    changes: dict[str, Callable[[Row], _Changed]] = {
        "trips.txt": partial(_trip, versions, services, headways, blocks, feed.has("shapes.txt")),
        "stop_times.txt": partial(_stop_time, versions, _new_times(feed, versions)),
        "frequencies.txt": partial(_period, versions),
        "attributions.txt": partial(_attribution, versions),
        "transfers.txt": lambda row: (linked.rows(row), []),
    }
    edits = {file: Edit(versions, change) for file, change in changes.items() if feed.has(file)}
    if feed.has(file := "translations.txt"):
        edits[file] = Edit({*versions, *uncredited}, partial(_translation, versions, uncredited))
    added = zip(_CALENDARS, _calendar_rows(feed, services), strict=True)
    return edits | {file: Edit(added=tuple(rows)) for file, rows in added if rows}


def _new_services(feed: Feed, versions: _Versions) -> dict[Days, str]:
    names = NewIds(
        row["service_id"]
        for file in (*_CALENDARS, "trips.txt")
        for row in feed.rows(file, "service_id", optional=True, is_kept=False)
    )
    services: dict[Days, str] = {}
    for version in (version for of_trip in versions.values() for version in of_trip):
        if version.days and version.days not in services:
            is_planned = version.run or version.without
            services[version.days] = names.new("", "plan" if is_planned else "other-days")
    return services


def _calendar_rows(
    feed: Feed, services: Mapping[Days, str]
) -> tuple[list[dict[str, str]], list[dict[str, str]]]:
    """Each service as the weekdays that it mostly runs, and the dates that differ."""
    weeks, exceptions = [], []
    for days, service in services.items():
        span = range(min(each[0] for each in days), max(each[-1] for each in days) + 1)
        runs: Counter[int] = Counter()
        for each in days:
            runs[each[0] % 7] += len(each)
        usual = [
            weekly
            for weekly in (span[at::7] for at in range(7) if feed.has("calendar.txt"))
            if weekly and 2 * runs[weekly[0] % 7] > len(weekly)
        ]
        if usual:
            names = {WEEKDAYS[date.fromordinal(weekly[0]).weekday()] for weekly in usual}
            week = {name: str(int(name in names)) for name in WEEKDAYS}
            period = {"start_date": _written(span[0]), "end_date": _written(span[-1])}
            weeks.append({"service_id": service, **week, **period})
        for day, kind in sorted(_exceptions(days, usual)):
            feed.count(1)
            row = {"service_id": service, "date": _written(day), "exception_type": kind}
            exceptions.append(row)
    return weeks, exceptions


def _exceptions(days: Days, usual: list[range]) -> Iterator[tuple[int, str]]:
    for each in days:
        if not any(each[0] in weekly for weekly in usual):
            yield from ((day, _ADDED) for day in each)
    for weekly in usual:
        due = weekly.start
        for each in sorted((each for each in days if each[0] in weekly), key=lambda each: each[0]):
            yield from ((day, _REMOVED) for day in range(due, each[0], 7))
            due = each[-1] + 7
        yield from ((day, _REMOVED) for day in range(due, weekly.stop, 7))


def _written(day: int) -> str:
    return date.fromordinal(day).isoformat().replace("-", "")


def _trip(
    versions: _Versions,
    services: Mapping[Days, str],
    headways: set[str],
    blocks: Mapping[str, str],
    has_shapes: bool,
    row: Row,
) -> _Changed:
    rows = []
    for version in versions[row["trip_id"]]:
        changed = {"service_id": services[version.days]} if version.days else {}
        if version.run and version.is_added:
            changed |= {"block_id": blocks.get(version.run.vehicle, ""), _TRAIN_NUMBER: ""}
        # A block under headways is no single vehicle, and another day's is another vehicle.
        elif version.run and row["trip_id"] in headways:
            changed["block_id"] = ""
        if version.joins_day_before:
            changed["block_id"] = ""
        if version.id != row["trip_id"] and not has_shapes:
            changed["shape_id"] = ""
        rows.append(_renamed(row, version, **changed))
    return rows, []


def _new_times(feed: Feed, versions: _Versions) -> dict[str, dict[int, list[dict[str, str]]]]:
    """For each version that is retimed, its cells by stop_sequence, which faulty feeds repeat."""
    rows = grouped(feed.rows("stop_times.txt", "trip_id", only=versions), lambda r: r["trip_id"])
    times: dict[str, dict[int, list[dict[str, str]]]] = defaultdict(lambda: defaultdict(list))
    for trip, written in rows.items():
        written.sort(key=stop_sequence)
        for version in (each for each in versions[trip] if each.run):
            for row, planned in zip(written, new_times(written, version), strict=True):
                given = zip(_TIMES, planned, strict=True)
                cells = {column: format_time(time) for column, time in given if time is not None}
                times[version.id][stop_sequence(row)].append(cells)
    return dict(times)


def _stop_time(
    versions: _Versions, times: Mapping[str, Mapping[int, list[dict[str, str]]]], row: Row
) -> _Changed:
    rows = [
        _renamed(
            row, version, **(times[version.id][stop_sequence(row)].pop(0) if version.run else {})
        )
        for version in versions[row["trip_id"]]
    ]
    return rows[:1], rows[1:]


def _period(versions: _Versions, row: Row) -> _Changed:
    """The period is cut around the starts that become trips of their own."""
    starts, rows = period_starts(row), []
    for version in versions[row["trip_id"]]:
        for is_lost, group in () if version.run else groupby(starts, version.without.__contains__):
            kept = list(group)
            changed = {"start_time": format_time(kept[0])} if kept[0] != starts[0] else {}
            if len(kept) < len(starts):
                end = starts.stop if kept[-1] == starts[-1] else kept[-1] + 1
                changed["end_time"] = format_time(end)
            rows += [] if is_lost else [_renamed(row, version, **changed)]
    return rows, []


def _translation(versions: _Versions, uncredited: set[str], row: Row) -> _Changed:
    table, record = row["table_name"], row["record_id"]
    if table not in ("trips", "stop_times") or record not in versions:
        return [row.cells()] * (table != "attributions" or record not in uncredited), []
    is_number = row["field_name"] == _TRAIN_NUMBER
    kept = (each.id for each in versions[record] if not (is_number and each.is_added))
    return [row.cells() if each == record else row.cells(record_id=each) for each in kept], []


def _attribution(versions: _Versions, row: Row) -> _Changed:
    trip, own = row["trip_id"], row["attribution_id"]
    rows = [
        row.cells(trip_id=each.id, attribution_id=own and f"{own}-{each.id}")
        if each.id != trip
        else row.cells()
        for each in versions[trip]
    ]
    return rows, []


def _renamed(row: Row, version: Version, **changed: str) -> Cells:
    return row.cells(**changed, **({} if version.id == row["trip_id"] else {"trip_id": version.id}))
