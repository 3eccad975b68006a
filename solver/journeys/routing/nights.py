"""Who is stranded when trains do not run to their timetable.

Riders set off if they turn up by the timetable's latest departure, and are stranded unless they
also turn up by the night's. Each night is one backward connection scan (Dibbelt et al., 2018), over
sets of stations. It ends once everybody's latest departure is known.
"""

import numpy as np

from schemas.arrays import Flags, Floats, Ints, Table
from schemas.travel.demand import Riders
from schemas.travel.hops import NONE
from solver.jit import Struct, helper, kernel, routine
from solver.journeys.routing.bits import ONE, Sets, size
from solver.journeys.routing.lateness import LateTimes
from solver.journeys.routing.router import Routes
from solver.journeys.routing.setting_off import SettingOff, setting_off, too_late

_NEVER = 2**40
_AT_ONCE = 4
"""Sets are joined this many words at a time, which stay in registers."""


class _Timetable(Struct):
    """Hops are renumbered, the latest first, so that a scan goes through memory nearly in order."""

    number: Ints
    """By hop: the one that it has elsewhere."""
    leaves: Ints
    arrives: Ints
    boards_at: Ints
    alights_at: Ints
    """Both are berths, or NONE."""
    row: Ints
    onward_row: Ints
    """Of `_Scan.sets`, for the hop itself and for those who stay aboard."""
    first_place: int
    """The row after those."""
    is_run_onto: Flags
    through_runs: Table[Ints]
    """The last hop of one train, and the first of the next."""
    station_of: Ints
    change_start: Ints
    change_to: Ints
    walk_s: Ints
    riders: SettingOff
    too_early_for: Sets
    """By hop: the stations whose latest departure from its origin is a later one."""


class _Scan(Struct):
    leaves: Ints
    arrives: Ints
    latest_first: Ints
    sets: Sets
    """The stations reached: none in row 0, then aboard hops, then by waiting at a queue's place."""
    sources: Ints
    """The rows that a hop leads to."""
    head: Ints
    """By berth: its queue's earliest place. A departure joins only if it gets somewhere new."""
    places_used: Ints
    place_leaves: Ints
    next_place: Ints
    """Both by row. Every queue ends in row 0, which never leaves."""
    unserved: Sets
    words_unserved: Ints
    stranded: Floats


class Nights:
    """Plays one timetable. Its `routes` must have no margin."""

    def __init__(self, routes: Routes, riders: Riders) -> None:
        self.set_off = float(riders.home(routes.latest).sum())
        """The riders who get home if all runs to time."""
        self.setting_off = setting_off(routes, riders)
        hops, order = routes.hops, np.argsort(routes.hops.leaves, kind="stable")[::-1].copy()
        is_last = np.diff(hops.train, append=NONE) != 0
        through = np.flatnonzero(is_last & (hops.onward != NONE))
        is_run_onto = np.isin(np.arange(len(order)), hops.onward[through])
        # A hop takes over the row of the next, unless that may be needed again: see `_scan_back`.
        has_own_row = is_last | is_run_onto | (hops.arrives - hops.leaves <= 1)
        row = np.cumsum(has_own_row[::-1])[::-1]
        self._timetable = _Timetable(
            number=order,
            leaves=hops.leaves[order],
            arrives=hops.arrives[order],
            boards_at=np.where(hops.may_board, hops.start, NONE)[order],
            alights_at=np.where(hops.may_alight, hops.end, NONE)[order],
            row=row[order],
            onward_row=np.append(row, 0)[hops.onward[order]],
            first_place=int(has_own_row.sum()) + 1,
            is_run_onto=is_run_onto[order],
            through_runs=np.argsort(order)[np.column_stack((through, hops.onward[through]))],
            station_of=hops.station_of,
            change_start=hops.change_start,
            change_to=np.ascontiguousarray(hops.change_to),
            walk_s=np.ascontiguousarray(hops.walk_s),
            riders=self.setting_off,
            too_early_for=_union_before(self.setting_off.is_latest_to[order], hops.origin[order]),
        )

    def stranded(self, late: LateTimes) -> Floats:
        """By night. Several threads may ask at once."""
        timetable, destinations = self._timetable, self.setting_off.destinations
        rows, words = timetable.first_place + len(timetable.leaves), destinations.shape[1]
        scan = _Scan(
            leaves=np.zeros_like(timetable.leaves),
            arrives=np.zeros_like(timetable.leaves),
            latest_first=np.zeros_like(timetable.leaves),
            sets=np.zeros((rows, words + -words % _AT_ONCE), np.uint64),
            sources=np.zeros(np.diff(timetable.change_start).max() + 1, np.int64),
            head=np.zeros_like(timetable.station_of),
            places_used=np.zeros(1, np.int64),
            place_leaves=np.full(rows, _NEVER),
            next_place=np.zeros(rows, np.int64),
            unserved=np.zeros_like(destinations),
            words_unserved=np.zeros(1, np.int64),
            stranded=np.zeros(1),
        )
        stranded = np.zeros(len(late.leaving))
        _play(timetable, scan, late.leaving, late.arriving, stranded)
        return stranded


