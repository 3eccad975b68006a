"""A line's stations down the side of its diagram.

A line is a graph and an axis is straight, so the line is cut into strips: the trunk, and one
for each branch. A junction stands in each of its strips, and a ring's first station ends it too.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from statistics import fmean, median
from typing import NamedTuple

from schemas.request import Train

_USUAL_ROW_PX, _LEAST_ROW_PX, _MOST_ROW_PX, _GAP_PX, _EDGE_PX = 18, 14, 54, 34, 14
_LEAST_HEIGHT_PX = 320
# A train that passes stations without a stop is faster than one that calls, but not by this much.
_EXPRESS_SPEED = 2


class Strip(NamedTuple):
    stations: list[str]
    runs_s: list[int]
    """From each station to the next."""

    def reversed(self) -> "Strip":
        return Strip(self.stations[::-1], self.runs_s[::-1])


class AxisRow(NamedTuple):
    station: str
    strip: int
    y: int


class Axis:
    def __init__(self, trains: Iterable[Train]) -> None:
        trains = list(trains)
        patterns = {train.stations: train for train in trains}.values()
        longest_first = sorted(patterns, key=lambda train: -len(set(train.stations)))
        self.rows = _rows(_evened(_arranged(_strips(longest_first), longest_first), trains))
        self.height = self.rows[-1].y + _EDGE_PX
        self._rows_of: dict[str, list[AxisRow]] = defaultdict(list)
        for row in self.rows:
            self._rows_of[row.station].append(row)

    def row(self, station: str) -> AxisRow | None:
        return next(iter(self._rows_of.get(station, ())), None)

    def hop(self, start: str, end: str, after: AxisRow | None) -> tuple[AxisRow, AxisRow] | None:
        """The nearest two rows in one strip; among equals, those that go on from `after`."""
        rows = product(self._rows_of.get(start, ()), self._rows_of.get(end, ()))
        return min(
            ((one, other) for one, other in rows if one.strip == other.strip),
            key=lambda hop: (abs(hop[0].y - hop[1].y), hop[0] != after),
            default=None,
        )


def _hops(train: Train) -> Iterator[tuple[str, str, int]]:
    for stop, (start, end) in enumerate(pairwise(train.stations)):
        if start != end:
            yield start, end, max(1, train.arrivals[stop + 1] - train.departures[stop])


def _strips(trains: Sequence[Train]) -> list[Strip]:
    strips: list[Strip] = []
    seen: set[frozenset[str]] = set()
    for start, end, run_s in (hop for train in trains for hop in _hops(train)):
        if (link := frozenset((start, end))) not in seen:
            seen.add(link)
            if not any(_passes(strip, start, end, run_s) for strip in strips):
                _add(strips, Strip([start, end], [run_s]))
    linked = {station for link in seen for station in link}
    alone = dict.fromkeys(each.stations[0] for each in trains if each.stations[0] not in linked)
    return [*_merged(strips), *(Strip([station], []) for station in alone)]


def _passes(strip: Strip, start: str, end: str, run_s: int) -> bool:
    """The hop is an express's, along the strip; one that closes a ring is far too quick for it."""
    if start not in strip.stations or end not in strip.stations:
        return False
    ends = ([at for at, each in enumerate(strip.stations) if each == one] for one in (start, end))
    along_s = min(sum(strip.runs_s[min(pair) : max(pair)]) for pair in product(*ends))
    return along_s <= _EXPRESS_SPEED * run_s


def _add(strips: list[Strip], new: Strip) -> None:
    """Join it to the newest strip that ends where it does, which keeps its way up."""
    for position, old in reversed(list(enumerate(strips))):
        for piece in (new, new.reversed()):
            for upper, lower in ((old, piece), (piece, old)):
                if upper.stations[-1] == lower.stations[0]:
                    stations = upper.stations + lower.stations[1:]
                    strips[position] = Strip(stations, upper.runs_s + lower.runs_s)
                    return
    strips.append(new)


def _merged(strips: list[Strip]) -> list[Strip]:
    """A strip between two neighbours of another is no branch: the longest run skips its stops."""
    kept: list[Strip] = []
    for strip in strips:
        gaps = (
            (old, at, piece)
            for old in kept
            for piece in (strip, strip.reversed())
            for at, ends in enumerate(pairwise(old.stations))
            if ends == (piece.stations[0], piece.stations[-1])
        )
        if gap := next(gaps, None):
            old, at, piece = gap
            old.stations[at : at + 2], old.runs_s[at : at + 1] = piece.stations, piece.runs_s
        else:
            _add(kept, strip)
    return kept


def _arranged(strips: list[Strip], trains: Sequence[Train]) -> list[Strip]:
    """A train keeps its slope where it leaves the trunk, and its branch lies on that side."""
    placed = strips[:1]
    for strip in strips[1:]:
        downwards = {hop for each in placed for hop in pairwise(each.stations)}
        own = set(pairwise(strip.stations))
        agreement = sum(
            _slope(one, downwards) * _slope(other, own)
            for train in trains
            for before, after in pairwise(pairwise(train.stations))
            for one, other in ((before, after), (after, before))
        )
        branch = strip.reversed() if agreement < 0 else strip
        leads_in = any(branch.stations[-1] in each.stations for each in placed)
        placed.insert(0 if leads_in else len(placed), branch)
    return placed


def _slope(hop: tuple[str, str], downwards: set[tuple[str, str]]) -> int:
    return (hop in downwards) - (hop[::-1] in downwards)


def _evened(strips: list[Strip], trains: Sequence[Train]) -> list[Strip]:
    """With the mean over all trains, since one train's times are often rounded to the minute."""
    taken: dict[frozenset[str], list[int]] = defaultdict(list)
    for start, end, run_s in (hop for train in trains for hop in _hops(train)):
        taken[frozenset((start, end))].append(run_s)
    return [
        Strip(stations, [round(fmean(taken[frozenset(hop)])) for hop in pairwise(stations)])
        for stations, _ in strips
    ]


def _rows(strips: list[Strip]) -> list[AxisRow]:
    """Distance is running time, so that runs are straight, as far as the names leave room."""
    runs_s = [run_s for strip in strips for run_s in strip.runs_s] or [1]
    zoom = max(1, _LEAST_HEIGHT_PX / (_USUAL_ROW_PX * max(len(runs_s), 3)))
    px_per_s = _USUAL_ROW_PX / median(runs_s)
    rows, y = [], _EDGE_PX - _GAP_PX
    for number, strip in enumerate(strips):
        steps = (min(_MOST_ROW_PX, max(_LEAST_ROW_PX, px_per_s * each)) for each in strip.runs_s)
        for station, step in zip(
            strip.stations, (_GAP_PX, *(round(zoom * each) for each in steps)), strict=True
        ):
            y += step
            rows.append(AxisRow(station, number, y))
    return rows
