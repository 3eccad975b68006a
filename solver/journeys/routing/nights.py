"""Who is stranded when trains do not run to their timetable.

Riders set off if they turn up by the timetable's latest departure, and are stranded unless they
also turn up by the night's. Each night is one backward connection scan (Dibbelt et al., 2018), over
sets of stations.
"""

import numpy as np

from schemas.arrays import Flags, Floats, Ints, Table, Words, group_starts
from schemas.travel.demand import Riders
from schemas.travel.hops import NONE, Hops
from solver.jit import Struct, helper, kernel
from solver.journeys.routing.bits import ONE, Sets, lowest, packed, without_lowest
from solver.journeys.routing.lateness import LateTimes
from solver.journeys.routing.router import Routes

_NEVER = 2**40


class _Timetable(Struct):
    leaves: Ints
    arrives: Ints
    start: Ints
    end: Ints
    origin: Ints
    onward: Ints
    change_start: Ints
    change_to: Ints
    walk_s: Ints
    may_board: Flags
    alights_at: Ints
    queue_start: Ints
    """A berth has a place in its queue for each departure, and an empty one after them."""
    promised: Sets
    """By origin: the stations that riders set off for."""
    is_latest_to: Sets
    """By hop. It never leaves early, so if it gets to one of these, nobody is stranded."""
    latest: Table[Ints]
    passengers: Table[Floats]
    """By block, and by origin and destination as one number."""
    share: Table[Floats]
    """By block and time."""


_AS_IN_HOPS = [name for name in _Timetable.__annotations__ if hasattr(Hops, name)]


class _Scan(Struct):
    leaves: Ints
    latest_first: Ints
    place_of: Ints
    queue: Ints
    """When each place in the berths' queues leaves."""
    last_used: Ints
    """By change: the place that it last led to, near which the next will be."""
    aboard: Sets
    waiting: Sets
    reached: Words
    unserved: Sets


class Nights:
    """Plays one timetable. Its `routes` must have no margin."""

    def __init__(self, routes: Routes, riders: Riders) -> None:
        hops, is_promised = routes.hops, riders.travels & (routes.latest != NONE)
        self.set_off = float(riders.home(routes.latest).sum())
        """The riders who get home if all runs to time."""
        promised, (origin, destination) = packed(is_promised), np.nonzero(is_promised)
        is_latest_to = np.zeros((len(hops.train), promised.shape[1]), np.uint64)
        where = routes.first_hop[origin, destination], destination // 64
        np.bitwise_or.at(is_latest_to, where, ONE << (destination % 64).astype(np.uint64))
        berths = len(hops.station_of)
        self._timetable = _Timetable(
            **{name: np.ascontiguousarray(getattr(hops, name)) for name in _AS_IN_HOPS},
            alights_at=np.where(hops.may_alight, hops.destination, NONE),
            queue_start=group_starts(hops.start[hops.may_board], berths) + np.arange(berths + 1),
            promised=promised,
            is_latest_to=is_latest_to,
            latest=routes.latest,
            passengers=riders.passengers.reshape(len(riders.periods), routes.latest.size),
            share=riders.shares(np.arange(hops.leaves.max(initial=0) + 1)),
        )

    def stranded(self, late: LateTimes) -> Floats:
        """By night. Several threads may ask at once."""
        timetable = self._timetable
        (count, words), places = timetable.is_latest_to.shape, timetable.queue_start[-1]
        scan = _Scan(
            leaves=np.zeros(count, np.int64),
            latest_first=np.zeros(count, np.int64),
            place_of=np.zeros(count, np.int64),
            queue=np.full(places, _NEVER),
            last_used=timetable.queue_start[timetable.change_to],
            aboard=np.zeros((count, words), np.uint64),
            waiting=np.zeros((places, words), np.uint64),
            reached=np.zeros(words, np.uint64),
            unserved=np.zeros_like(timetable.promised),
        )
        stranded = np.zeros(len(late.leaving))
        _play(timetable, scan, late.leaving, late.arriving, stranded)
        return stranded


@kernel
def _play(
    timetable: _Timetable,
    scan: _Scan,
    leaving: Table[Ints],
    arriving: Table[Ints],
    stranded: Floats,
) -> None:
    for night in range(len(stranded) if len(scan.leaves) else 0):
        first, last, has_instant_hops = _NEVER, 0, False
        for hop in range(len(scan.leaves)):
            scan.leaves[hop] = timetable.leaves[hop] + leaving[night, hop]
            first, last = min(first, scan.leaves[hop]), max(last, scan.leaves[hop])
            has_instant_hops |= timetable.arrives[hop] + arriving[night, hop] <= scan.leaves[hop]
        _sort(scan, last, np.zeros(last - first + 2, np.int64))
        _queue_up(timetable, scan, np.zeros(len(timetable.queue_start), np.int64))
        if has_instant_hops:
            # Only then can a hop lead to one that the scan has yet to reach.
            _empty(scan.aboard)
            _empty(scan.waiting)
        while _scan_back(timetable, scan, arriving[night]) and has_instant_hops:
            pass
        stranded[night] = _count_stranded(timetable, scan)


