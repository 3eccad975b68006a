"""Cycles of links and rules. An order cannot make all of a cycle's links, so each costs one."""

from heapq import heappop, heappush

import numpy as np

from schemas.arrays import Flags, Floats, Ints, expand, group_starts
from solver.jit import Struct, kernel
from solver.problem import Problem

_RULE = -1


class Cycles(Struct):
    """Cycle c is `links[start[c]:start[c + 1]]`; the rules between its links are left out."""

    start: Ints
    links: Ints

    @property
    def size(self) -> int:
        return len(self.start) - 1

    def sums(self, of_link: np.ndarray) -> np.ndarray:
        return np.add.reduceat(of_link[self.links], self.start[:-1]) if self.size else of_link[:0]

    def chosen(self, cycles: Ints) -> "Cycles":
        lengths = np.diff(self.start)[cycles]
        owner, nth = expand(lengths)
        return Cycles(np.append(0, np.cumsum(lengths)), self.links[self.start[cycles][owner] + nth])

    def joined(self, more: "Cycles") -> "Cycles":
        """These cycles in their places, then those of `more` that are new."""
        both = Cycles(
            np.append(self.start, self.start[-1] + more.start[1:]),
            np.append(self.links, more.links),
        )
        tags = np.random.default_rng(0).integers(2**63, size=both.links.max(initial=0) + 1)
        return both.chosen(np.sort(np.unique(both.sums(tags), return_index=True)[1]))


NO_CYCLES = Cycles(np.zeros(1, np.int64), np.zeros(0, np.int64))


class Digraph(Struct):
    """Arcs grouped by source, each with its place among the problem's links, or `_RULE`."""

    start: Ints
    target: Ints
    link: Ints


def graph_of(problem: Problem) -> Digraph:
    arcs = np.concatenate((problem.links, problem.rules))
    link = np.append(np.arange(len(problem.links)), np.full(len(problem.rules), _RULE))
    order = np.argsort(arcs["source"], kind="stable")
    return Digraph(
        group_starts(arcs["source"], len(problem.train)), arcs["target"][order], link[order]
    )


@kernel
def short_cycles(
    graph: Digraph, length: Floats, radius: Floats, reach: int, most_links: int, halt: Flags
) -> tuple[Ints, Ints]:
    """The fields of the `Cycles` shorter than 1, by Dijkstra's search from each event.

    A search goes no further than its origin's `radius`, and over at most `reach` events.
    """
    count = len(graph.start) - 1
    distance, seen_from = np.zeros(count), np.full(count, -1)
    via_arc, via_event = np.zeros(count, np.int64), np.zeros(count, np.int64)
    starts, links = [0], [0][:0]
    for origin in np.flatnonzero(radius > 0):
        if halt[0] or len(links) > most_links:
            break
        distance[origin], seen_from[origin] = 0.0, origin
        frontier, settled = [(0.0, origin)], 0
        while frontier and settled < reach:
            so_far, event = heappop(frontier)
            if so_far > distance[event]:
                continue
            settled += 1
            for arc in range(graph.start[event], graph.start[event + 1]):
                target, link = graph.target[arc], graph.link[arc]
                further = so_far if link == _RULE else so_far + length[link]
                if further >= (1 if target == origin else radius[origin]):
                    continue
                if target == origin:
                    back_arc, back_event = arc, event
                    while True:
                        if graph.link[back_arc] != _RULE:
                            links.append(graph.link[back_arc])
                        if back_event == origin:
                            break
                        back_arc, back_event = via_arc[back_event], via_event[back_event]
                    starts.append(len(links))
                elif seen_from[target] != origin or further < distance[target]:
                    distance[target], seen_from[target] = further, origin
                    via_arc[target], via_event[target] = arc, event
                    heappush(frontier, (further, target))
    return np.array(starts), np.array(links)
