"""The route of each pair's latest journey, and of the last ordinary one where that is slow.

From the latest departure, a route arrives first, and then has the fewest changes.
report/templates/router.js does the same for the report's one pair, and a test keeps the two alike.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schemas.arrays import Flags, Ints, group_starts
from schemas.travel.arrivals import ArrivalRouter, Labels, span_of
from schemas.travel.hops import NONE, Hops

SLOW_FACTOR = 2
"""A journey is slow if it takes over this many times the pair's quickest of the evening."""

Route = tuple[int, ...]
"""The first and the last hop on each train, in turn."""


class LatestRoute(NamedTuple):
    origin: int
    destination: int
    route: Route
    usual_s: int
    last_ordinary: Route
    """Empty unless the latest is slow."""


class RouteFinder:
    def __init__(self, hops: Hops) -> None:
        self._router = router = ArrivalRouter(hops, span_of(hops), breaks_ties=True)
        self._first_wait = group_starts(router.origins.place, len(hops.station_of))
        waits = np.full(len(router.hop_of) - len(hops.train), NONE)
        self._train = np.append(hops.train, waits)
        self._alights_at = np.append(np.where(hops.may_alight, hops.destination, NONE), waits)

    def latest(self, origins: Ints, destinations: Ints) -> Iterator[LatestRoute]:
        """For those of their pairs that have a journey."""
        for block in self._router.blocks(destinations):
            labels = self._router.labels(block)
            starts = [self._starts(labels, origin, block) for origin in origins.tolist()]
            origin, column, usual_s, latest, ordinary = np.concatenate(starts, axis=1)
            ordinary = np.where(ordinary == latest, NONE, ordinary)
            routes = [self._follow(labels, node, column, block) for node in (latest, ordinary)]
            # Or two blocks' labels would be held at once, and they are most of the memory.
            del labels
            pairs = origin.tolist(), block[column].tolist()
            yield from map(LatestRoute, *pairs, routes[0], usual_s.tolist(), routes[1])

    def _starts(self, labels: Labels, origin: int, block: Ints) -> Ints:
        """Rows: the origin, the column, the usual time, the latest node and the last ordinary."""
        router, waits = self._router, slice(*self._first_wait[origin : origin + 2])
        nodes, leaves = router.origins.node[waits], router.origins.leaves[waits]
        best = labels[router.row_of[nodes]]
        columns = np.flatnonzero((best < router.never).any(axis=0) & (block != origin))
        if not len(columns):
            return np.zeros((5, 0), np.int64)
        best = best[:, columns]
        gets_there, takes_s = best < router.never, router.arrival(best) - leaves[:, None]
        usual_s = takes_s.min(axis=0, where=gets_there, initial=takes_s.max())

        def last(is_good: Flags) -> Ints:
            """Where several trains leave at that moment, the node that can take any of them."""
            moment: Ints = (is_good * leaves[:, None]).max(axis=0)
            return nodes[np.searchsorted(leaves, moment)]

        is_ordinary = gets_there & (takes_s <= SLOW_FACTOR * usual_s)
        origins = np.full_like(columns, origin)
        return np.array([origins, columns, usual_s, last(gets_there), last(is_ordinary)])

    def _follow(self, labels: Labels, starts: Ints, columns: Ints, block: Ints) -> list[Route]:
        """All riders go on a node at a time. One who starts at NONE has an empty route."""
        rider = np.flatnonzero(starts != NONE)
        node, riders, hops = starts[rider], [rider[:0]], [rider[:0]]
        while len(rider):
            is_home = self._alights_at[node] == block[columns[rider]]
            riders.append(rider[is_home])
            hops.append(node[is_home])
            rider, node = rider[~is_home], node[~is_home]
            onward = self._onward(labels, node, columns[rider])
            turns = np.flatnonzero(self._train[node] != self._train[onward])
            for ends in (node[turns], onward[turns]):
                is_hop = self._train[ends] != NONE
                riders.append(rider[turns[is_hop]])
                hops.append(ends[is_hop])
            node = onward
        owner = np.concatenate(riders)
        listed = np.concatenate(hops)[np.argsort(owner, kind="stable")].tolist()
        cuts = group_starts(owner, len(starts)).tolist()
        return [tuple(listed[first:end]) for first, end in pairwise(cuts)]

    def _onward(self, labels: Labels, node: Ints, column: Ints) -> Ints:
        """Over each node's first edge that is as good as its label."""
        router, unsure = self._router, np.arange(len(node))
        edge, best = router.first_edge[node], labels[router.row_of[node], column]
        while len(unsure):
            tried = edge[unsure]
            via = labels[router.row_of[router.edges.target[tried]], column[unsure]]
            unsure = unsure[via + router.tolls[tried] != best[unsure]]
            edge[unsure] += 1
        return router.edges.target[edge]
