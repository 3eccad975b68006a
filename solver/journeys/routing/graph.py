"""Where a rider can go next, in any timetable within some windows.

There is a node for riding each hop, and one for waiting at a berth for a departure or any later
one. An edge is *sure* if it exists in every timetable. The others are changes, each of which
needs the receiver's shift to pass the feeder's by a gap.
"""

from typing import NamedTuple

import numpy as np

from schemas.arrays import Flags, Ints, Words, expand, group_starts
from schemas.travel.hops import NONE, Hops, onward_changes
from solver.jit import Struct, helper, kernel
from solver.journeys.routing.bits import Sets, singletons
from solver.moments import IDLE

SURE = -(2**40)
IF_IT_RUNS = IDLE // 2
"""The gap of an edge that needs only its train to run."""
_BERTH_SPAN = 2**32


class Windows(NamedTuple):
    """The event that shifts each hop, and how far it can. The last event never moves."""

    event: Ints
    earliest: Ints
    latest: Ints
    safe_s: int = 0
    """A change is sure only if it always has this much slack."""
    is_optional: Flags | None = None
    """By event: its train may stay idle."""

    @property
    def may_be_idle(self) -> Flags:
        """By hop."""
        if self.is_optional is None:
            return np.zeros(len(self.event), np.bool_)
        return self.is_optional[self.event]


class Shortcuts(NamedTuple):
    """What is known of each of the `onward_changes` in every plan that keeps the rules."""

    is_needless: Flags
    is_as_today: Flags


class Graph(Struct):
    """Nodes are the hops, and then the waits."""

    edge_start: Ints
    edge_from: Ints
    edge_to: Ints
    gap: Ints
    waits_for: Ints
    """The hop of each wait, berth by berth and in order of time."""
    latest_first: Ints
    """The nodes, in an order in which nearly every edge points back."""


def as_timed(hops: Hops) -> Windows:
    return Windows(np.zeros_like(hops.train), np.zeros(1, np.int64), np.zeros(1, np.int64))


def graph_of(hops: Hops, windows: Windows, shortcuts: Shortcuts | None = None) -> Graph:
    count, soonest = len(hops.train), hops.leaves + windows.earliest[windows.event]
    boarded = np.flatnonzero(hops.may_board)
    queue = boarded[np.lexsort((soonest[boarded], hops.start[boarded]))]
    staying, waits = np.flatnonzero(hops.onward != NONE), count + np.arange(len(queue))
    has_next = np.flatnonzero(np.diff(hops.start[queue]) == 0)
    boarding, onward = np.where(windows.may_be_idle, IF_IT_RUNS, SURE), hops.onward[staying]
    edges = [
        *_changes(hops, windows, queue, shortcuts),
        (staying, onward, np.where(hops.stop[onward] == 0, boarding[onward], SURE)),
        (waits, queue, boarding[queue]),
        (waits[has_next], waits[has_next + 1], SURE),
    ]
    source, target, gap = np.concatenate([np.broadcast_arrays(*each) for each in edges], axis=1)
    order, nodes = np.argsort(source, kind="stable"), np.arange(count + len(queue))
    latest_first = np.lexsort((-nodes, nodes >= count, -np.append(soonest, soonest[queue])))
    starts = group_starts(source, len(nodes))
    return Graph(starts, source[order], target[order], gap[order], queue, latest_first)


def _changes(
    hops: Hops, windows: Windows, queue: Ints, shortcuts: Shortcuts | None
) -> list[tuple[Ints, Ints, Ints | int]]:
    """An edge to the first wait that is always in time, and to each hop before it that may be."""
    feeder, change = onward_changes(hops)
    berth, ready = hops.change_to[change], hops.arrives[feeder] + hops.walk_s[change]
    least, most = windows.earliest[windows.event], windows.latest[windows.event]
    leaves = hops.start[queue] * _BERTH_SPAN + hops.leaves[queue]
    is_ready = berth * _BERTH_SPAN + ready
    first_sure = np.searchsorted(leaves + least[queue], is_ready + most[feeder] + windows.safe_s)
    first = np.searchsorted(np.maximum.accumulate(leaves + most[queue]), is_ready + least[feeder])
    end = np.searchsorted(hops.start[queue], berth, side="right")
    if shortcuts:
        # The windows of optional trains can put a berth's queue out of its order.
        disordered = hops.start[queue[1:][np.diff(leaves) < 0]]
        settled = shortcuts.is_as_today & ~np.isin(berth, disordered)
        first[settled] = np.searchsorted(np.maximum.accumulate(leaves), is_ready[settled])
        first[shortcuts.is_needless] = end[shortcuts.is_needless]
        first_sure = np.where(settled | shortcuts.is_needless, first, first_sure)

    row, nth = expand(first_sure - first)
    source, target = feeder[row], queue[first[row] + nth]
    gap, together = ready[row] - hops.leaves[target], windows.event[source] == windows.event[target]
    can_hold = gap <= np.where(together, 0, most[target] - least[source])
    waiting = first_sure < end
    return [
        (feeder[waiting], len(hops.train) + first_sure[waiting], SURE),
        (source[can_hold], target[can_hold], np.where(together, SURE, gap)[can_hold]),
    ]


def reach(hops: Hops, graph: Graph, is_open: Flags) -> Sets:
    """For each node, the stations that a rider gets to over the open edges."""
    alights_at = np.where(hops.may_alight, hops.destination, NONE)
    sets = singletons(
        np.append(alights_at, np.full_like(graph.waits_for, NONE)), hops.station_count
    )
    _spread_back(graph, is_open, sets)
    return sets


@kernel
def _spread_back(graph: Graph, is_open: Flags, sets: Sets) -> None:
    """A clock of visits tells which sets have grown since a node last took from them."""
    grown_at, seen_at = np.ones(len(sets), np.int64), np.zeros(len(sets), np.int64)
    clock, last_growth = 1, 1
    while clock - last_growth < len(sets):
        for node in graph.latest_first:
            clock += 1
            for edge in range(graph.edge_start[node], graph.edge_start[node + 1]):
                target = graph.edge_to[edge]
                is_news = is_open[edge] and grown_at[target] > seen_at[node]
                if is_news and _add(sets[node], sets[target]):
                    grown_at[node] = last_growth = clock
            seen_at[node] = clock


@helper
def _add(into: Words, more: Words) -> bool:
    new = np.uint64(0)
    for word in range(len(into)):
        new |= more[word] & ~into[word]
        into[word] |= more[word]
    return bool(new)
