"""Every path from a node to a station, as the changes that it needs.

A *path* is the links of one journey, in order, without those that always hold. A path is dropped
where another needs no more. Where too many are left, two are replaced by what they have in
common, which can only raise a bound.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np

from schemas.arrays import Ints
from schemas.request import BUDGET_ROUNDING_S
from solver.journeys.routing.bits import unpacked
from solver.journeys.scoring.roster import Roster
from solver.problem import NO_LIMIT, Problem

Arc = tuple[int, int, int]
"""A source, a target and a gap. The event after the last stands for the fixed trains."""
Path = tuple[Arc, ...]
Paths = tuple[Path, ...]

NO_PATH, SURE_PATH = 0, 1
MOST_PATHS = 12


class PathFinder:
    def __init__(self, roster: Roster, budget: float) -> None:
        self._reduced = roster.space.reduced
        self.lead: list[list[int]] = _least_leads(roster.problem).tolist()
        """In every plan, event b's shift passes event a's by at least `lead[a][b]`."""
        self.fixed = len(self.lead) - 1
        self.known: list[Paths] = [(), ((),)]
        self._number = {paths: nth for nth, paths in enumerate(self.known)}
        self._arcs = [*map(tuple, self._reduced.links[["source", "target", "gap"]].tolist())]
        self._edges: list[list[tuple[int, int]]] = [[] for _ in self._reduced.sure]
        for source, target, link in self._reduced.edges_out.arcs.tolist():
            self._edges[source].append((target, link))
        self._sure, self._undecided = (
            unpacked(self._reduced.sure),
            unpacked(self._reduced.undecided),
        )
        self._spare = budget - roster.least_spent + BUDGET_ROUNDING_S
        self._cost = [*roster.sure_cost.tolist(), 0]
        self._joined, self.implies = cache(self._join), cache(self._implies)
        self.extended = cache(self._extend)

    def to(self, destination: int) -> list[int]:
        """For each node, the number of its paths in `known`."""
        found: list[int] = self._sure[:, destination].astype(int).tolist()
        nodes, changed = np.flatnonzero(self._undecided[:, destination]).tolist(), True
        while changed:
            changed = False
            for node in nodes:
                onward = tuple((found[to], link) for to, link in self._edges[node] if found[to])
                paths = self._joined(found[node], onward)
                found[node], changed = paths, changed or paths != found[node]
        return found

    def _join(self, had: int, onward: tuple[tuple[int, int], ...]) -> int:
        paths = list(self.known[had])
        for number, link in onward:
            for rest in self.known[number]:
                path = self.extended(self._arcs[link], rest) if link else rest
                if path is not None:
                    paths = self._with(paths, path)
        while len(paths) > MOST_PATHS:
            *paths, other, last = paths
            paths = self._with(paths, tuple(arc for arc in last if self.implies(other, (arc,))))
        found = tuple(sorted(paths, key=lambda path: (len(path), path)))
        if self._number.setdefault(found, len(self.known)) == len(self.known):
            self.known.append(found)
        return self._number[found]

    def _with(self, paths: Iterable[Path], new: Path) -> list[Path]:
        if any(self.implies(new, path) for path in paths):
            return list(paths)
        return [*(path for path in paths if not self.implies(path, new)), new]

    def _extend(self, first: Arc, rest: Path) -> Path | None:
        """None if no plan within the windows and the budget has this path."""
        path = rest if self.implies((), (first,)) else (first, *rest)
        lead, least = self.lead, {self.fixed: 0}
        for source, target, gap in path:
            for event in (source, target):
                least[event] = max(shift + lead[before][event] for before, shift in least.items())
            least[target] = max(least[target], least[source] + gap)
            if least[target] > -lead[target][self.fixed] or gap + lead[target][source] > 0:
                return None
        spent = sum((at - lead[self.fixed][k]) * self._cost[k] for k, at in least.items())
        return path if spent <= self._spare else None

    def _implies(self, given: Path, asked: Path) -> bool:
        lead = self.lead
        return all(
            lead[source][target] >= gap
            or any(lead[source][a] + by + lead[b][target] >= gap for a, b, by in given)
            for source, target, gap in asked
        )


def _least_leads(problem: Problem) -> Ints:
    """Longest paths through the rules and the windows (Floyd-Warshall)."""
    count = len(problem.train)
    lead = np.full((count + 1, count + 1), -NO_LIMIT)
    np.fill_diagonal(lead, 0)
    np.maximum.at(lead, (problem.rules["source"], problem.rules["target"]), problem.rules["gap"])
    lead[count, :count], lead[:count, count] = problem.earliest, -problem.latest
    for via in range(count + 1):
        np.maximum(lead, lead[:, via, None] + lead[via], out=lead)
    return lead
