"""The part of the graph that a plan can change, in the form that the scorer takes.

A station is *undecided* at a node if some plans reach it from there and others do not, and some
pair's latest departure may hang on that. Everything else is a constant.
"""

from typing import Annotated

import numpy as np

from schemas.arrays import Flags, Floats, Ints, Records, Table
from schemas.travel.demand import Riders
from schemas.travel.hops import NONE, Hops, side_by_side
from solver.jit import Struct, kernel
from solver.journeys.routing.bits import Sets, packed
from solver.journeys.routing.graph import (
    IF_IT_RUNS,
    SURE,
    Graph,
    Shortcuts,
    Windows,
    graph_of,
    reach,
)
from solver.journeys.scoring.shortcuts import shortcuts_of
from solver.problem import ArcIndex, index_by

LEAVES_IDLE = 1
EDGE = np.dtype([("source", np.int64), ("target", np.int64), ("link", np.int64)])
LINK = np.dtype([(name, np.int64) for name in ("source", "target", "gap", "id", "node")])
START = np.dtype([(name, np.int64) for name in ("origin", "event", "run", "leaves", "node", "id")])
DEMAND = np.dtype([(name, np.int64) for name in ("first", "end", "cell")])
"""The origin's rows of the demand. With `cell` added, each is a place in a score's `riders`."""


class ReducedGraph(Struct):
    """Nodes are numbered latest first. Node 0 reaches nothing, and times count from `opens`."""

    sure: Sets
    undecided: Sets
    event: Ints
    run: Ints
    """Nodes on one run are joined by staying aboard. A wait has neither a run nor an event."""
    edges_out: Annotated[ArcIndex, EDGE]
    edges_in: Annotated[ArcIndex, EDGE]
    ring_nodes: Ints
    is_on_ring: Flags
    """Hops of 0 s can form a ring, in which a set could keep itself alive."""
    links: Annotated[Records, LINK]
    """The changes that a plan can make or miss, between events. Link 0 always holds."""
    links_in: Annotated[ArcIndex, LINK]
    links_out: Annotated[ArcIndex, LINK]
    link_hops: Table[Ints]
    """Each link's feeder and receiver. One that needs only a train to run has its hop for both."""
    starts: Annotated[Records, START]
    """The departures that may be a pair's latest, by origin, with an empty row between origins."""
    start_sure: Sets
    starts_of_node: Annotated[ArcIndex, START]
    starts_of_event: Annotated[ArcIndex, START]
    origin_row: Ints
    """The empty row before each origin's starts, and the one after the last."""
    riders_before: Table[Floats]
    """By row of the demand: the passengers to all destinations before each one."""
    block: Ints
    """By row of the demand."""
    demand: Annotated[Records, DEMAND]
    """By row of the starts. The empty row has those of the origin after it."""
    share: Table[Floats]
    """By time and block. Nobody has turned up at time 0, nor when an idle train `LEAVES_IDLE`."""
    opens: int


