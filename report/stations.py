"""The connection table of each station: feeders down the side, receivers across the top."""

from collections import defaultdict
from collections.abc import Sequence
from math import ceil, fsum
from typing import NamedTuple

from report.wording import natural
from schemas.result import TransferOutcome

_MOST_COLUMNS = 8


class Heading(NamedTuple):
    line: str
    direction: str
    elsewhere: str = ""
    """The station where riders board, if it has another name."""


class Grid(NamedTuple):
    receivers: list[Heading]
    rows: list[tuple[Heading, list[list[TransferOutcome]]]]


class StationTable:
    def __init__(self, number: int, rows: list[TransferOutcome]) -> None:
        self.name, self.anchor = rows[0].station, f"station-{number}"
        self.lines = sorted({line for row in rows for line in (row.from_line, row.to_line)})
        self.names = sorted({self.name, *(row.to_station for row in rows)})
        """Its own, and those of the stations that riders walk to."""
        self.connected = fsum(row.passengers for row in rows if row.connected)
        self.total = fsum(row.passengers for row in rows)
        self.has_miss = not all(row.connected for row in rows)
        self.grids = _grids(rows)


def station_tables(transfers: Sequence[TransferOutcome]) -> list[StationTable]:
    """The busiest station first."""
    at_station = defaultdict(list)
    for row in transfers:
        at_station[row.station].append(row)
    tables = (StationTable(number, rows) for number, rows in enumerate(at_station.values()))
    return sorted(tables, key=lambda table: -table.total)


def _grids(rows: list[TransferOutcome]) -> list[Grid]:
    """Several where one would be too wide for a page."""
    cells: dict[Heading, dict[Heading, list[TransferOutcome]]] = defaultdict(dict)
    for row in rows:
        elsewhere = row.to_station if row.to_station != row.station else ""
        column = cells[Heading(row.to_line, row.to_direction, elsewhere)]
        column.setdefault(Heading(row.from_line, row.from_direction), []).append(row)
    columns = sorted(cells, key=_reading_order)
    width = ceil(len(columns) / ceil(len(columns) / _MOST_COLUMNS))
    grids = []
    for first in range(0, len(columns), width):
        receivers = columns[first : first + width]
        feeders = sorted({each for to in receivers for each in cells[to]}, key=_reading_order)
        body = [(feeder, [cells[to].get(feeder, []) for to in receivers]) for feeder in feeders]
        grids.append(Grid(receivers, body))
    return grids


def _reading_order(heading: Heading) -> list[list[tuple[int, str]]]:
    return [natural(part) for part in heading]
