"""Riders home, kept up to date as a plan changes.

A change that flips alters its feeder's set, and that is followed backwards only as far as sets
differ. Each origin keeps its starts in a *ladder*, latest first: a rung holds the stations that
its start or a later one reaches, and counts their riders who turn up since the next rung down.
"""

import numpy as np

from schemas.arrays import Flags, Floats, Ints, Words
from solver.jit import Struct, helper, routine
from solver.journeys.routing.bits import ONE, Sets, lowest, packed, size, without_lowest
from solver.journeys.scoring.reduced_graph import LEAVES_IDLE, ReducedGraph


class Score(Struct):
    shift: Ints
    holds: Flags
    sets: Sets
    start_at: Ints
    rung_of: Ints
    leaves: Ints
    reached: Sets
    """The last two are by rung."""
    riders: Floats
    """By rung, and by row of its origin's demand."""
    home: Floats
    """One number."""
    stale_nodes: Words
    stale_rungs: Words
    is_altered: Flags
    """By origin: its pairs worse off must be counted again."""
    worse: Ints
    """By origin: the pairs worse off, as last counted."""
    spare: Sets


def unscored(reduced: ReducedGraph, plan: Ints) -> Score:
    """Everything is stale, for `catch_up` to work out."""
    shift, starts, links = np.append(plan, 0), reduced.starts, reduced.links
    is_gap = starts["origin"] < 0
    leaves = (starts["leaves"] + shift[starts["event"]]).clip(min=LEAVES_IDLE) * ~is_gap
    start_at = np.lexsort((-leaves, ~is_gap, np.cumsum(is_gap)))
    return Score(
        shift=shift,
        holds=shift[links["target"]] - shift[links["source"]] >= links["gap"],
        sets=reduced.sure.copy(),
        start_at=start_at,
        rung_of=np.argsort(start_at),
        leaves=leaves[start_at],
        reached=np.zeros_like(reduced.start_sure),
        riders=np.zeros(reduced.demand["cell"][-1] + reduced.demand["end"][-1]),
        home=np.zeros(1),
        stale_nodes=packed(np.ones((1, len(reduced.sure)), np.bool_))[0],
        stale_rungs=packed(np.ones((1, len(starts)), np.bool_))[0],
        is_altered=np.ones(len(reduced.origin_row) - 1, np.bool_),
        worse=np.zeros(len(reduced.origin_row) - 1, np.int64),
        spare=np.zeros((1 + len(reduced.ring_nodes), reduced.sure.shape[1]), np.uint64),
    )


@routine
def move(reduced: ReducedGraph, score: Score, events: Ints, shifts: Ints) -> int:
    """Give these events their `shifts`, and return how many changes flipped."""
    for event in events:
        if shifts[event] != score.shift[event]:
            score.shift[event], index = shifts[event], reduced.starts_of_event
            for position in range(index.start[event], index.start[event + 1]):
                start = index.arcs[position]
                score.is_altered[start["origin"]] = True
                leaves = max(LEAVES_IDLE, start["leaves"] + shifts[event])
                _retime(reduced, score, score.rung_of[start["id"]], leaves)
    flips = 0
    for event in events:
        for index in (reduced.links_in, reduced.links_out):
            for position in range(index.start[event], index.start[event + 1]):
                link = index.arcs[position]
                holds = score.shift[link["target"]] - score.shift[link["source"]] >= link["gap"]
                if holds != score.holds[link["id"]]:
                    flip(reduced, score, link["id"])
                    flips += 1
    catch_up(reduced, score)
    return flips


@helper
def flip(reduced: ReducedGraph, score: Score, link: int) -> None:
    score.holds[link] = not score.holds[link]
    _mark(score.stale_nodes, reduced.links[link]["node"])


@helper
def opened_by(reduced: ReducedGraph, score: Score, link: int) -> int:
    """How many stations the change's feeder reaches by it, and in no other way."""
    node, index, count = reduced.links[link]["node"], reduced.edges_out, 0
    for word in range(score.sets.shape[1]):
        own, others = np.uint64(0), np.uint64(0)
        for position in range(index.start[node], index.start[node + 1]):
            edge = index.arcs[position]
            if edge["link"] == link:
                own = score.sets[edge["target"], word]
            elif score.holds[edge["link"]]:
                others |= score.sets[edge["target"], word]
        count += size(own & ~others & reduced.undecided[node, word])
    return count


@helper
def own_gain(reduced: ReducedGraph, score: Score, event: int, shift: int) -> float:
    """What the event's own departures gain from this shift, if all journeys stay as they are."""
    gain, index = 0.0, reduced.starts_of_event
    for position in range(index.start[event], index.start[event + 1]):
        start = index.arcs[position]
        gain += _gain_at(reduced, score, score.rung_of[start["id"]], start["leaves"] + shift)
    return gain


@helper
def _gain_at(reduced: ReducedGraph, score: Score, rung: int, leaves: int) -> float:
    gain, demand = 0.0, reduced.demand[rung]
    for row in range(demand["first"], demand["end"]):
        cell, block = demand["cell"] + row, reduced.block[row]
        own = score.riders[cell] - score.riders[cell - (demand["end"] - demand["first"])]
        gain += own * (reduced.share[leaves, block] - reduced.share[score.leaves[rung], block])
    return gain


