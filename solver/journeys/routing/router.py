"""One timetable's journeys, found the plain way. Every figure of a result comes from here."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from schemas.arrays import Ints
from schemas.travel.hops import NONE, Hops
from solver.jit import kernel
from solver.journeys.routing.bits import Sets, lowest, without_lowest
from solver.journeys.routing.graph import as_timed, graph_of, reach


class Routes:
    def __init__(self, hops: Hops) -> None:
        self.hops, self.graph = hops, graph_of(hops, as_timed(hops))
        self.sets = reach(hops, self.graph, np.ones(len(self.graph.gap), np.bool_))
        boarded = self.graph.waits_for[np.argsort(-hops.leaves[self.graph.waits_for])]
        self.first_hop = _last_to_reach(boarded, hops.origin, self.sets, hops.station_count)
        """By origin and destination: the hop that the latest journey starts on, or NONE."""
        np.fill_diagonal(self.first_hop, NONE)
        self.latest = np.append(hops.leaves, NONE)[self.first_hop]

    def changes(self, origin: int, destination: int) -> list[tuple[int, int]]:
        """The feeders and receivers of the latest journey with the fewest changes.

        Each receiver is the last from its berth that still gets there.
        """
        hops, first = self.hops, int(self.first_hop[origin, destination])
        waiting, seen = deque([(first, list[tuple[int, int]]())]), set()
        while True:
            hop, made = waiting.popleft()
            while hop != NONE and hop not in seen and self._gets(hop, destination):
                if hops.may_alight[hop] and hops.station_of[hops.end[hop]] == destination:
                    return made
                seen.add(hop)
                waiting += [(on, [*made, (hop, on)]) for on in self._receivers(hop, destination)]
                hop = int(hops.onward[hop])

    def _receivers(self, hop: int, destination: int) -> Iterator[int]:
        graph, count = self.graph, len(self.hops.train)
        for wait in graph.edge_to[graph.edge_start[hop] : graph.edge_start[hop + 1]].tolist():
            if wait >= count and self._gets(wait, destination):
                while self._has_next(wait) and self._gets(wait + 1, destination):
                    wait += 1
                yield int(graph.waits_for[wait - count])

    def _has_next(self, wait: int) -> bool:
        return bool(self.graph.edge_start[wait + 1] - self.graph.edge_start[wait] > 1)

    def _gets(self, node: int, destination: int) -> bool:
        return bool(self.sets.item(node, destination // 64) >> destination % 64 & 1)


@kernel
def _last_to_reach(latest_first: Ints, origin: Ints, sets: Sets, count: int) -> Ints:
    first_hop, seen = np.full((count, count), NONE), np.zeros((count, sets.shape[1]), np.uint64)
    for hop in latest_first:
        for word in range(sets.shape[1]):
            new = sets[hop, word] & ~seen[origin[hop], word]
            seen[origin[hop], word] |= new
            while new:
                first_hop[origin[hop], 64 * word + lowest(new)] = hop
                new = without_lowest(new)
    return first_hop
