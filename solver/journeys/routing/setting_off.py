"""The riders whom a timetable tells that they will get home, and counting those that do not."""

import numpy as np

from schemas.arrays import Floats, Ints, Table
from schemas.travel.demand import Riders
from schemas.travel.hops import NONE
from solver.jit import Struct, helper
from solver.journeys.routing.bits import ONE, Sets, lowest, packed, without_lowest
from solver.journeys.routing.router import Routes


class SettingOff(Struct):
    destinations: Sets
    """By origin: the stations that riders set off for."""
    is_latest_to: Sets
    """By hop. It never leaves early, so if it gets to one of these, nobody is stranded."""
    latest: Table[Ints]
    passengers: Table[Floats]
    block: Ints
    row_start: Ints
    """The last three are as in `Riders`."""
    share: Table[Floats]
    """By block, and by time from `first`."""
    first: int
    opens: int
    """Nobody has turned up before this."""


def setting_off(routes: Routes, riders: Riders) -> SettingOff:
    hops, last = routes.hops, int(routes.hops.leaves.max(initial=0))
    first = int(hops.leaves.min(initial=last))
    share = riders.shares(np.arange(first, last + 1))
    opens = first + int(np.count_nonzero(~share.any(axis=0)))
    sets_off = riders.travels & (routes.latest >= opens)
    destinations, (origin, destination) = packed(sets_off), np.nonzero(sets_off)
    is_latest_to = np.zeros((len(hops.train), destinations.shape[1]), np.uint64)
    where = routes.first_hop[origin, destination], destination // 64
    np.bitwise_or.at(is_latest_to, where, ONE << (destination % 64).astype(np.uint64))
    demand = riders.passengers, riders.block, riders.row_start
    return SettingOff(destinations, is_latest_to, routes.latest, *demand, share, first, opens)


@helper
def too_late(riders: SettingOff, origin: int, word: int, stations: np.uint64, leaves: int) -> float:
    """Those who set off for these stations, but turn up after `leaves`; all of them for NONE."""
    count = 0.0
    while stations:
        destination, stations = 64 * word + lowest(stations), without_lowest(stations)
        latest = riders.latest[origin, destination]
        for row in range(riders.row_start[origin], riders.row_start[origin + (leaves < latest)]):
            block = riders.block[row]
            in_time = riders.share[block, leaves - riders.first] if leaves != NONE else 0.0
            share = riders.share[block, latest - riders.first] - in_time
            count += riders.passengers[row, destination] * share
    return count