@helper
def _retime(reduced: ReducedGraph, score: Score, rung: int, leaves: int) -> None:
    """Move a start along its ladder. The rungs that it passes go stale, but `home` fits them."""
    start, way = score.start_at[rung], -1 if leaves > score.leaves[rung] else 1
    while score.leaves[rung + way] and (score.leaves[rung + way] - leaves) * way > 0:
        _occupy(reduced, score, rung, score.start_at[rung + way], score.leaves[rung + way])
        _mark(score.stale_rungs, rung)
        rung += way
        _mark(score.stale_rungs, rung)
    _occupy(reduced, score, rung, start, leaves)


@helper
def _occupy(reduced: ReducedGraph, score: Score, rung: int, start: int, leaves: int) -> None:
    score.home[0] += _gain_at(reduced, score, rung, leaves)
    score.start_at[rung], score.rung_of[start], score.leaves[rung] = start, rung, leaves


@routine
def catch_up(reduced: ReducedGraph, score: Score) -> None:
    """Afterwards nothing is stale."""
    word = 0
    while word < len(score.stale_nodes):
        if score.stale_nodes[word]:
            node = 64 * word + lowest(score.stale_nodes[word])
            score.stale_nodes[word] = without_lowest(score.stale_nodes[word])
            if reduced.is_on_ring[node]:
                word = min(word, _regrow_rings(reduced, score) >> 6)
            else:
                _gather(reduced, score, node, 0)
                word = min(word, _store(reduced, score, node, 0) >> 6)
        else:
            word += 1
    for word in range(len(score.stale_rungs)):
        while score.stale_rungs[word]:
            rung = 64 * word + lowest(score.stale_rungs[word])
            score.stale_rungs[word] = without_lowest(score.stale_rungs[word])
            if score.leaves[rung]:
                _refill(reduced, score, rung)


@helper
def _gather(reduced: ReducedGraph, score: Score, node: int, row: int) -> None:
    """Put the node's set, as its successors' now give it, in a spare row."""
    words, index = score.sets.shape[1], reduced.edges_out
    for word in range(words):
        score.spare[row, word] = 0
    for position in range(index.start[node], index.start[node + 1]):
        edge = index.arcs[position]
        if score.holds[edge["link"]]:
            for word in range(words):
                score.spare[row, word] |= score.sets[edge["target"], word]
    for word in range(words):
        score.spare[row, word] &= reduced.undecided[node, word]
        score.spare[row, word] |= reduced.sure[node, word]


@helper
def _store(reduced: ReducedGraph, score: Score, node: int, row: int) -> int:
    """Make a spare row the node's set. Return the first node that this makes stale, or its own."""
    differs, first = np.uint64(0), node
    for word in range(score.sets.shape[1]):
        differs |= score.sets[node, word] ^ score.spare[row, word]
        score.sets[node, word] = score.spare[row, word]
    if differs:
        for position in range(reduced.edges_in.start[node], reduced.edges_in.start[node + 1]):
            edge = reduced.edges_in.arcs[position]
            if score.holds[edge["link"]]:
                _mark(score.stale_nodes, edge["source"])
                first = min(first, edge["source"])
        index = reduced.starts_of_node
        for position in range(index.start[node], index.start[node + 1]):
            _mark(score.stale_rungs, score.rung_of[index.arcs[position]["id"]])
    return first


@routine
def _regrow_rings(reduced: ReducedGraph, score: Score) -> int:
    """Grow the rings' sets from nothing, and then swap the old ones back in to store the new."""
    words, first = score.sets.shape[1], len(score.sets)
    for row, node in enumerate(reduced.ring_nodes, 1):
        for word in range(words):
            score.spare[row, word] = score.sets[node, word]
            score.sets[node, word] = reduced.sure[node, word]
    grown = True
    while grown:
        grown = False
        for node in reduced.ring_nodes:
            _gather(reduced, score, node, 0)
            for word in range(words):
                grown |= score.sets[node, word] != score.spare[0, word]
                score.sets[node, word] = score.spare[0, word]
    for row, node in enumerate(reduced.ring_nodes, 1):
        for word in range(words):
            new = score.sets[node, word]
            score.sets[node, word], score.spare[row, word] = score.spare[row, word], new
        first = min(first, _store(reduced, score, node, row))
    return first


@helper
def _refill(reduced: ReducedGraph, score: Score, rung: int) -> None:
    start, demand = reduced.starts[score.start_at[rung]], reduced.demand[rung]
    for word in range(score.sets.shape[1]):
        old = score.reached[rung, word]
        new = score.reached[rung - 1, word] | reduced.start_sure[start["id"], word]
        new |= score.sets[start["node"], word]
        if new == old:
            continue
        score.reached[rung, word], score.is_altered[start["origin"]] = new, True
        _mark(score.stale_rungs, rung + 1)
        for row in range(demand["first"], demand["end"]):
            more = _riders_to(reduced, row, word, new & ~old)
            more -= _riders_to(reduced, row, word, old & ~new)
            score.riders[demand["cell"] + row] += more
            above, below, block = score.leaves[rung], score.leaves[rung + 1], reduced.block[row]
            score.home[0] += more * (reduced.share[above, block] - reduced.share[below, block])


@helper
def _riders_to(reduced: ReducedGraph, row: int, word: int, stations: np.uint64) -> float:
    """Stations are numbered along the lines, so a set is a few runs, each a difference of sums."""
    firsts, lasts, riders = stations & ~(stations << ONE), stations & ~(stations >> ONE), 0.0
    while firsts:
        riders += reduced.riders_before[row, 64 * word + lowest(lasts) + 1]
        riders -= reduced.riders_before[row, 64 * word + lowest(firsts)]
        firsts, lasts = without_lowest(firsts), without_lowest(lasts)
    return riders


@helper
def _mark(stale: Words, member: int) -> None:
    stale[member >> 6] |= ONE << np.uint64(member & 63)
