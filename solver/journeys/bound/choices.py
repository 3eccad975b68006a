"""The riders in groups that choose alike, whatever the plan.

A pair takes the latest of its *options*: a start, and a path on from it. Pairs form a group if
their options need the same and come in the same order of time.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats, Ints
from solver.journeys.bound.paths import SURE_PATH, Path, PathFinder
from solver.journeys.routing.bits import unpacked
from solver.journeys.scoring.model import JourneysModel
from solver.journeys.scoring.roster import Roster
from solver.moments import is_idle


class Option(NamedTuple):
    event: int
    """The one that shifts its start."""
    path: Path


class Group(NamedTuple):
    options: tuple[Option, ...]
    is_promised: bool
    """A plan must leave it an option."""
    leads: tuple[int | None, ...]
    """For each two options: how much later the first starts today, or None if it always does."""


Members = list[tuple[tuple[int, ...], Floats]]
"""For each origin: when its options start today, and its passengers by block."""


class Choices:
    def __init__(self, model: JourneysModel, roster: Roster) -> None:
        self._model, self.finder = model, PathFinder(roster, model.budget)
        self._runs = np.append(~is_idle(roster.problem.latest), True)
        self.groups: dict[Group, Members] = defaultdict(list)

    def gather(self) -> Iterator[None]:
        """Yields after each short piece of work, so that the caller can give up."""
        reduced, evening = self._model.space.reduced, self._model.evening
        travels, columns = evening.riders.travels, []
        for destination in range(len(travels)):
            columns.append(self.finder.to(destination))
            yield
        paths = np.array(columns).T
        for origin, promised in enumerate(self._model.promised):
            has_riders = origin < len(travels)
            wanted = np.flatnonzero(travels[origin] if has_riders else promised >= 0)
            rows = slice(reduced.origin_row[origin] + 1, reduced.origin_row[origin + 1])
            starts, is_sure = reduced.starts[rows], unpacked(reduced.start_sure[rows])[:, wanted]
            onward = np.where(is_sure, SURE_PATH, paths[np.ix_(starts["node"], wanted)])
            onward *= self._runs[starts["event"], None]
            due = (promised[wanted] - reduced.opens).clip(min=1) * (promised[wanted] >= 0)
            kinds, kind = np.unique(np.vstack((due, onward)).T, axis=0, return_inverse=True)
            passengers = np.zeros((len(kinds), len(evening.riders.periods)))
            if has_riders:
                rows = slice(*evening.riders.row_start[origin : origin + 2])
                where = kind.reshape(-1, 1), evening.riders.block[rows]
                np.add.at(passengers, where, evening.riders.passengers[rows, wanted].T)
            for row, riders in zip(kinds, passengers, strict=True):
                self._add(starts, row[1:], int(row[0]), riders)
            yield

    def _add(self, starts: np.ndarray, onward: Ints, due: int, passengers: Floats) -> None:
        finder, kept = self.finder, list[tuple[int, Option]]()
        rows = zip(
            starts["leaves"].tolist(), starts["event"].tolist(), onward.tolist(), strict=True
        )
        for leaves, event, number in sorted((row for row in rows if row[2]), reverse=True):
            for rest in finder.known[number]:
                path = finder.extended((finder.fixed, event, due - leaves), rest) if due else rest
                if path is not None and not any(
                    self._is_later(time, other.event, leaves, event)
                    and finder.implies(path, other.path)
                    for time, other in kept
                ):
                    kept.append((leaves, Option(event, path)))
        leads = tuple(
            None if self._is_later(time, first.event, leaves, second.event) else time - leaves
            for (time, first), (leaves, second) in combinations(kept, 2)
        )
        group = Group(tuple(option for _, option in kept), due > 0, leads)
        self.groups[group].append((tuple(leaves for leaves, _ in kept), passengers))

    def _is_later(self, leaves: int, event: int, other_leaves: int, other_event: int) -> bool:
        return leaves + self.finder.lead[other_event][event] >= other_leaves
