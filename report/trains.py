"""The picture: a row for each train, with a mark wherever riders leave it to change."""

from collections import defaultdict
from collections.abc import Sequence
from math import fsum, sqrt
from statistics import median
from typing import NamedTuple

from report.axes import Scale, Tick, clock_ticks
from report.wording import natural
from schemas.clock import HOUR_S, format_minute
from schemas.result import OrderedCall, PlannedTrain, Result, TransferOutcome

_MOST_TICKS = 7
_EARLIEST_SHOWN_S = 3 * HOUR_S

Train = tuple[str, str]


class Mark:
    def __init__(self, at: float, rows: list[TransferOutcome], busiest: float) -> None:
        missed, total = [row for row in rows if not row.connected], _passengers(rows)
        self.at, self.station, self.missed = at, rows[0].station, _passengers(missed)
        self.connected = total - self.missed
        self.outcome = "missed" if len(missed) == len(rows) else "partly" if missed else "made"
        self.size = round(sqrt(total / busiest), 2)
        """From 0 to 1, so that area follows passengers."""


class ChartRow(NamedTuple):
    line: str
    direction: str
    run: tuple[float, float]
    today: tuple[float, float] | None
    marks: list[Mark]
    connected: float
    total: float
    ended: str = ""
    """When a train ended its run, if that was before the picture begins."""
    idle: str = ""
    """Why it has no run in the plan."""

    @property
    def worst(self) -> Mark | None:
        missed = (mark for mark in self.marks if mark.missed)
        return max(missed, key=lambda mark: mark.missed, default=None)


class Chart(NamedTuple):
    rows: list[ChartRow]
    ticks: list[Tick]


def chart_trains(result: Result) -> Chart:
    feeding = _Feeding(result.transfers)
    if result.timetable:
        shown = [each for each in result.timetable if each.runs or not each.extra]
        return _over_time(shown or result.timetable, feeding, clip=result.order is None)
    return _in_calling_order(result.order or (), feeding)


class _Feeding(defaultdict[Train, dict[str, list[TransferOutcome]]]):
    """The transfers from each train, by station."""

    def __init__(self, transfers: Sequence[TransferOutcome]) -> None:
        super().__init__(dict)
        for row in transfers:
            self[row.from_line, row.from_direction].setdefault(row.station, []).append(row)
        calls = (rows for stations in self.values() for rows in stations.values())
        self._busiest = max(map(_passengers, calls), default=0) or 1

    def row(self, train: Train, places: dict[str, float], run: tuple[float, float]) -> ChartRow:
        rows = [row for at_station in self[train].values() for row in at_station]
        marks = [Mark(places[at], leaving, self._busiest) for at, leaving in self[train].items()]
        made = _passengers([row for row in rows if row.connected])
        # Small marks are drawn last, so that large ones do not hide them.
        marks.sort(key=lambda mark: -mark.size)
        return ChartRow(*train, run, None, marks, made, _passengers(rows))


def _over_time(timetable: Sequence[PlannedTrain], feeding: _Feeding, clip: bool) -> Chart:
    starts = [min(each.stops[0].arrival, each.stops[0].today_arrival) for each in timetable]
    ends = [max(each.stops[-1].arrival, each.stops[-1].today_arrival) for each in timetable]
    # A line that closes at noon would squeeze the night into a corner.
    earliest = median(starts) - _EARLIEST_SHOWN_S if clip else 0
    scale = Scale(min(start for start in starts if start >= earliest), max(ends))
    rows = []
    for train in timetable:
        first, last = train.stops[0], train.stops[-1]
        places = {stop.station: scale.percent(stop.arrival) for stop in train.stops}
        run = scale.percent(first.departure), scale.percent(last.arrival)
        today = scale.percent(first.today_departure), scale.percent(last.today_arrival)
        row = feeding.row((train.line, train.direction), places, run)
        if not train.runs:
            rows.append(row._replace(marks=[], idle="not added" if train.extra else "cancelled"))
        elif last.arrival < scale.low:
            rows.append(row._replace(marks=[], ended=format_minute(last.arrival)))
        else:
            rows.append(row._replace(today=today if train.is_moved else None))
    return Chart(rows, clock_ticks(scale, _MOST_TICKS))


def _in_calling_order(order: Sequence[OrderedCall], feeding: _Feeding) -> Chart:
    calls: dict[Train, dict[str, int]] = defaultdict(dict)
    for each in order:
        calls[each.line, each.direction][each.station] = each.call
    scale = Scale(-0.5, max((len(feeding[train]) for train in calls), default=0) - 0.5)
    rows = []
    for train in sorted(calls, key=lambda train: [natural(part) for part in train]):
        if stations := sorted(feeding[train], key=calls[train].__getitem__):
            places = {station: scale.percent(nth) for nth, station in enumerate(stations)}
            rows.append(feeding.row(train, places, (0, scale.percent(len(stations) - 0.5))))
    return Chart(rows, [])


def _passengers(rows: list[TransferOutcome]) -> float:
    return fsum(row.passengers for row in rows)
