"""The earliest arrival at any station, from any moment of one timetable.

This is a backward connection scan (Dibbelt et al., 2018) with a row of arrivals for each node.
Nodes that cannot depend on one another are taken together, which makes plain numpy fast enough.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schemas.arrays import Flags, Ints, group_starts, ranks
from schemas.travel.hops import NONE, Hops, onward_changes

Labels = NDArray[np.unsignedinteger[Any]]

_PLACE_SPAN = 2**32
_BLOCK_BYTES = 2**24
_NARROWEST_BLOCK = 128
_NARROWEST_ROW_BYTES = 512


def moments(place: Ints, time: Ints) -> Ints:
    """Numbers that sort by place, and then by time."""
    return place * _PLACE_SPAN + time


def span_of(*timetables: Hops) -> range:
    """The seconds in which their trains arrive."""
    arrives = np.concatenate([hops.arrives for hops in timetables])
    return range(arrives.min(), arrives.max() + 1) if len(arrives) else range(0)


class Queues:
    """A node for each departure from a place, at which riders wait for it or any later one."""

    def __init__(self, hops: Hops, place_of: Ints, first_node: int) -> None:
        boarded = np.flatnonzero(hops.may_board)
        self.hop = boarded[np.lexsort((hops.leaves[boarded], place_of[boarded]))]
        self.place, self.leaves = place_of[self.hop], hops.leaves[self.hop]
        self.node = first_node + np.arange(len(self.hop))

    def joined(self, place: Ints, ready: Ints) -> Ints:
        """The node for those who are at these places by these times; NONE if all have left."""
        nth = np.searchsorted(moments(self.place, self.leaves), moments(place, ready))
        return np.where(
            np.append(self.place, NONE)[nth] == place, np.append(self.node, 0)[nth], NONE
        )

    @property
    def waiting_on(self) -> tuple[Ints, Ints]:
        has_next = self.node[:-1][np.diff(self.place) == 0]
        return has_next, has_next + 1


class Edges(NamedTuple):
    """By source. Of a node's edges, the one that a rider would rather take comes first."""

    source: Ints
    target: Ints
    is_change: Flags
    moving_s: Ints
    """The walk, or the running time of the hop that it leads to."""


class _Batch(NamedTuple):
    """One edge from each of some neighbouring rows."""

    rows: slice
    targets: Ints
    tolls: Labels


