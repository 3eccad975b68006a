"""The dual bound together with its slots, which get fewer and finer as the bound falls."""

from collections.abc import Iterator

import numpy as np

from schemas.arrays import Flags, Ints, expand, group_starts
from solver.problem import Problem
from solver.timetable.dual import PairDual, TimeSlots, descend
from solver.timetable.pairs import grid_of, pairs_of, strides_of

# Gains are scaled up to about this sum, so that they can be shared out in small fractions.
_SCALED_TOTAL = 2**50
_FIRST_SLOTS = 64
_MOST_MOVED = 8_000_000
_MOVED_PER_S = 5_000_000


class Relaxation:
    def __init__(self, problem: Problem) -> None:
        self.grid_s = grid_of(problem)
        self.pairs = pairs = pairs_of(problem, self.grid_s)
        self._stride = strides_of(problem, self.grid_s)
        self._sure_gain = problem.sure_gain
        self._scale = _SCALED_TOTAL // int(problem.links["gain"].sum())
        self._scaled_pairs = pairs.but(gain=pairs.gain * self._scale)
        count = len(problem.train)
        self._event_at_end = np.stack((pairs.first, pairs.second), axis=1).ravel()
        ends = len(self._event_at_end)
        self.slots = TimeSlots(
            start=np.arange(count + 1),
            since=problem.earliest // self.grid_s,
            until=problem.latest // self.grid_s,
            is_open=np.ones(count, np.bool_),
        )
        self._dual = PairDual(
            ends_start=group_starts(self._event_at_end, count),
            ends=np.argsort(self._event_at_end, kind="stable"),
            moved_start=np.arange(ends + 1),
            moved=np.zeros(ends, np.int64),
            is_drained=np.zeros(ends, np.bool_),
            pair_top=np.maximum.reduceat(self._scaled_pairs.gain, pairs.start[:-1]),
            event_top=np.zeros(count, np.int64),
        )
        self.split(int(np.clip(_MOST_MOVED // 4 // ends, 2, _FIRST_SLOTS)))

    @property
    def is_exact(self) -> bool:
        """Every open slot is a single time."""
        return bool((self.slots.since == self.slots.until)[self.slots.is_open].all())

    @property
    def has_room(self) -> bool:
        return 2 * len(self._dual.moved) <= _MOST_MOVED

    @property
    def split_s(self) -> float:
        """About the longest that a `split` takes. Nothing can interrupt one."""
        return len(self._dual.moved) / _MOVED_PER_S

    @property
    def table_cells(self) -> int:
        sizes = np.diff(self.slots.start)
        return int(sizes[self.pairs.first] @ sizes[self.pairs.second])

    def tables(self) -> Iterator[tuple[int, int, Ints]]:
        """Each pair's events, and its best gain for every two of their slots; -1 breaks a rule."""
        slots, pairs = self.slots, self.pairs
        for pair, (first, second) in enumerate(zip(pairs.first, pairs.second, strict=True)):
            rows, columns = (slice(*slots.start[event : event + 2]) for event in (first, second))
            least = slots.since[columns] - slots.until[rows, None]
            most = slots.until[columns] - slots.since[rows, None]
            table = np.full(least.shape, -1)
            for piece in range(*pairs.start[pair : pair + 2]):
                within_reach = (least <= pairs.until[piece]) & (most >= pairs.since[piece])
                np.maximum(table, pairs.gain[piece], out=table, where=within_reach)
            yield int(first), int(second), table

    def descend(self, best_gain: int, halt: Flags) -> float:
        """A bound on the plans that beat `best_gain`; round it down to use it."""
        wanted = (best_gain + 1 - self._sure_gain) * self._scale
        bound = descend(self._scaled_pairs, self.slots, self._dual, wanted, halt)
        # Python divides whole numbers to the nearest float, so the result never drops a unit.
        return (self._sure_gain * self._scale + bound) / self._scale

    def split(self, most_parts: int) -> None:
        """Drop the closed slots and cut the others into parts, which inherit what was moved."""
        slots, dual = self.slots, self._dual
        stride = np.repeat(self._stride, np.diff(slots.start))
        width = (slots.until - slots.since) // stride + 1
        parts = np.minimum(most_parts, width) * slots.is_open
        parent, nth = expand(parts)
        start = np.append(0, np.cumsum(parts))[slots.start]
        since, stride, width, parts = (each[parent] for each in (slots.since, stride, width, parts))
        self.slots = TimeSlots(
            start=start,
            since=since + stride * (width * nth // parts),
            until=since + stride * (width * (nth + 1) // parts - 1),
            is_open=np.ones(len(parent), np.bool_),
        )
        sizes = np.diff(start)[self._event_at_end]
        end, nth = expand(sizes)
        old_offset = dual.moved_start[:-1] - slots.start[self._event_at_end]
        self._dual = dual.but(
            moved_start=np.append(0, np.cumsum(sizes)),
            moved=dual.moved[old_offset[end] + parent[start[self._event_at_end][end] + nth]],
            is_drained=np.zeros_like(dual.is_drained),
        )
