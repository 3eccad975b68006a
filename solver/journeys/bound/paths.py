"""Every way to get from a node to a station, as the changes that it needs.

A *way* is the links of one journey, in order, without those that always hold. A way is dropped
where another needs no more. Where too many are left, two are replaced by what they have in
common, which can only raise a bound.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np

from solver.arrays import Ints
from solver.journeys.routing.bits import unpacked
from solver.journeys.scoring.model import JourneysModel
from solver.problem import NO_LIMIT

Arc = tuple[int, int, int]
"""A source, a target and a gap. The event after the last stands for the fixed trains."""
Way = tuple[Arc, ...]
Ways = tuple[Way, ...]

NO_WAY, SURE_WAY = 0, 1
MOST_WAYS = 12


class WayFinder:
    def __init__(self, model: JourneysModel) -> None:
        self._model, self._stakes = model, model.space.stakes
        self.lead: list[list[int]] = _least_leads(model).tolist()
        """In every plan, event b's shift passes event a's by at least `lead[a][b]`."""
        self.fixed = len(self.lead) - 1
        self.known: list[Ways] = [(), ((),)]
        self._number = {ways: nth for nth, ways in enumerate(self.known)}
        self._arcs = [*map(tuple, self._stakes.links[["source", "target", "gap"]].tolist())]
        self._edges: list[list[tuple[int, int]]] = [[] for _ in self._stakes.sure]
        for source, target, link in self._stakes.edges_out.arcs.tolist():
            self._edges[source].append((target, link))
        self._sure, self._at_stake = unpacked(self._stakes.sure), unpacked(self._stakes.at_stake)
        self._spare = model.budget - model.spent(model.problem.earliest)
        self._is_end = [*model.space.is_end.tolist(), 0]
        self._joined, self.implies = cache(self._join), cache(self._implies)
        self.extended = cache(self._extend)

    def to(self, destination: int) -> list[int]:
        """For each node, the number of its ways in `known`."""
        found: list[int] = self._sure[:, destination].astype(int).tolist()
        nodes, changed = np.flatnonzero(self._at_stake[:, destination]).tolist(), True
        while changed:
            changed = False
            for node in nodes:
                onward = tuple((found[to], link) for to, link in self._edges[node] if found[to])
                ways = self._joined(found[node], onward)
                found[node], changed = ways, changed or ways != found[node]
        return found

    def _join(self, had: int, onward: tuple[tuple[int, int], ...]) -> int:
        ways = list(self.known[had])
        for number, link in onward:
            for rest in self.known[number]:
                way = self.extended(self._arcs[link], rest) if link else rest
                if way is not None:
                    ways = self._with(ways, way)
        while len(ways) > MOST_WAYS:
            *ways, other, last = ways
            ways = self._with(ways, tuple(arc for arc in last if self.implies(other, (arc,))))
        found = tuple(sorted(ways, key=lambda way: (len(way), way)))
        if self._number.setdefault(found, len(self.known)) == len(self.known):
            self.known.append(found)
        return self._number[found]

    def _with(self, ways: Iterable[Way], new: Way) -> list[Way]:
        if any(self.implies(new, way) for way in ways):
            return list(ways)
        return [*(way for way in ways if not self.implies(way, new)), new]

    def _extend(self, first: Arc, rest: Way) -> Way | None:
        """None if no plan within the windows and the budget has this way."""
        way = rest if self.implies((), (first,)) else (first, *rest)
        lead, least = self.lead, {self.fixed: 0}
        for source, target, gap in way:
            for event in (source, target):
                least[event] = max(shift + lead[before][event] for before, shift in least.items())
            least[target] = max(least[target], least[source] + gap)
            if least[target] > -lead[target][self.fixed] or gap + lead[target][source] > 0:
                return None
        spent = sum((at - lead[self.fixed][k]) * self._is_end[k] for k, at in least.items())
        return way if spent <= self._spare else None

    def _implies(self, given: Way, asked: Way) -> bool:
        lead = self.lead
        return all(
            lead[source][target] >= gap
            or any(lead[source][a] + by + lead[b][target] >= gap for a, b, by in given)
            for source, target, gap in asked
        )


def _least_leads(model: JourneysModel) -> Ints:
    """Longest paths through the rules and the windows (Floyd-Warshall)."""
    problem, count = model.problem, len(model.problem.train)
    lead = np.full((count + 1, count + 1), -NO_LIMIT)
    np.fill_diagonal(lead, 0)
    np.maximum.at(lead, (problem.rules["source"], problem.rules["target"]), problem.rules["gap"])
    lead[count, :count], lead[:count, count] = problem.earliest, -problem.latest
    for via in range(count + 1):
        np.maximum(lead, lead[:, via, None] + lead[via], out=lead)
    return lead