@helper
def _sort(scan: _Scan, last: int, ahead: Ints) -> None:
    """A counting sort, by the second."""
    for hop in range(len(scan.leaves)):
        ahead[last - scan.leaves[hop] + 1] += 1
    for second in range(1, len(ahead)):
        ahead[second] += ahead[second - 1]
    for hop in range(len(scan.leaves) - 1, -1, -1):
        scan.latest_first[ahead[last - scan.leaves[hop]]] = hop
        ahead[last - scan.leaves[hop]] += 1


@helper
def _queue_up(timetable: _Timetable, scan: _Scan, queued: Ints) -> None:
    for hop in scan.latest_first:
        if timetable.may_board[hop]:
            berth = timetable.start[hop]
            queued[berth] += 1
            scan.place_of[hop] = timetable.queue_start[berth + 1] - 1 - queued[berth]
            scan.queue[scan.place_of[hop]] = scan.leaves[hop]


@helper
def _empty(sets: Sets) -> None:
    for row in range(len(sets)):
        for word in range(sets.shape[1]):
            sets[row, word] = 0


@helper
def _scan_back(timetable: _Timetable, scan: _Scan, arriving: Ints) -> bool:
    """Returns whether any set differs from what it was."""
    words, reached, differs = len(scan.reached), scan.reached, np.uint64(0)
    for hop in scan.latest_first:
        onward, station, berth = (
            timetable.onward[hop],
            timetable.alights_at[hop],
            timetable.end[hop],
        )
        for word in range(words):
            reached[word] = scan.aboard[onward, word] if onward != NONE else np.uint64(0)
        if station != NONE:
            reached[station >> 6] |= ONE << np.uint64(station & 63)
            for change in range(timetable.change_start[berth], timetable.change_start[berth + 1]):
                ready = timetable.arrives[hop] + arriving[hop] + timetable.walk_s[change]
                place = _first_in_time(timetable, scan, change, ready)
                for word in range(words):
                    reached[word] |= scan.waiting[place, word]
        for word in range(words):
            differs |= scan.aboard[hop, word] ^ reached[word]
            scan.aboard[hop, word] = reached[word]
        place = scan.place_of[hop]
        for word in range(words if timetable.may_board[hop] else 0):
            scan.waiting[place, word] = reached[word] | scan.waiting[place + 1, word]
    return bool(differs)


@helper
def _first_in_time(timetable: _Timetable, scan: _Scan, change: int, ready: int) -> int:
    place, first = scan.last_used[change], timetable.queue_start[timetable.change_to[change]]
    while place > first and scan.queue[place - 1] >= ready:
        place -= 1
    while scan.queue[place] < ready:
        place += 1
    scan.last_used[change] = place
    return int(place)


@helper
def _count_stranded(timetable: _Timetable, scan: _Scan) -> float:
    (count, words), stranded = scan.unserved.shape, 0.0
    for origin in range(count):
        for word in range(words):
            scan.unserved[origin, word] = timetable.promised[origin, word]
    for hop in scan.latest_first:
        origin = timetable.origin[hop]
        for word in range(words if timetable.may_board[hop] else 0):
            served = scan.aboard[hop, word] & scan.unserved[origin, word]
            scan.unserved[origin, word] &= ~served
            if served := served & ~timetable.is_latest_to[hop, word]:
                stranded += _too_late(timetable, origin, word, served, scan.leaves[hop])
    for origin in range(count):
        for word in range(words):
            stranded += _too_late(timetable, origin, word, scan.unserved[origin, word], NONE)
    return stranded


@helper
def _too_late(
    timetable: _Timetable, origin: int, word: int, stations: np.uint64, leaves: int
) -> float:
    """Those who set off for these stations, but turn up after `leaves`."""
    riders = 0.0
    while stations:
        destination, stations = 64 * word + lowest(stations), without_lowest(stations)
        latest, pair = timetable.latest[origin, destination], origin * len(timetable.latest)
        for block in range(len(timetable.share) if leaves < latest else 0):
            in_time = timetable.share[block, leaves] if leaves != NONE else 0.0
            share = timetable.share[block, latest] - in_time
            riders += timetable.passengers[block, pair + destination] * share
    return riders