def _union_before(sets: Sets, group: Ints) -> Sets:
    """For each set, the union of those before it in its group. No two of a group overlap."""
    order = np.argsort(group, kind="stable")
    running = np.bitwise_xor.accumulate(sets[order], axis=0) ^ sets[order]
    running ^= running[np.searchsorted(group[order], group[order])]
    return np.asarray(running[np.argsort(order)])


@kernel
def _play(
    timetable: _Timetable,
    scan: _Scan,
    leaving: Table[Ints],
    arriving: Table[Ints],
    stranded: Floats,
) -> None:
    for night in range(len(stranded)):
        last = _set_times(timetable, scan, leaving[night], arriving[night])
        # A through run can leave before it arrives: onto a line that is never late, for one.
        # Then a hop leads to one that the scan has yet to reach, so the whole scan is repeated.
        repeats, known, found = _count_out_of_turn(timetable, scan) > 0, -1, 0
        since = 0 if repeats else timetable.riders.opens
        count = _sort(scan, since, np.zeros(max(0, last - since) + 2, np.int64))
        while found > known:
            _scan_back(timetable, scan, count, repeats)
            known, found = found, _count_out_of_turn(timetable, scan)
        stranded[night] = scan.stranded[0]


@helper
def _set_times(timetable: _Timetable, scan: _Scan, leaving: Ints, arriving: Ints) -> int:
    """Also forgets the night before. Returns the last departure."""
    last = 0
    for hop in range(len(scan.leaves)):
        scan.leaves[hop] = timetable.leaves[hop] + leaving[timetable.number[hop]]
        scan.arrives[hop] = timetable.arrives[hop] + arriving[timetable.number[hop]]
        last = max(last, scan.leaves[hop])
    for run in range(len(timetable.through_runs)):
        for word in range(scan.sets.shape[1]):
            scan.sets[timetable.row[timetable.through_runs[run, 1]], word] = 0
    return last


@routine
def _count_out_of_turn(timetable: _Timetable, scan: _Scan) -> int:
    """Such through runs, and the stations that each is known to reach."""
    count = 0
    for run in range(len(timetable.through_runs)):
        hop, onward = timetable.through_runs[run, 0], timetable.through_runs[run, 1]
        if scan.leaves[onward] < scan.leaves[hop] + (onward > hop):
            count += 1
            for word in range(scan.sets.shape[1]):
                count += size(scan.sets[timetable.row[onward], word])
    return count


@helper
def _sort(scan: _Scan, since: int, ahead: Ints) -> int:
    """A counting sort, by the second, of the hops from `since`. Returns how many they are."""
    last = since + len(ahead) - 2
    for hop in range(len(scan.leaves)):
        if scan.leaves[hop] >= since:
            ahead[last - scan.leaves[hop] + 1] += 1
    for second in range(1, len(ahead)):
        ahead[second] += ahead[second - 1]
    for hop in range(len(scan.leaves)):
        if scan.leaves[hop] >= since:
            scan.latest_first[ahead[last - scan.leaves[hop]]] = hop
            ahead[last - scan.leaves[hop]] += 1
    return int(ahead[len(ahead) - 1])


