"""Changes that the search need not follow, since a journey without them leaves no earlier.

They are most of the graph: at every stop a rider could turn back, or wait for the next train.
"""

import numpy as np

from schemas.arrays import Flags, Ints
from schemas.travel.hops import NONE, Hops, onward_changes
from solver.journeys.routing.graph import Shortcuts
from solver.problem import NO_LIMIT


def shortcuts_of(hops: Hops) -> Shortcuts:
    feeder, change = onward_changes(hops)
    here, there, walk_s = hops.end[feeder], hops.change_to[change], hops.walk_s[change]
    is_plain = _plain_stations(hops)
    turns_back = (
        _only(hops.start, hops.destination, len(hops.station_of))[there] == hops.origin[feeder]
    )
    detour_s = walk_s + (hops.arrives - hops.leaves)[feeder] + _shortest_hop_s(hops)[there]
    turns_back &= detour_s >= _longest_walk_s(hops, is_plain)[hops.origin[feeder]]
    lets_go = (here == there) & _could_change_before(hops, is_plain)[here]
    stays_put = hops.is_spaced[here] & (hops.track_of[here] == hops.track_of[there]) & (walk_s == 0)
    return Shortcuts(is_needless=turns_back | lets_go, is_as_today=stays_put)


def _plain_stations(hops: Hops) -> Flags:
    """Where everyone may board and alight, and no train runs through as another."""
    is_plain = np.ones(hops.station_count, np.bool_)
    through = np.flatnonzero((hops.onward != NONE) & (hops.stop[hops.onward] == 0))
    is_plain[hops.origin[~hops.may_board]] = is_plain[hops.destination[~hops.may_alight]] = False
    is_plain[hops.destination[through]] = is_plain[hops.origin[hops.onward[through]]] = False
    return is_plain


def _longest_walk_s(hops: Hops, is_plain: Flags) -> Ints:
    """By station; NO_LIMIT unless its berths all connect with each other, and with no others."""
    count = hops.station_count
    start = np.repeat(hops.station_of, np.diff(hops.change_start))
    end, longest = hops.station_of[hops.change_to], np.zeros(count, np.int64)
    np.maximum.at(longest, start, hops.walk_s)
    is_open = np.bincount(start[start == end], minlength=count) == np.bincount(hops.station_of) ** 2
    is_open[start[start != end]] = is_open[end[start != end]] = False
    return np.where(is_open & is_plain, longest, NO_LIMIT)


def _shortest_hop_s(hops: Hops) -> Ints:
    shortest = np.full(len(hops.station_of), NO_LIMIT)
    np.minimum.at(shortest, hops.start, hops.arrives - hops.leaves)
    return shortest


def _could_change_before(hops: Hops, is_plain: Flags) -> Flags:
    """The berths whose trains all come from one berth, in the same order, with no walk there."""
    count, in_order = len(hops.station_of), hops.is_spaced
    before = _only(hops.end, hops.start, count)
    berth = np.repeat(np.arange(count), np.diff(hops.change_start))
    is_free = np.zeros(count, np.bool_)
    is_free[berth[(berth == hops.change_to) & (hops.walk_s == 0)]] = True
    could: Flags = (
        (before != NONE) & in_order & (in_order & is_free & is_plain[hops.station_of])[before]
    )
    could[hops.start[hops.stop == 0]] = False
    turn = np.lexsort((hops.arrives, hops.end))
    overtakes = (np.diff(hops.end[turn]) == 0) & (np.diff(hops.leaves[turn]) <= 0)
    could[hops.end[turn[1:][overtakes]]] = False
    return could


def _only(owners: Ints, values: Ints, count: int) -> Ints:
    """For each owner, the value that all of its rows share, or else NONE."""
    shared = np.full(count, NONE)
    shared[owners] = values
    shared[owners[shared[owners] != values]] = NONE
    return shared
