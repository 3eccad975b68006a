"""Rows for the same pair, period and day: parts of one count, or counts of several nights?

Adding up the second kind makes the riders several times too many. So they are added only if a
header or the user says that they are parts, or if it makes little difference.
"""

from array import array
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from formats.sheets.cells import CellError, read_label
from formats.sheets.day_types import days_of_week
from formats.sheets.source import Sheet
from formats.trips.days import read_dates
from formats.trips.decline import Vector
from formats.trips.headers import is_all_kinds
from formats.trips.shapes import Shape
from schemas.faults import BadInputError, Fault
from schemas.messages import Message, Notes

Key = tuple[int, int, int, int]

# How many times larger the repeats may make the riders: unremarked, and with only a warning.
_HARMLESS, _MOST_UNASKED = 1.25, 2.01
_MOST_WATCHED, _MOST_VALUES = 100_000, 100
_PART_BITS = 24
_KEY_WEIGHTS = np.array([1, 100_003, 100_003**2, 100_003**3])


class _Column(NamedTuple):
    place: Message
    header: str


class Repeats:
    def __init__(self) -> None:
        self._parts = array("i")
        """For each count: how many of its summed cells are totals, and then a hash of them."""
        self._differing: dict[_Column, dict[Any, None]] = {}
        """The unknown columns in which repeated rows differ, with some of their values."""
        self._summed: dict[str, None] = {}
        self._is_waived = False

    def watcher(self, sheet: Sheet, shape: Shape) -> Callable[[Key, list[Any]], None]:
        """To be called with each of the sheet's counts and its row."""
        summed, parts = shape.summed, self._parts
        self._summed |= dict.fromkeys(str(shape.header[at]) for at in summed)
        self._is_waived |= shape.ignores
        unknown = {
            at: self._differing.setdefault(
                _Column(sheet.place(shape.top, at), str(shape.header[at] or "")), {}
            )
            for at in shape.unknown
        }
        firsts: dict[tuple[Key, int], list[Any]] = {}

        def watch(key: Key, cells: list[Any]) -> None:
            parts.append(part := _part(*(cells[at] for at in summed)) if summed else 0)
            if not unknown:
                return
            if (first := firsts.get((key, part))) is None:
                if len(firsts) < _MOST_WATCHED:
                    firsts[key, part] = cells
                return
            for at, values in unknown.items():
                if len(values) < _MOST_VALUES and cells[at] != first[at]:
                    values[first[at]] = values[cells[at]] = None

        return watch

    def without_parts_of_totals(self, keys: NDArray[np.intp], riders: Vector) -> Vector:
        """Beside a row for all tickets, those for each ticket count for nothing."""
        totals = np.array(self._parts) >> _PART_BITS
        if not totals.any():
            return riders
        same = _numbered(keys @ _KEY_WEIGHTS)
        return np.where(totals == _largest(same, totals)[same], riders, 0)

    def check(
        self, keys: NDArray[np.intp], riders: Vector, table: str, has_days: bool, notes: Notes
    ) -> None:
        """`has_days`: the user has said how many days the counts add up."""
        same = _numbered(keys @ _KEY_WEIGHTS)
        if self._summed:
            notes.add("trips_parts_added", file=table, headers=[*self._summed])
            if _holds_its_total(same, riders):
                notes.add("trips_parts_hold_total", file=table, headers=[*self._summed])
            same = _numbered(same << 32 | np.array(self._parts))
        times = float(riders.sum() / _largest(same, riders).sum())
        # The column with the fewest values is likelier to sort the rows than to measure them.
        telling = sorted(
            ((column, values) for column, values in self._differing.items() if values),
            key=lambda each: len(each[1]),
        )
        asked = [
            _question(column, [*values], times)
            for column, values in telling
            if column.header and (times > _HARMLESS or _likely_field([*values]) == "date")
        ]
        if has_days or not (asked or times > _HARMLESS):
            return
        if asked:
            raise BadInputError(Fault(each, input="columns") for each in asked)
        repeated = Message("trips_repeated", file=table, times=times)
        if times > _MOST_UNASKED and not self._is_waived:
            question = Message("trips_repeated_unexplained", repeated=repeated)
            raise BadInputError([Fault(question, input="trips_total_days")])
        notes.add("trips_repeats_added", repeated=repeated)


@lru_cache(maxsize=2**12)
def _part(*cells: Any) -> int:
    return sum(map(is_all_kinds, cells)) % 64 << _PART_BITS | crc32(repr(cells).encode()) >> 8


def _numbered(values: NDArray[np.intp]) -> NDArray[np.intp]:
    return np.unique(values, return_inverse=True)[1]


def _largest(groups: NDArray[np.intp], values: NDArray[Any]) -> Vector:
    largest = np.zeros(groups.max() + 1)
    np.maximum.at(largest, groups, values)
    return largest


def _holds_its_total(same: NDArray[np.intp], riders: Vector) -> bool:
    """Under a word that is not known: nearly always, one of three or more is the others' sum."""
    sums, rows = np.bincount(same, riders), np.bincount(same, riders > 0)
    is_doubled = (rows > 2) & np.isclose(sums, 2 * _largest(same, riders), rtol=0.005)
    return bool(sums[is_doubled].sum() > 0.9 * sums.sum())


def _question(column: _Column, values: list[Any], times: float) -> Message:
    labels = [*filter(None, map(read_label, values))]
    facts = {"header": column.header, "values": labels, "field": _likely_field(values)}
    return Message("trips_told_apart", place=column.place, times=times, **facts)


def _likely_field(values: list[Any]) -> str | None:
    """Only to word the question."""
    labels = [read_label(each) or "" for each in values]
    if not any(map(str.isdigit, labels)) or all(len(each) == len("20250813") for each in labels):
        with suppress(CellError):
            return "date" if all(map(read_dates, values)) else None
    return "day_type" if all(map(days_of_week, labels)) else None