@routine
def _scan_back(timetable: _Timetable, scan: _Scan, count: int, to_the_end: bool) -> None:
    _reset(timetable, scan)
    turn, second, second_began, grown_in, instant_in = 0, NONE, 0, NONE, NONE
    while turn < count and (scan.words_unserved[0] or to_the_end):
        hop = scan.latest_first[turn]
        second_began = second_began if scan.leaves[hop] == second else turn
        second, turn = scan.leaves[hop], turn + 1
        _ride(timetable, scan, hop)
        if _joins_queue(timetable, scan, hop):
            grown_in = second
            _serve(timetable, scan, hop)
        # A hop of 0 s can lead to any other of its second, which is repeated until none grows.
        instant_in = second if scan.arrives[hop] == second else instant_in
        is_unsettled = instant_in == second and grown_in == second
        if is_unsettled and (turn == count or scan.leaves[scan.latest_first[turn]] != second):
            turn, grown_in = second_began, NONE
    for origin in range(len(scan.unserved)):
        for word in range(scan.unserved.shape[1]):
            left = scan.unserved[origin, word]
            scan.stranded[0] += too_late(timetable.riders, origin, word, left, NONE)


@helper
def _reset(timetable: _Timetable, scan: _Scan) -> None:
    scan.stranded[0], scan.words_unserved[0], scan.places_used[0] = 0, 0, 0
    for berth in range(len(scan.head)):
        scan.head[berth] = 0
    for origin in range(len(scan.unserved)):
        for word in range(scan.unserved.shape[1]):
            scan.unserved[origin, word] = timetable.riders.destinations[origin, word]
            scan.words_unserved[0] += scan.unserved[origin, word] != 0


@helper
def _ride(timetable: _Timetable, scan: _Scan, hop: int) -> None:
    sets, berth = scan.sets, timetable.alights_at[hop]
    row, onward = timetable.row[hop], timetable.onward_row[hop]
    # A hop that is run onto keeps what an earlier scan of the night found.
    scan.sources[0], count = row, int(timetable.is_run_onto[hop])
    if berth != NONE:
        for change in range(timetable.change_start[berth], timetable.change_start[berth + 1]):
            place = scan.head[timetable.change_to[change]]
            while scan.place_leaves[place] < scan.arrives[hop] + timetable.walk_s[change]:
                place = scan.next_place[place]
            scan.sources[count], count = place, count + 1
    for block in range(sets.shape[1] // _AT_ONCE):
        word = block * _AT_ONCE
        a, b = sets[onward, word], sets[onward, word + 1]
        c, d = sets[onward, word + 2], sets[onward, word + 3]
        for nth in range(count):
            source = scan.sources[nth]
            a, b = a | sets[source, word], b | sets[source, word + 1]
            c, d = c | sets[source, word + 2], d | sets[source, word + 3]
        sets[row, word], sets[row, word + 1], sets[row, word + 2], sets[row, word + 3] = a, b, c, d
    if berth != NONE:
        station = timetable.station_of[berth]
        sets[row, station >> 6] |= ONE << np.uint64(station & 63)


@helper
def _joins_queue(timetable: _Timetable, scan: _Scan, hop: int) -> bool:
    sets, berth, row, new = scan.sets, timetable.boards_at[hop], timetable.row[hop], np.uint64(0)
    if berth == NONE:
        return False
    place = head = scan.head[berth]
    for word in range(sets.shape[1]):
        new |= sets[row, word] & ~sets[head, word]
    if not new:
        return False
    if scan.place_leaves[head] != scan.leaves[hop]:
        scan.head[berth] = place = timetable.first_place + scan.places_used[0]
        scan.place_leaves[place], scan.next_place[place] = scan.leaves[hop], head
        scan.places_used[0] += 1
    for word in range(sets.shape[1]):
        sets[place, word] = sets[row, word] | sets[head, word]
    return True


@helper
def _serve(timetable: _Timetable, scan: _Scan, hop: int) -> None:
    origin, row = timetable.station_of[timetable.boards_at[hop]], timetable.row[hop]
    for word in range(scan.unserved.shape[1]):
        served = scan.sets[row, word] & scan.unserved[origin, word]
        if served:
            scan.unserved[origin, word] ^= served
            scan.words_unserved[0] -= scan.unserved[origin, word] == 0
            earlier = served & timetable.too_early_for[hop, word]
            scan.stranded[0] += too_late(timetable.riders, origin, word, earlier, scan.leaves[hop])
