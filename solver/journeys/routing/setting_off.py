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
    """By block, and by origin and destination as one number."""
    share: Table[Floats]
    """By block and time."""
    opens: int
    """Nobody has turned up before this."""


def setting_off(routes: Routes, riders: Riders) -> SettingOff:
    hops, share = routes.hops, riders.shares(np.arange(routes.hops.leaves.max(initial=0) + 1))
    opens = int(np.count_nonzero(~share.any(axis=0)))
    sets_off = riders.travels & (routes.latest >= opens)
    destinations, (origin, destination) = packed(sets_off), np.nonzero(sets_off)
    is_latest_to = np.zeros((len(hops.train), destinations.shape[1]), np.uint64)
    where = routes.first_hop[origin, destination], destination // 64
    np.bitwise_or.at(is_latest_to, where, ONE << (destination % 64).astype(np.uint64))
    passengers = riders.passengers.reshape(len(riders.periods), routes.latest.size)
    return SettingOff(destinations, is_latest_to, routes.latest, passengers, share, opens)


@helper
def too_late(riders: SettingOff, origin: int, word: int, stations: np.uint64, leaves: int) -> float:
    """Those who set off for these stations, but turn up after `leaves`; all of them for NONE."""
    count = 0.0
    while stations:
        destination, stations = 64 * word + lowest(stations), without_lowest(stations)
        latest, pair = riders.latest[origin, destination], origin * len(riders.latest)
        for block in range(len(riders.share) if leaves < latest else 0):
            in_time = riders.share[block, leaves] if leaves != NONE else 0.0
            share = riders.share[block, latest] - in_time
            count += riders.passengers[block, pair + destination] * share
    return count
