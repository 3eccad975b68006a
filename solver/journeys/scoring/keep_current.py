"""The pairs that must leave earlier than today, which `keep_current` forbids."""

from collections.abc import Callable

import numpy as np

from schemas.arrays import Flags, Ints, Records, group_starts
from solver.jit import Struct, helper, kernel
from solver.journeys.routing.bits import ONE, Sets, size
from solver.journeys.scoring.reduced_graph import LEAVES_IDLE, ReducedGraph
from solver.journeys.scoring.score import Score, move, unscored
from solver.problem import arcs


class Promises(Struct):
    """Origin o's are rows `start[o]` to `start[o + 1]`, the latest first."""

    start: Ints
    leaves: Ints
    stations: Sets
    """Those that must be reached by leaving then or later."""


def promises_of(reduced: ReducedGraph, latest: Ints) -> Promises:
    """`latest` is by origin and destination, and negative where nothing is promised."""
    origin, destination = np.nonzero(latest >= 0)
    span = int(latest.max(initial=0)) + 1
    keys, row = np.unique(
        (origin + 1) * span - 1 - latest[origin, destination], return_inverse=True
    )
    stations = np.zeros((len(keys), reduced.sure.shape[1]), np.uint64)
    np.bitwise_or.at(
        stations, (row, destination // 64), ONE << (destination % 64).astype(np.uint64)
    )
    leaves = (span - 1 - keys % span - reduced.opens).clip(min=LEAVES_IDLE + 1)
    return Promises(group_starts(keys // span, len(latest)), leaves, stations)


@helper
def count_worse(reduced: ReducedGraph, promises: Promises, score: Score) -> int:
    total = 0
    for origin in range(len(score.worse) if len(promises.leaves) else 0):
        if score.is_altered[origin]:
            worse, rung = 0, reduced.origin_row[origin]
            for row in range(promises.start[origin], promises.start[origin + 1]):
                while score.leaves[rung + 1] >= promises.leaves[row]:
                    rung += 1
                for word in range(promises.stations.shape[1]):
                    worse += size(promises.stations[row, word] & ~score.reached[rung, word])
            score.is_altered[origin], score.worse[origin] = False, worse
        total += score.worse[origin]
    return total


@kernel
def rescore(
    reduced: ReducedGraph, promises: Promises, score: Score, events: Ints, plan: Ints
) -> int:
    """Move these events as in the plan, and return the pairs worse off."""
    move(reduced, score, events, plan)
    return count_worse(reduced, promises, score)


def needed_changes(
    reduced: ReducedGraph,
    promises: Promises,
    latest: Ints,
    among: Flags,
    must_stop: Callable[[], bool],
) -> Records:
    """Those of today's without which some pair is worse off, even if all the others are made."""
    all_made, nothing, needed = unscored(reduced, latest), latest[:0], []
    all_made.holds[:] = True
    for _, _, gap, link, node in reduced.links[1:][among[1:]].tolist():
        if gap <= 0 and not must_stop():
            stale = np.uint64(1 << node % 64)
            all_made.holds[link] = False
            all_made.stale_nodes[node // 64] |= stale
            needed += [link] * (rescore(reduced, promises, all_made, nothing, nothing) > 0)
            all_made.holds[link] = True
            all_made.stale_nodes[node // 64] |= stale
    return arcs(*(reduced.links[end][needed] for end in ("source", "target", "gap")))
