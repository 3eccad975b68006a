"""The one form that the scheme and the timetable take, and the rules of all three models.

An *event* is something a train does, and a *plan* gives each event a whole-number time: its
place in the order for a scheme, its shift in seconds for a timetable. An *arc* holds when
`time[target] - time[source] >= gap`. *Links* are arcs that earn their gain when they hold;
*rules* are arcs that must hold. The best plan earns the most.
"""

from typing import Annotated

import numpy as np

from schemas.arrays import Ints, Records, group_starts
from solver.jit import Struct

ARC = np.dtype([("source", np.int64), ("target", np.int64), ("gap", np.int64), ("gain", np.int64)])
Arcs = Annotated[Records, ARC]
NO_LIMIT = 2**44

# Replanning a block costs its events times its links, so a very long train is cut into several.
MOST_BLOCK_EVENTS = 64


def arcs(source: Ints, target: Ints, gap: Ints | int, gain: Ints | int = 0) -> Records:
    made = np.empty(len(source), ARC)
    made["source"], made["target"], made["gap"], made["gain"] = source, target, gap, gain
    return made


def hold(some_arcs: Records, times: Ints) -> np.ndarray:
    holding: np.ndarray = (
        times[some_arcs["target"]] - times[some_arcs["source"]] >= some_arcs["gap"]
    )
    return holding


class ArcIndex(Struct):
    """Arcs grouped by event: those of event e are `arcs[start[e]:start[e + 1]]`."""

    start: Ints
    arcs: Arcs


def index_by(end: str, some_arcs: Records, event_count: int) -> ArcIndex:
    owners = some_arcs[end]
    return ArcIndex(group_starts(owners, event_count), some_arcs[np.argsort(owners, kind="stable")])


class Problem(Struct):
    """Events are numbered train by train, in calling order."""

    is_order: bool
    """Only the order of the times matters."""
    sure_gain: int
    """Earned by every plan, on top of the links."""
    train: Ints
    block: Ints
    """A block is the run of events that one move replans: as a rule, a whole train."""
    block_start: Ints
    earliest: Ints
    latest: Ints
    step: Ints
    """An event's time is a multiple of this, and so are its window and its `most_step`."""
    most_step: Ints
    """How far an event's time may pass that of the train's event before it."""
    links_in: ArcIndex
    links_out: ArcIndex
    rules_in: ArcIndex
    rules_out: ArcIndex

    @property
    def links(self) -> Records:
        return self.links_out.arcs

    @property
    def rules(self) -> Records:
        return self.rules_out.arcs

    @property
    def block_count(self) -> int:
        return len(self.block_start) - 1

    def gain(self, times: Ints) -> int:
        return self.sure_gain + int(self.links["gain"][hold(self.links, times)].sum())


def make_problem(
    *,
    is_order: bool,
    train: Ints,
    earliest: Ints,
    latest: Ints,
    step: Ints,
    most_step: Ints,
    required: Records,
) -> Problem:
    """A problem with its rules and no links yet; `with_links` adds those."""
    count = len(train)
    later = np.flatnonzero(train[1:] == train[:-1]) + 1
    limited = later[most_step[later] < NO_LIMIT]
    in_sequence = arcs(later - 1, later, int(is_order))
    within_holds = arcs(limited, limited - 1, -most_step[limited])
    rules = np.concatenate((strongest(required), in_sequence, within_holds))
    place_in_train = np.arange(count) - np.searchsorted(train, train)
    opens_block = place_in_train % MOST_BLOCK_EVENTS == 0
    no_links = index_by("source", rules[:0], count)
    return Problem(
        is_order=is_order,
        sure_gain=0,
        train=train,
        block=np.cumsum(opens_block) - 1,
        block_start=np.append(np.flatnonzero(opens_block), count),
        earliest=earliest + -earliest % step,
        latest=latest - latest % step,
        step=step,
        most_step=most_step,
        links_in=no_links,
        links_out=no_links,
        rules_in=index_by("target", rules, count),
        rules_out=index_by("source", rules, count),
    )


def with_links(problem: Problem, links: Records, sure_gain: int) -> Problem:
    links = links[links["gain"] > 0]
    return problem.but(
        sure_gain=int(sure_gain),
        links_in=index_by("target", links, len(problem.train)),
        links_out=index_by("source", links, len(problem.train)),
    )


def merged(links: Records) -> Records:
    """One link for each source, target and gap, in that order, with their gains summed."""
    if len(links) == 0:
        return links
    links = links[np.lexsort((links["gap"], links["target"], links["source"]))]
    keys = np.stack((links["source"], links["target"], links["gap"]))
    firsts = np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
    distinct = links[firsts]
    distinct["gain"] = np.add.reduceat(links["gain"], firsts)
    return distinct


def strongest(rules: Records) -> Records:
    """Of the rules from one event to another, the one with the largest gap implies the rest."""
    rules = rules[np.lexsort((rules["gap"], rules["target"], rules["source"]))]
    is_last = np.diff(rules["source"], append=-1) | np.diff(rules["target"], append=-1) != 0
    return rules.compress(is_last)
