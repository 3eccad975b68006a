"""Who is stranded if one change is missed, or one train runs late, and all else is on time.

The difference is followed back through the graph only as far as sets differ, for 64 destinations
at a time.
"""

import numpy as np

from schemas.arrays import Flags, Ints, Table, Words, group_starts
from schemas.travel.hops import NONE
from solver.jit import Struct, helper, routine
from solver.journeys.routing.bits import ONE, lowest, without_lowest
from solver.journeys.routing.graph import Graph
from solver.journeys.routing.router import Routes
from solver.journeys.routing.setting_off import SettingOff, too_late


class Baseline(Struct):
    graph: Graph
    riders: SettingOff
    into_start: Ints
    into: Ints
    """The edges, by the node that they lead to."""
    leaves: Ints
    """By node."""
    last: int
    """No node leaves later, however it is shifted."""
    alights_at: Ints
    """By node: a station, or NONE."""
    wait_at: Ints
    """By node: the berth of a wait, or NONE."""
    wait_of: Ints
    origin: Ints
    onward: Ints
    departure_start: Ints
    departures: Ints
    """By station: the hops that may be boarded, the latest first."""
    sets: Table[Words]
    """By word and node."""


class Stack(Struct):
    """Nodes, each at most once."""

    nodes: Ints
    size: Ints
    has: Flags


class WhatIf(Struct):
    """The baseline as it is altered. Each thread needs its own."""

    sets: Table[Words]
    departures: Ints
    shift: Ints
    missed: Ints
    """A feeder and its receiver, or NONE."""
    due: Words
    """The seconds, counted back from the last, in which some node must be looked at again."""
    first_due: Ints
    next_due: Ints
    """Together, a linked list of those nodes for each second."""
    is_due: Flags
    batch: Ints
    turn: Ints
    """By node: its place in the batch, or NONE."""
    before: Words
    changed: Stack
    failing: Stack
    """Hops that no longer make some latest journey that began on them."""


def baseline_of(routes: Routes, graph: Graph, riders: SettingOff, most_shift_s: int) -> Baseline:
    """The graph must have the nodes of the routes' own."""
    hops, queue, count = routes.hops, graph.waits_for, len(routes.hops.train)
    wait_of, origin = np.full(count, NONE), hops.origin
    wait_of[queue] = count + np.arange(len(queue))
    alights_at = np.where(hops.may_alight, hops.destination, NONE)
    return Baseline(
        graph=graph,
        riders=riders,
        into_start=group_starts(graph.edge_to, count + len(queue)),
        into=np.argsort(graph.edge_to),
        leaves=np.append(hops.leaves, hops.leaves[queue]),
        last=int(hops.leaves.max(initial=0)) + most_shift_s,
        alights_at=np.append(alights_at, np.full_like(queue, NONE)),
        wait_at=np.append(np.full(count, NONE), hops.start[queue]),
        wait_of=wait_of,
        origin=origin,
        onward=hops.onward,
        departure_start=group_starts(origin[queue], hops.station_count),
        departures=queue[np.lexsort((-hops.leaves[queue], origin[queue]))],
        sets=np.ascontiguousarray(routes.sets.T),
    )