def reduced_graph_of(copies: list[Hops], windows: Windows, riders: Riders) -> ReducedGraph:
    """The copies differ in their walks. Each has origins of its own, and only the first riders."""
    hops, stations = side_by_side(copies), copies[0].station_count
    origins = np.concatenate([each.origin + nth * stations for nth, each in enumerate(copies)])
    windows = windows._replace(event=np.tile(windows.event, len(copies)))
    shortcuts = Shortcuts(*np.concatenate([*map(shortcuts_of, copies)], axis=1))
    graph = graph_of(hops, windows, shortcuts)
    soonest, last = (hops.leaves + at[windows.event] for at in (windows.earliest, windows.latest))
    wanted = np.tile(packed(riders.travels), (len(copies), 1))
    sure, undecided, is_start, is_used = _marked(
        hops, origins, graph, wanted, np.where(windows.may_be_idle, SURE, soonest), last
    )
    source, target, gap = (each[is_used] for each in (graph.edge_from, graph.edge_to, graph.gap))
    waits, events = len(graph.waits_for), len(windows.latest)
    is_on_ring = _on_rings(
        source, target, np.append(hops.arrives == hops.leaves, np.ones(waits, np.bool_))
    )
    number, nodes = _contracted(graph, source, target, gap, is_on_ring)
    event = np.append(windows.event, np.full(waits, events - 1))
    run = np.append(_runs(hops), np.full(waits, NONE))

    is_link, count = gap != SURE, len(nodes) + 1
    feeder, receiver, ids = source[is_link], target[is_link], 1 + np.arange(is_link.sum())
    links = _records(LINK, event[feeder], event[receiver], gap[is_link], ids, number[feeder])
    edges = _records(EDGE, number[source], number[target], np.cumsum(is_link) * is_link)
    edges = edges[np.isin(source, nodes)]

    hop = np.flatnonzero(is_start)
    hop = hop[np.argsort(origins[hop], kind="stable")]
    opens = int(soonest[hop].min(initial=last.max(initial=1))) - 1 - LEAVES_IDLE
    origin = origins[hop]
    rows = np.arange(len(hop)) + origin + 1
    starts = _records(
        START, origin, event[hop], run[hop], hops.leaves[hop] - opens, number[hop], rows
    )
    spaced = _records(START, np.full(len(hop) + len(wanted) + 1, NONE), events - 1, 0, 0, 0, 0)
    start_sure = np.zeros((len(spaced), sure.shape[1]), np.uint64)
    spaced[rows], start_sure[rows] = starts, sure[hop]
    share = riders.shares(np.arange(opens, last.max(initial=opens + LEAVES_IDLE) + 1)).T.copy()
    share[: LEAVES_IDLE + 1] = 0
    return ReducedGraph(
        sure=np.pad(sure[nodes], ((1, 0), (0, 0))),
        undecided=np.pad(undecided[nodes], ((1, 0), (0, 0))),
        event=np.append(events - 1, event[nodes]),
        run=np.append(NONE, run[nodes]),
        edges_out=index_by("source", edges, count),
        edges_in=index_by("target", edges, count),
        ring_nodes=1 + np.flatnonzero(is_on_ring[nodes]),
        is_on_ring=np.append(False, is_on_ring[nodes]),
        links=np.append(np.zeros(1, LINK), links),
        links_in=index_by("target", links, events),
        links_out=index_by("source", links, events),
        link_hops=np.pad(
            (np.where(gap[is_link] == IF_IT_RUNS, receiver, feeder), receiver), ((0, 0), (1, 0))
        ),
        starts=spaced,
        start_sure=start_sure,
        starts_of_node=index_by("node", starts, count),
        starts_of_event=index_by("event", starts, events),
        origin_row=np.flatnonzero(spaced["origin"] == NONE),
        riders_before=_running_sums(riders.passengers, 64 * sure.shape[1]),
        block=riders.block,
        demand=_demand_rows(riders, np.cumsum(spaced["origin"] == NONE) - 1),
        share=share,
        opens=opens,
    )


def _marked(
    hops: Hops, origins: Ints, graph: Graph, wanted: Sets, soonest: Ints, last: Ints
) -> tuple[Sets, Sets, Flags, Flags]:
    """Each node's sure and undecided stations; which hops are starts; which edges matter."""
    sure = reach(hops, graph, graph.gap == SURE)
    possible = reach(hops, graph, np.ones(len(graph.gap), np.bool_))
    boarded, undecided = graph.waits_for, np.zeros_like(sure)
    by_soonest, by_last = (boarded[np.argsort(-at[boarded])] for at in (soonest, last))
    is_start = _mark_undecided(
        by_soonest, by_last, soonest, last, origins, wanted, sure, possible, undecided
    )
    return sure, undecided, is_start, _spread_forward(graph, sure, possible, undecided)


def _records(kind: np.dtype[np.void], *columns: Ints | int) -> Records:
    return np.stack(np.broadcast_arrays(*columns), axis=1).astype(np.int64).view(kind).ravel()


