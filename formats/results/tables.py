"""A result's tables, and their CSV files. The transfers and the timetable can be imported again."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, fields
from functools import cache
from typing import Any, NamedTuple

from formats.sheets.delimited import write_csv
from schemas.clock import format_time
from schemas.request import Model
from schemas.result import (
    Connection,
    LatestDepartures,
    PlannedStop,
    PlannedTrain,
    Result,
    TransferOutcome,
)

SHIFT_COPY = "exported_shift_s"

_NEED_TIMES = ("slack_s", "connected_now")
_STOP_COLUMNS = ("line", "direction", "sequence", "station", "arrival", "departure")
_CHANGE_COLUMNS = ("today_arrival", "today_departure", "shift_s", "hold_s")
_SERVICE_COLUMNS = ("runs", "listed_departure")
_LATEST_COLUMNS = ("origin", "destination", "today", "plan", "later_s")


class Clock(int):
    """A cell that is a time of day, in seconds. Each format has its own way to write it."""


class ResultTable(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[Any]]


def transfers_table(result: Result) -> ResultTable:
    absent = _NEED_TIMES if result.timetable is None else ()
    columns = [column.name for column in fields(TransferOutcome) if column.name not in absent]
    return ResultTable(
        columns, ([getattr(row, each) for each in columns] for row in result.transfers)
    )


def timetable_table(result: Result, *, with_runs: bool) -> ResultTable:
    """A copy of each shift tells later whether a planner changed the shift or the times."""
    trains = result.timetable or ()
    header = [*_STOP_COLUMNS, *_CHANGE_COLUMNS, SHIFT_COPY]
    header += _SERVICE_COLUMNS if any(at.extra for at in trains) else _SERVICE_COLUMNS[:with_runs]
    rows = (
        _stop_row(train, sequence, stop)[: len(header)]
        for train in trains
        for sequence, stop in enumerate(train.stops, 1)
    )
    return ResultTable(header, rows)


def _stop_row(train: PlannedTrain, sequence: int, stop: PlannedStop) -> Sequence[Any]:
    """A train has times only where it runs, so that no reader takes it for one that does."""
    listed, blank = (Clock(stop.today_arrival), Clock(stop.today_departure)), (None, None)
    return (
        *(train.line, train.direction, sequence, stop.station),
        *((Clock(stop.arrival), Clock(stop.departure)) if train.runs else blank),
        *(blank if train.extra else listed),
        *((stop.shift_s, stop.hold_s, stop.shift_s) if train.runs else (None, None, None)),
        "yes" if train.runs else "no",
        listed[1] if train.extra else None,
    )


def waits(result: Result) -> list[Connection]:
    """As controllers look them up: by the station where the train waits, then by time."""
    return sorted(result.connections or (), key=lambda each: (each.to_station, each.departure))


def connections_csv(result: Result) -> bytes:
    columns = [column.name for column in fields(Connection)]
    rows = (
        (
            asdict(each)
            | {"arrival": format_time(each.arrival), "departure": format_time(each.departure)}
        )
        for each in waits(result)
    )
    # Even demand counts no people.
    is_even = result.journeys and result.journeys.even_demand
    header = ["score" if is_even and name == "riders" else name for name in columns]
    return write_csv(header, ([*row.values()] for row in rows))


def transfers_csv(result: Result) -> bytes:
    return write_csv(*transfers_table(result))


def timetable_csv(result: Result) -> bytes:
    header, rows = timetable_table(result, with_runs=not result.only_moves)
    if result.model is not Model.JOURNEYS and not result.is_check:
        # Programs rely on the columns that these results have always had.
        header = header[: header.index(SHIFT_COPY)]
        rows = (row[: len(header)] for row in rows)
    written = ([format_time(at) if isinstance(at, Clock) else at for at in row] for row in rows)
    return write_csv(header, written)


def latest_csv(result: Result) -> Iterator[bytes]:
    """An origin at a time. There can be millions of pairs, so no cell is spelled twice."""
    yield write_csv(_LATEST_COLUMNS, ())
    latest = result.latest_departures or LatestDepartures((), (), ())
    names = [write_csv((), [[name]]).decode("utf-8-sig").strip("\r\n") for name in latest.stations]
    for origin, today, plan in zip(names, latest.today, latest.plan, strict=True):
        times = cache(_latest_cells)
        rows = (
            f"{origin},{destination},{times(before, after)}\r\n"
            for destination, before, after in zip(names, today, plan, strict=True)
            if destination != origin
        )
        yield "".join(rows).encode()


def _latest_cells(today: int | None, plan: int | None) -> str:
    later_s = "" if today is None or plan is None else str(plan - today)
    return ",".join([*("" if at is None else format_time(at) for at in (today, plan)), later_s])