def unaltered(base: Baseline) -> WhatIf:
    count, seconds = len(base.leaves), base.last + 1 - base.leaves.min(initial=base.last)

    def stack() -> Stack:
        return Stack(np.zeros(count, np.int64), np.zeros(1, np.int64), np.zeros(count, np.bool_))

    return WhatIf(
        sets=base.sets.copy(),
        departures=base.departures.copy(),
        shift=np.zeros(count, np.int64),
        missed=np.full(2, NONE),
        due=np.zeros(seconds // 64 + 1, np.uint64),
        first_due=np.full(seconds, NONE),
        next_due=np.zeros(count, np.int64),
        is_due=np.zeros(count, np.bool_),
        batch=np.zeros(count, np.int64),
        turn=np.full(count, NONE),
        before=np.zeros(count, np.uint64),
        changed=stack(),
        failing=stack(),
    )


@helper
def make_due(base: Baseline, state: WhatIf, node: int) -> None:
    if not state.is_due[node]:
        second, state.is_due[node] = _second(base, state, node), True
        state.next_due[node], state.first_due[second] = state.first_due[second], node
        state.due[second >> 6] |= ONE << np.uint64(second & 63)


@routine
def follow_back(base: Baseline, state: WhatIf, word: int) -> None:
    """Bring this word of every set up to date, from the nodes that are due."""
    for block in range(len(state.due)):
        while state.due[block]:
            second = 64 * block + lowest(state.due[block])
            state.due[block] = without_lowest(state.due[block])
            count, is_tangled = _gather(base, state, word, second)
            grows = True
            while grows:
                grows = False
                for node in state.batch[:count]:
                    reached = _reached(base, state, word, node)
                    grows |= is_tangled and reached != state.sets[word, node]
                    state.sets[word, node] = reached
            for turn in range(count):
                node = state.batch[turn]
                state.is_due[node], state.turn[node] = False, NONE
                if state.sets[word, node] != state.before[turn]:
                    _pass_on(base, state, word, node)


@helper
def _second(base: Baseline, state: WhatIf, node: int) -> int:
    return int(base.last - base.leaves[node] - state.shift[node])


@helper
def _gather(base: Baseline, state: WhatIf, word: int, second: int) -> tuple[int, bool]:
    """Batch the second's due nodes with all of that second that lead to them, and empty their sets.

    Hops of 0 s can form a ring, which would otherwise keep a station that none of them reaches.
    Also returns whether a node comes before one that it leads to.
    """
    count, node = 0, state.first_due[second]
    while node != NONE:
        state.batch[count], state.turn[node] = node, count
        count, node = count + 1, state.next_due[node]
    turn, is_tangled, state.first_due[second] = 0, False, NONE
    while turn < count:
        node = state.batch[turn]
        state.before[turn], state.sets[word, node] = state.sets[word, node], 0
        for place in range(base.into_start[node], base.into_start[node + 1]):
            source = base.graph.edge_from[base.into[place]]
            if _second(base, state, source) == second:
                if state.turn[source] == NONE:
                    state.batch[count], state.turn[source] = source, count
                    count += 1
                is_tangled |= state.turn[source] < turn
        turn += 1
    return count, is_tangled


@helper
def _reached(base: Baseline, state: WhatIf, word: int, node: int) -> np.uint64:
    graph, reached = base.graph, own_station(base, word, node)
    for edge in range(graph.edge_start[node], graph.edge_start[node + 1]):
        target = graph.edge_to[edge]
        if node == state.missed[0]:
            # It is cut off from the receiver, but not from the trains before and after it.
            missed = base.wait_of[state.missed[1]]
            while target != NONE and target <= missed and _same_queue(base, target, missed):
                if target != missed:
                    reached |= state.sets[word, graph.waits_for[target - len(base.onward)]]
                target = target + 1 if _same_queue(base, target + 1, missed) else NONE
        if target != NONE and state.shift[target] - state.shift[node] >= graph.gap[edge]:
            reached |= state.sets[word, target]
    return reached


@helper
def _same_queue(base: Baseline, node: int, wait: int) -> bool:
    return bool(node < len(base.wait_at) and base.wait_at[node] == base.wait_at[wait])


@helper
def own_station(base: Baseline, word: int, node: int) -> np.uint64:
    station = base.alights_at[node]
    return ONE << np.uint64(station & 63) if station >> 6 == word else np.uint64(0)


@helper
def after_wait(base: Baseline, word: int, wait: int) -> np.uint64:
    """What a rider reaches who lets this departure go."""
    return base.sets[word, wait + 1] if _same_queue(base, wait + 1, wait) else np.uint64(0)


@helper
def _pass_on(base: Baseline, state: WhatIf, word: int, node: int) -> None:
    _push(state.changed, node)
    if node < len(base.onward) and base.riders.is_latest_to[node, word] & ~state.sets[word, node]:
        _push(state.failing, node)
    for place in range(base.into_start[node], base.into_start[node + 1]):
        source = base.graph.edge_from[base.into[place]]
        if _second(base, state, source) > _second(base, state, node):
            make_due(base, state, source)


@helper
def _push(stack: Stack, node: int) -> None:
    if not stack.has[node]:
        stack.nodes[stack.size[0]], stack.has[node] = node, True
        stack.size[0] += 1


@routine
def stranded(base: Baseline, state: WhatIf, word: int) -> float:
    riders = 0.0
    for first in state.failing.nodes[: state.failing.size[0]]:
        unserved = base.riders.is_latest_to[first, word] & ~state.sets[word, first]
        origin = base.origin[first]
        place = base.departure_start[origin]
        while unserved and place < base.departure_start[origin + 1]:
            hop, place = state.departures[place], place + 1
            served, leaves = unserved & state.sets[word, hop], base.leaves[hop] + state.shift[hop]
            riders += too_late(base.riders, origin, word, served, leaves)
            unserved = unserved & ~served
        riders += too_late(base.riders, origin, word, unserved, NONE)
    return riders


@helper
def shift_hop(base: Baseline, state: WhatIf, hop: int, shift_s: int) -> None:
    """Its station's departures stay in order. No set changes yet."""
    state.shift[hop], order = shift_s, state.departures
    first, end = base.departure_start[base.origin[hop]], base.departure_start[base.origin[hop] + 1]
    for unsorted in range(first + 1, end):
        place, moving = unsorted, order[unsorted]
        while place > first and _second(base, state, order[place - 1]) > _second(
            base, state, moving
        ):
            order[place], place = order[place - 1], place - 1
        order[place] = moving


@helper
def restore(base: Baseline, state: WhatIf, first_word: int, end_word: int) -> None:
    for node in state.changed.nodes[: state.changed.size[0]]:
        state.changed.has[node] = state.failing.has[node] = False
        for word in range(first_word, end_word):
            state.sets[word, node] = base.sets[word, node]
    state.changed.size[0] = state.failing.size[0] = 0
