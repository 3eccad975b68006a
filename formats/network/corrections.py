"""A planner's corrections to the interchanges, laid over what the files say."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from formats.network.groups import grouped
from formats.network.runs import Change, ChangeWalk, NearPair, Run, Source, Stop, Timetable


class Side(NamedTuple):
    """One end of a change. None stands for any."""

    station: str | None
    line: str | None = None
    platform: str | None = None

    def fits(self, run: Run, stop: Stop) -> bool:
        is_there = self.platform is None or self.platform in (stop.track, stop.platform)
        return is_there and self.line in (None, run.line)


class Correction(NamedTuple):
    """One way of a row. With neither a walk nor a ban, it only allows the change."""

    start: Side
    end: Side
    seconds: int | None
    forbidden: bool
    table: int
    """Later tables win."""

    @property
    def detail(self) -> int:
        return sum(field is not None for side in (self.start, self.end) for field in side[1:])

    @property
    def rank(self) -> tuple[int, bool, int, bool, int]:
        """As a request ranks its walks: the most detailed, and among equals the longest."""
        return self.table, bool(self.start.station), self.detail, self.forbidden, self.seconds or 0


_ByStations = dict[tuple[str | None, str | None], list[Correction]]


def corrected(timetable: Timetable, corrections: Sequence[Correction]) -> Timetable:
    if not corrections:
        return timetable
    ranked = sorted(corrections, key=lambda each: each.rank, reverse=True)
    between = grouped(ranked, lambda each: (each.start.station, each.end.station))
    neighbours = defaultdict(set, {at: set(near) for at, near in timetable.neighbours.items()})
    settled: set[frozenset[str]] = set()
    closed: list[tuple[str, str]] = []
    for (station, other), rows in between.items():
        if station and other and station != other:
            # Best first, down to the first that covers every change.
            general = next((at for at, row in enumerate(rows) if not row.detail), len(rows))
            if any(not row.forbidden for row in rows[: general + 1]):
                neighbours[station].add(other)
                settled.add(frozenset((station, other)))
            elif general < len(rows):
                neighbours[station].discard(other)
                settled.add(frozenset((station, other)))
                closed.append((station, other))

    near = [pair for pair in timetable.near if frozenset(pair[:2]) not in settled]
    metres = {frozenset(pair[:2]): pair.metres for pair in timetable.near}
    for ends in closed:
        if ends[0] < ends[1] and ends[0] not in neighbours[ends[1]]:
            near.append(NearPair(*ends, metres.get(frozenset(ends)), Source.TABLE))
    walk = partial(_walk, timetable, dict(between))
    return replace(timetable, neighbours=dict(neighbours), near=near, walk=walk)


def _walk(timetable: Timetable, between: _ByStations, change: Change) -> ChangeWalk:
    start, end, given = change.start, change.end, timetable.walk(change)
    own = between.get((start.station, end.station), [])
    near = timetable.neighbours.get(start.station, ())
    is_linked = change.is_in_one_station or end.station in near
    fitting = [
        row
        for row in (*own, *between.get((None, None), ()))
        if row.start.fits(change.feeder, start) and row.end.fits(change.receiver, end)
    ]
    if not fitting:
        # A row that links two stations for some lines does not link them for the others.
        is_for_others = not is_linked and any(not row.forbidden for row in own)
        return ChangeWalk(None, True, Source.TABLE, given.metres) if is_for_others else given
    row = max(fitting, key=lambda each: each.rank)
    if row.seconds is None and not row.forbidden:
        return ChangeWalk(given.seconds, False, Source.TABLE, given.metres)
    return ChangeWalk(
        None if row.forbidden else row.seconds, row.forbidden, Source.TABLE, given.metres
    )
