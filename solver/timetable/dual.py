"""An upper bound on every timetable, by block descent on the dual of the pairwise relaxation.

Each event's window is cut into *slots*, and a pair of slots earns the most that any two times in
them could. Gain is then *moved* between pairs and events without changing any plan's total, so
the sum of every pair's and event's top is always a bound. The order of moves is Kolmogorov's
sequential tree-reweighted one. All sums are whole numbers, so no rounding can spoil the proof.
"""

from typing import NamedTuple

import numpy as np

from schemas.arrays import Flags, Ints
from solver.jit import Struct, helper, kernel
from solver.timetable.pairs import Pairs

IMPOSSIBLE = -(2**61)


class TimeSlots(Struct):
    """Event e has slots `start[e]` to `start[e + 1]`, in time order."""

    start: Ints
    since: Ints
    until: Ints
    is_open: Flags
    """False once no plan through the slot can beat the best one known."""


class PairDual(Struct):
    """A pair p has two *ends*: 2p at its first event and 2p + 1 at its second."""

    ends_start: Ints
    ends: Ints
    """Grouped by event."""
    moved_start: Ints
    moved: Ints
    """For each end and each slot of its event: the gain moved from the pair to the event."""
    is_drained: Flags
    """For each end: the pair has nothing more to give to it."""
    pair_top: Ints
    event_top: Ints


class _Scratch(NamedTuple):
    belief: Ints
    reach: Ints
    queue: Ints


@kernel
def descend(pairs: Pairs, slots: TimeSlots, dual: PairDual, wanted: int, halt: Flags) -> int:
    """Pass over the events both ways, closing slots that cannot earn `wanted`; return the bound."""
    most = np.diff(slots.start).max()
    scratch = _Scratch(np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most, np.int64))
    count = len(dual.event_top)
    bound = dual.pair_top.sum() + dual.event_top.sum()
    for visit in range(2 * count):
        if halt[0]:
            break
        onward = visit < count
        event = visit if onward else 2 * count - 1 - visit
        bound -= _gather(pairs, slots, dual, event, scratch)
        if not _close_hopeless(slots, event, scratch.belief, wanted - bound):
            return wanted - 1
        bound += _share_out(slots, dual, event, onward, scratch.belief)
    return int(bound)


@helper
def _gather(pairs: Pairs, slots: TimeSlots, dual: PairDual, event: int, scratch: _Scratch) -> int:
    """Drain the event's pairs into its belief, and return the tops that this replaces."""
    size = slots.start[event + 1] - slots.start[event]
    for slot in range(size):
        scratch.belief[slot] = 0
    replaced = dual.event_top[event]
    for end in dual.ends[dual.ends_start[event] : dual.ends_start[event + 1]]:
        if not dual.is_drained[end]:
            _drain(pairs, slots, dual, end, scratch)
        replaced += dual.pair_top[end // 2]
        dual.pair_top[end // 2] = 0
        moved = dual.moved[dual.moved_start[end] :]
        for slot in range(size):
            scratch.belief[slot] += moved[slot]
    return int(replaced)


@helper
def _drain(pairs: Pairs, slots: TimeSlots, dual: PairDual, end: int, scratch: _Scratch) -> None:
    """Move to each slot of this end the most that the pair can earn with it."""
    pair, is_second = end // 2, end % 2
    event = pairs.second[pair] if is_second else pairs.first[pair]
    other = pairs.first[pair] if is_second else pairs.second[pair]
    first, size = slots.start[event], slots.start[event + 1] - slots.start[event]
    for slot in range(size):
        scratch.reach[slot] = IMPOSSIBLE
    taken = dual.moved[dual.moved_start[end ^ 1] :]
    for piece in range(pairs.start[pair], pairs.start[pair + 1]):
        least = -pairs.until[piece] if is_second else pairs.since[piece]
        most = -pairs.since[piece] if is_second else pairs.until[piece]
        _raise_reach(slots, event, other, least, most, pairs.gain[piece], taken, scratch)
    moved = dual.moved[dual.moved_start[end] :]
    for slot in range(size):
        slots.is_open[first + slot] &= scratch.reach[slot] > IMPOSSIBLE
        moved[slot] = scratch.reach[slot] if slots.is_open[first + slot] else 0
    dual.is_drained[end], dual.is_drained[end ^ 1] = True, False


@helper
def _raise_reach(
    slots: TimeSlots,
    event: int,
    other: int,
    least: int,
    most: int,
    gain: int,
    taken: Ints,
    scratch: _Scratch,
) -> None:
    """A sliding maximum over the other event's slots that lie `least` to `most` ahead.

    The queue holds the candidates in the window, those from which least was taken first.
    """
    queue, head, tail = scratch.queue, 0, 0
    base, ahead, size = slots.start[other], 0, slots.start[other + 1] - slots.start[other]
    for slot in range(slots.start[event], slots.start[event + 1]):
        while ahead < size and slots.since[base + ahead] <= slots.until[slot] + most:
            if slots.is_open[base + ahead]:
                while tail > head and taken[queue[tail - 1]] >= taken[ahead]:
                    tail -= 1
                queue[tail] = ahead
                tail += 1
            ahead += 1
        while head < tail and slots.until[base + queue[head]] < slots.since[slot] + least:
            head += 1
        if head < tail:
            nth = slot - slots.start[event]
            scratch.reach[nth] = max(scratch.reach[nth], gain - taken[queue[head]])


@helper
def _close_hopeless(slots: TimeSlots, event: int, belief: Ints, needed: int) -> bool:
    """Whether any slot stays open."""
    any_open = False
    for slot in range(slots.start[event], slots.start[event + 1]):
        slots.is_open[slot] &= belief[slot - slots.start[event]] >= needed
        any_open |= slots.is_open[slot]
    return any_open


@helper
def _share_out(slots: TimeSlots, dual: PairDual, event: int, onward: bool, belief: Ints) -> int:
    """Hand the belief to the pairs that lead on in this pass, and return the new tops."""
    ends = dual.ends[dual.ends_start[event] : dual.ends_start[event + 1]]
    leading = 0
    for end in ends:
        leading += (end % 2 == 0) == onward
    fraction = 1 / max(leading, len(ends) - leading, 1)
    first, size = slots.start[event], slots.start[event + 1] - slots.start[event]
    top_share = top_rest = IMPOSSIBLE
    for slot in range(size):
        share = int(belief[slot] * fraction) if slots.is_open[first + slot] else 0
        if slots.is_open[first + slot]:
            top_share = max(top_share, share)
            top_rest = max(top_rest, belief[slot] - leading * share)
        belief[slot] = share
    for end in ends:
        if (end % 2 == 0) == onward:
            moved = dual.moved[dual.moved_start[end] :]
            for slot in range(size):
                moved[slot] -= belief[slot]
            dual.pair_top[end // 2] = top_share
            dual.is_drained[end] = dual.is_drained[end ^ 1] = False
    dual.event_top[event] = top_rest
    return top_rest + leading * top_share
