"""How many riders depend on each change, and how long its receiver can wait for them."""

from functools import partial
from typing import NamedTuple

import numpy as np

from schemas.arrays import Flags, Floats, Ints
from schemas.travel.hops import NONE
from solver.jit import helper, kernel, routine
from solver.journeys.routing.batches import Workers
from solver.journeys.routing.graph import SURE, Windows, graph_of
from solver.journeys.routing.router import Routes
from solver.journeys.routing.setting_off import SettingOff
from solver.journeys.routing.what_if import (
    Baseline,
    WhatIf,
    after_wait,
    baseline_of,
    follow_back,
    make_due,
    own_station,
    restore,
    shift_hop,
    stranded,
    unaltered,
)

_WAITS_AT_ONCE = 10
# A wait often strands just the riders that it saved, whose sum then differs only by rounding.
_AS_MANY = 1 - 1e-9


class Dependence(NamedTuple):
    """By change."""

    feeder: Ints
    receiver: Ints
    """Both are hops."""
    riders: Floats


def most_depended_on(
    routes: Routes, riders: SettingOff, count: int, workers: Workers
) -> Dependence:
    base, hops = baseline_of(routes, routes.graph, riders, 0), routes.hops
    is_instant = hops.arrives == hops.leaves

    def of_word(word: int) -> tuple[Ints, Floats]:
        changes = np.zeros(len(hops.train), np.int64)
        while (found := _find_changes(base, is_instant, word, changes)) > len(changes):
            changes = np.zeros(found, np.int64)
        lost = np.zeros(found)
        _miss_each(base, unaltered(base), word, changes[:found], lost)
        return changes[:found][lost > 0], lost[lost > 0]

    changes, lost = map(
        np.concatenate, zip(*workers.map(of_word, range(len(base.sets))), strict=True)
    )
    changes, which = np.unique(changes, return_inverse=True)
    lost = np.bincount(which, lost, len(changes))
    most = np.argsort(-lost, kind="stable")[:count]
    return Dependence(*np.divmod(changes[most], len(hops.train)), lost[most].astype(float))


def longest_waits(
    routes: Routes, riders: SettingOff, changes: Dependence, allowed_s: Ints, workers: Workers
) -> list[int]:
    """For each change, within what the rules allow its receiver."""
    hops = routes.hops
    latest = np.zeros_like(hops.train)
    for first, most_s in zip(changes.receiver.tolist(), allowed_s.tolist(), strict=True):
        hop = first
        while hop != NONE and latest[hop] < most_s:
            latest[hop], hop = most_s, hops.onward[hop]
    graph = graph_of(hops, Windows(np.arange(len(latest)), np.zeros_like(latest), latest))
    base = baseline_of(routes, graph, riders, int(allowed_s.max(initial=0)))
    rows = [
        slice(first, first + _WAITS_AT_ONCE) for first in range(0, len(allowed_s), _WAITS_AT_ONCE)
    ]
    batches = workers.map(partial(_waits, base, changes, allowed_s), rows)
    return [wait_s for batch in batches for wait_s in batch.tolist()]


def _waits(base: Baseline, changes: Dependence, allowed_s: Ints, rows: slice) -> Ints:
    waits_s = allowed_s[rows].copy()
    _shorten_waits(base, unaltered(base), changes.receiver[rows], changes.riders[rows], waits_s)
    return waits_s


@kernel
def _find_changes(base: Baseline, is_instant: Flags, word: int, changes: Ints) -> int:
    """Those that are the feeder's only way to some station; as many as fit, each as one number.

    After a hop of 0 s the other ways may lead back to the same change, so there all are listed.
    """
    graph, count, found = base.graph, len(base.onward), 0
    for feeder in range(count):
        once, twice = own_station(base, word, feeder), np.uint64(0)
        for edge in range(graph.edge_start[feeder], graph.edge_start[feeder + 1]):
            reached = base.sets[word, graph.edge_to[edge]]
            once, twice = once | reached, twice | (once & reached)
        doubted = ~np.uint64(0) if is_instant[feeder] else np.uint64(0)
        for edge in range(graph.edge_start[feeder], graph.edge_start[feeder + 1]):
            wait = graph.edge_to[edge]
            only = base.sets[word, wait] & (doubted | ~twice) if wait >= count else np.uint64(0)
            while only:
                receiver, later = graph.waits_for[wait - count], after_wait(base, word, wait)
                if only & base.sets[word, receiver] & (doubted | ~later):
                    if found < len(changes):
                        changes[found] = feeder * count + receiver
                    found += 1
                only, wait = only & later & (doubted | ~base.sets[word, receiver]), wait + 1
    return found


@kernel
def _miss_each(base: Baseline, state: WhatIf, word: int, changes: Ints, lost: Floats) -> None:
    for nth in range(len(changes)):
        state.missed[0], state.missed[1] = divmod(changes[nth], len(base.onward))
        make_due(base, state, state.missed[0])
        follow_back(base, state, word)
        lost[nth] = stranded(base, state, word)
        restore(base, state, word, word + 1)


@kernel
def _shorten_waits(
    base: Baseline, state: WhatIf, receivers: Ints, saved: Floats, waits_s: Ints
) -> None:
    """More are stranded only at a second when the receiver misses a change, so only those count."""
    for nth in range(len(receivers)):
        first, was_s, wait_s = receivers[nth], 0, 1
        while wait_s <= waits_s[nth]:
            _run_late(base, state, first, wait_s)
            riders = 0.0
            for word in range(len(base.sets)):
                _make_changes_due(base, state, first, was_s, word)
                follow_back(base, state, word)
                riders += stranded(base, state, word)
            if riders >= saved[nth] * _AS_MANY:
                waits_s[nth] = wait_s - 1
            was_s, wait_s = wait_s, _next_miss_s(base, state, first, wait_s)
        _run_late(base, state, first, 0)
        restore(base, state, 0, len(base.sets))


@routine
def _run_late(base: Baseline, state: WhatIf, hop: int, shift_s: int) -> None:
    while hop != NONE:
        shift_hop(base, state, hop, shift_s)
        hop = base.onward[hop]


@helper
def _next_miss_s(base: Baseline, state: WhatIf, hop: int, after_s: int) -> int:
    graph, soonest_s = base.graph, -SURE
    while hop != NONE:
        for edge in range(graph.edge_start[hop], graph.edge_start[hop + 1]):
            if not state.shift[graph.edge_to[edge]] and -graph.gap[edge] >= after_s:
                soonest_s = min(soonest_s, 1 - graph.gap[edge])
        hop = base.onward[hop]
    return soonest_s


@helper
def _make_changes_due(base: Baseline, state: WhatIf, hop: int, was_s: int, word: int) -> None:
    """The feeders of the changes that the late train has made or missed since its last shift."""
    graph, shift_s = base.graph, state.shift[hop]
    while hop != NONE:
        for edge in range(graph.edge_start[hop], graph.edge_start[hop + 1]):
            if was_s <= -graph.gap[edge] < shift_s and state.sets[word, graph.edge_to[edge]]:
                make_due(base, state, hop)
        for place in range(base.into_start[hop], base.into_start[hop + 1]):
            edge = base.into[place]
            if was_s < graph.gap[edge] <= shift_s:
                make_due(base, state, graph.edge_from[edge])
        hop = base.onward[hop]
