"""Finding a plan that keeps every journey, where the rules have broken some.

Local search sees no progress until all the changes of a journey hold at once. So each broken pair
is given a whole path, whose changes become rules. A pair that no longer fits starts afresh.
"""

from collections import Counter
from heapq import heappop, heappush
from itertools import count

import numpy as np
from numpy.random import Generator

from schemas.arrays import Flags, Ints
from solver.journeys.routing.bits import unpacked
from solver.journeys.scoring.model import JourneysModel
from solver.journeys.scoring.roster import Roster
from solver.problem import ARC

_MOST_PAIRS = 60
_PATHS_TRIED = 4
# What a path pays for a change that has been in a path that failed, in seconds missing.
_TOLL_S = 300

_Arc = tuple[int, int, int, int]


class Mender:
    def __init__(self, model: JourneysModel, budget: float, dice: Generator) -> None:
        self._model, self._budget, self._dice = model, budget, dice
        self._reduced, self._failed = model.space.reduced, Counter[_Arc]()

    def mended(self, plan: Ints, halt: Flags) -> Ints:
        """The plan on the way with the fewest pairs worse off."""
        model = self._model
        free = bound = model.roster_of(plan)
        self._score = model.score(plan)
        best, fewest = plan, int(self._score.worse.sum())
        for _ in range(_MOST_PAIRS):
            if halt[0] or not fewest:
                break
            pair = self._broken_pair()
            if not (found := self._keeping(bound, *pair) or self._keeping(free, *pair)):
                break
            bound, plan = found, found.within(self._budget, plan)
            if (worse := model.rescore(self._score, plan)) < fewest:
                best, fewest = plan, worse
        return best

    def _broken_pair(self) -> tuple[int, int, int]:
        """An origin, a destination, and the departure that is promised."""
        score, promises, dice = self._score, self._model.space.promises, self._dice
        origin = int(dice.choice(np.flatnonzero(score.worse)))
        first, end = self._reduced.origin_row[origin : origin + 2]
        rows = slice(*promises.start[origin : origin + 2])
        rungs = first + (score.leaves[first + 1 : end] >= promises.leaves[rows, None]).sum(axis=1)
        row, destination = dice.choice(
            np.argwhere(unpacked(promises.stations[rows] & ~score.reached[rungs]))
        )
        return origin, int(destination), int(promises.leaves[rows][row])

    def _keeping(self, roster: Roster, origin: int, destination: int, due: int) -> Roster | None:
        for _ in range(_PATHS_TRIED):
            if (path := self._path(roster, origin, destination, due)) is None:
                return None
            bound = self._model.bound_by(roster, np.array(path, ARC))
            if bound and bound.may_keep(self._budget):
                return bound
            self._failed.update(path)
        return None

    def _path(self, roster: Roster, origin: int, destination: int, due: int) -> list[_Arc] | None:
        """The one that the plan misses by least, roughly, of those that the windows allow."""
        reduced, shift, turn = self._reduced, self._score.shift, count()
        earliest, latest = (
            np.append(each, 0) for each in (roster.problem.earliest, roster.problem.latest)
        )
        fixed, word, bit = len(shift) - 1, destination // 64, np.uint64(1 << destination % 64)
        waiting: list[tuple[float, int, int | None, list[_Arc], int]] = []

        def follow(cost: float, path: list[_Arc], least: int, arc: _Arc, node: int | None) -> None:
            """The path leaves the train that it is on no less a shift than `least`."""
            source, target, gap, _ = arc
            least = least if path and path[-1][1] == source else earliest[source]
            if least + gap <= latest[target]:
                short_s = max(0, shift[source] + gap - shift[target])
                cost += (short_s + _TOLL_S * self._failed[arc]) * self._dice.random()
                least = max(least + gap, earliest[target])
                heappush(waiting, (cost, next(turn), node, [*path, arc], least))

        first, end = reduced.origin_row[origin : origin + 2]
        for _, event, _, leaves, node, row in reduced.starts[first + 1 : end].tolist():
            is_there = reduced.start_sure[row, word] & bit
            follow(0, [], 0, (fixed, event, due - leaves, 0), None if is_there else node)
        least_at: dict[int, int] = {}
        while waiting:
            cost, _, node, path, least = heappop(waiting)
            if node is None or reduced.sure[node, word] & bit:
                return path
            if not reduced.undecided[node, word] & bit or least >= least_at.get(node, np.inf):
                continue
            least_at[node], edges = least, reduced.edges_out
            for _, onward, link in edges.arcs[edges.start[node] : edges.start[node + 1]].tolist():
                if link:
                    source, target, gap, *_ = reduced.links[link].item()
                    follow(cost, path, least, (source, target, gap, 0), onward)
                else:
                    heappush(waiting, (cost, next(turn), onward, path, least))
        return None