def _runs(hops: Hops) -> Ints:
    """For each hop, the last that its riders can stay aboard for."""
    last = np.where(hops.onward == NONE, np.arange(len(hops.onward)), hops.onward)
    for _ in range(len(last).bit_length()):
        last = last[last]
    return last


def _running_sums(passengers: Floats, width: int) -> Floats:
    sums = np.zeros((len(passengers), width + 1))
    sums[:, 1 : passengers.shape[1] + 1] = passengers
    return np.cumsum(sums, axis=1, out=sums)


def _demand_rows(riders: Riders, origin: Ints) -> Records:
    first, end = (riders.row_start.take(at, mode="clip") for at in (origin, origin + 1))
    return _records(DEMAND, first, end, np.cumsum(end - first) - end)


def _on_rings(source: Ints, target: Ints, takes_no_time: Flags) -> Flags:
    """The nodes on rings that may take no time, and those between such rings."""
    inside = takes_no_time
    while True:
        within = inside[source] & inside[target]
        source, target = source[within], target[within]
        left = np.bincount(source, minlength=len(inside)) > 0
        left &= np.bincount(target, minlength=len(inside)) > 0
        if np.array_equal(left, inside):
            return inside
        inside = left


def _contracted(
    graph: Graph, source: Ints, target: Ints, gap: Ints, is_on_ring: Flags
) -> tuple[Ints, Ints]:
    """Each node's number, and the nodes kept. One with a single sure edge shares the next one's."""
    count = len(graph.latest_first)
    edge_count = np.bincount(source, minlength=count)
    is_kept = (edge_count > 1) | is_on_ring
    is_kept[source[gap != SURE]] = is_kept[target[gap != SURE]] = True
    stands_for = np.arange(count)
    stands_for[source[~is_kept[source]]] = target[~is_kept[source]]
    while not np.array_equal(further := stands_for[stands_for], stands_for):
        stands_for = further
    nodes, number = graph.latest_first[is_kept[graph.latest_first]], np.zeros(count, np.int64)
    number[nodes] = 1 + np.arange(len(nodes))
    return number[stands_for], nodes


@kernel
def _mark_undecided(
    by_soonest: Ints,
    by_last: Ints,
    soonest: Ints,
    last: Ints,
    origin: Ints,
    unserved: Sets,
    sure: Sets,
    possible: Sets,
    undecided: Sets,
) -> Flags:
    """A hop may be the latest to any station that no departure surely after it surely reaches."""
    is_start, passed = np.zeros(len(origin), np.bool_), 0
    for hop in by_last:
        while soonest[by_soonest[passed]] > last[hop]:
            for word in range(sure.shape[1]):
                unserved[origin[by_soonest[passed]], word] &= ~sure[by_soonest[passed], word]
            passed += 1
        for word in range(sure.shape[1]):
            wanted = unserved[origin[hop], word] & possible[hop, word]
            is_start[hop] |= wanted != 0
            undecided[hop, word] = wanted & ~sure[hop, word]
    return is_start


@kernel
def _spread_forward(graph: Graph, sure: Sets, possible: Sets, undecided: Sets) -> Flags:
    """Pass undecided stations on to the nodes that could settle them. Return the edges so used."""
    is_used, is_due = np.zeros(len(graph.edge_to), np.bool_), np.ones(len(sure), np.bool_)
    changed = True
    while changed:
        changed = False
        for node in graph.latest_first[::-1]:
            if not is_due[node]:
                continue
            is_due[node], mine = False, undecided[node]
            for edge in range(graph.edge_start[node], graph.edge_start[node + 1]):
                target, any_sought, any_new = graph.edge_to[edge], np.uint64(0), np.uint64(0)
                may, will, theirs = possible[target], sure[target], undecided[target]
                for word in range(len(mine)):
                    new = mine[word] & may[word] & ~will[word] & ~theirs[word]
                    any_sought, any_new = any_sought | mine[word] & may[word], any_new | new
                    theirs[word] |= new
                is_used[edge] |= any_sought != 0
                if any_new:
                    is_due[target] = changed = True
    return is_used