class ArrivalRouter:
    """Nodes are the hops, the waits at berths between trains, and the waits at origins.

    A label is an arrival, counted from the start of `span`. With `breaks_ties` it goes on to order
    journeys by their changes, and then by their time on the move, so that none doubles back idly.
    """

    def __init__(self, hops: Hops, span: range, *, breaks_ties: bool = False) -> None:
        count, self.hops = len(hops.train), hops
        berths = Queues(hops, hops.start, count)
        self.origins = Queues(hops, hops.origin, count + len(berths.hop))
        self.hop_of = np.concatenate((np.arange(count), berths.hop, self.origins.hop))
        self.edges = _edges(hops, berths, self.origins)

        nodes = np.arange(len(self.hop_of))
        order = np.lexsort((-nodes, nodes >= count, -hops.leaves[self.hop_of]))
        levels = _levels(self.edges, order)
        self.first_edge = group_starts(self.edges.source, len(nodes))
        degrees = np.diff(self.first_edge)
        self.row_of = np.append(
            ranks(moments(levels, degrees.max(initial=0) - degrees)), len(nodes)
        )
        """By node. NONE has a row too, which gets nowhere."""

        self._first_s, per_change = span.start, span.stop - int(hops.leaves.min(initial=span.start))
        self._per_second = per_change * (count + 1) if breaks_ties else 1
        self.never = len(span) * self._per_second
        tolls = (self.edges.is_change * per_change + self.edges.moving_s) * breaks_ties
        self._kind = np.min_scalar_type(self.never + int(tolls.max(initial=0)))
        self.tolls: Labels = tolls.astype(self._kind)
        """By edge: what it adds to a label."""

        self._batches = list(self._in_batches(levels))
        # Only a hop that takes no time can lead to a node that the scan has yet to reach.
        self._ahead = np.flatnonzero(levels[self.edges.target] >= levels[self.edges.source])

    def blocks(self, destinations: Ints) -> Iterator[Ints]:
        """As many at a time as keep the labels small."""
        narrowest = min(_NARROWEST_BLOCK, _NARROWEST_ROW_BYTES // self._kind.itemsize)
        width = max(narrowest, _BLOCK_BYTES // (len(self.row_of) * self._kind.itemsize))
        return (destinations[at : at + width] for at in range(0, len(destinations), width))

    def labels(self, destinations: Ints) -> Labels:
        """By row and destination: the best journey's label, or `never`."""
        hops, column = self.hops, np.full(self.hops.station_count, NONE)
        column[destinations] = np.arange(len(destinations))
        ends = np.flatnonzero(hops.may_alight & (column[hops.destination] != NONE))
        arrivals = (hops.arrives[ends] - self._first_s) * self._per_second
        labels = np.full((len(self.row_of), len(destinations)), self.never, self._kind)
        labels[self.row_of[ends], column[hops.destination[ends]]] = arrivals
        source, target = self.edges.source[self._ahead], self.edges.target[self._ahead]
        while True:
            for batch in self._batches:
                known = labels[batch.rows]
                np.minimum(known, self._via(labels, batch.targets, batch.tolls), out=known)
            via = self._via(labels, self.row_of[target], self.tolls[self._ahead])
            if not (via < labels[self.row_of[source]]).any():
                return labels

    def arrival(self, labels: Labels) -> Ints:
        return labels.astype(np.int64) // self._per_second + self._first_s

    def _via(self, labels: Labels, rows: Ints, tolls: Labels) -> Labels:
        via = labels.take(rows, axis=0)
        if self._per_second > 1:
            via += tolls[:, None]
        return via

    def _in_batches(self, levels: Ints) -> Iterator[_Batch]:
        """A level's rows have the most edges first, so those with an nth edge are neighbours."""
        source, target = self.edges.source, self.edges.target
        batch = moments(levels[source], np.arange(len(source)) - self.first_edge[source])
        order = np.lexsort((self.row_of[source], batch))
        rows, targets = self.row_of[source[order]], self.row_of[target[order]]
        tolls, cuts = self.tolls[order], np.diff(batch[order], prepend=-1, append=-1)
        for first, end in pairwise(np.flatnonzero(cuts).tolist()):
            row = rows.item(first)
            yield _Batch(slice(row, row + end - first), targets[first:end], tolls[first:end])


def _edges(hops: Hops, berths: Queues, origins: Queues) -> Edges:
    feeder, change = onward_changes(hops)
    changed_to = berths.joined(hops.change_to[change], hops.arrives[feeder] + hops.walk_s[change])
    running_s = hops.arrives - hops.leaves
    kinds: list[tuple[Ints, Ints, bool, Ints | int]] = [
        (np.arange(len(hops.train)), hops.onward, False, running_s[hops.onward]),
        (feeder, changed_to, True, hops.walk_s[change]),
        *((queues.node, queues.hop, False, running_s[queues.hop]) for queues in (berths, origins)),
        *((*queues.waiting_on, False, 0) for queues in (berths, origins)),
    ]
    edges = np.concatenate([np.broadcast_arrays(*kind) for kind in kinds], axis=1)
    edges = edges[:, edges[1] != NONE]
    source, target, is_change, moving_s = edges[:, np.argsort(edges[0], kind="stable")]
    return Edges(source, target, is_change.astype(np.bool_), moving_s)


def _levels(edges: Edges, latest_first: Ints) -> Ints:
    """Each node is a level above all that it leads to and that come before it in the order."""
    turn = np.argsort(latest_first)
    back = np.flatnonzero(turn[edges.target] < turn[edges.source])
    back = back[np.argsort(turn[edges.source[back]], kind="stable")]
    levels = [0] * len(turn)
    for source, target in zip(
        edges.source[back].tolist(), edges.target[back].tolist(), strict=True
    ):
        if levels[source] <= levels[target]:
            levels[source] = levels[target] + 1
    return np.array(levels, np.int64)
