"""A result's tables as CSV. Both can be imported again."""

from dataclasses import fields

from formats.tables.delimited import write_csv
from schemas.clock import format_time
from schemas.result import Result, TransferOutcome

_NEED_TIMES = ("slack_s", "connected_now")
_STOP_COLUMNS = ("line", "direction", "sequence", "station", "arrival", "departure")
_CHANGE_COLUMNS = ("today_arrival", "today_departure", "shift_s", "hold_s")


def transfers_csv(result: Result) -> bytes:
    absent = _NEED_TIMES if result.timetable is None else ()
    columns = [column.name for column in fields(TransferOutcome) if column.name not in absent]
    return write_csv(
        columns, ([getattr(row, each) for each in columns] for row in result.transfers)
    )


def timetable_csv(result: Result) -> bytes:
    rows = (
        (
            *(train.line, train.direction, sequence, stop.station),
            *map(
                format_time,
                (stop.arrival, stop.departure, stop.today_arrival, stop.today_departure),
            ),
            *(stop.shift_s, stop.hold_s),
        )
        for train in result.timetable or ()
        for sequence, stop in enumerate(train.stops, 1)
    )
    return write_csv((*_STOP_COLUMNS, *_CHANGE_COLUMNS), rows)
