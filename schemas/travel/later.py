"""Who arrives later than today, and who sooner, of the riders who get home either way.

A rider turns up at the origin and takes the journey that arrives first.
"""

from collections.abc import Iterator

import numpy as np

from schemas.arrays import Floats, Ints, expand
from schemas.result import LaterArrivals, SoonerArrivals
from schemas.travel.arrivals import ArrivalRouter, span_of
from schemas.travel.demand import Riders
from schemas.travel.hops import Hops

NOTICED_S = 60
MUCH_LATER_S = 600

_CELLS_AT_ONCE = 2**19


def later_and_sooner(
    today: Hops, plan: Hops, riders: Riders
) -> tuple[LaterArrivals, SoonerArrivals]:
    later, sooner = np.zeros(3), np.zeros(2)
    for later_s, count in _changed_arrivals(today, plan, riders):
        minutes = count * later_s / 60
        later += (
            count[later_s >= NOTICED_S].sum(),
            count[later_s >= MUCH_LATER_S].sum(),
            minutes[later_s > 0].sum(),
        )
        sooner += count[later_s <= -NOTICED_S].sum(), -minutes[later_s < 0].sum()
    return LaterArrivals(*later.tolist()), SoonerArrivals(*sooner.tolist())


def _changed_arrivals(today: Hops, plan: Hops, riders: Riders) -> Iterator[tuple[Ints, Floats]]:
    """Groups of riders whose arrival changes: by how many seconds, and how many they are."""
    if today.is_like(plan):
        return
    routers = [ArrivalRouter(hops, span_of(today, plan)) for hops in (today, plan)]
    origin, until, first_share, shares = _spells(routers, riders)
    first_row, row_count = riders.row_start[origin], np.diff(riders.row_start)[origin]
    rows = [router.row_of[router.origins.joined(origin, until)] for router in routers]
    for block in routers[0].blocks(np.flatnonzero(riders.travels.any(axis=0))):
        labels, at_once = [each.labels(block) for each in routers], _CELLS_AT_ONCE // len(block) + 1
        for first in range(0, len(origin), at_once):
            before, after = (
                table.take(row[first : first + at_once], axis=0).ravel()
                for table, row in zip(labels, rows, strict=True)
            )
            cells = np.flatnonzero(
                (before != after) & (np.maximum(before, after) < routers[0].never)
            )
            spell, destination = first + cells // len(block), block[cells % len(block)]
            count = riders.passengers[first_row[spell], destination] * shares[first_share[spell]]
            more, nth = np.flatnonzero(row_count[spell] > 1), 1
            while len(more):
                passengers = riders.passengers[first_row[spell[more]] + nth, destination[more]]
                count[more] += passengers * shares[first_share[spell[more]] + nth]
                more, nth = more[row_count[spell[more]] > nth + 1], nth + 1
            yield after[cells].astype(np.int64) - before[cells].astype(np.int64), count
        del labels  # before the next block's are made


def _spells(routers: list[ArrivalRouter], riders: Riders) -> tuple[Ints, Ints, Ints, Floats]:
    """Riders who turn up between two departures, of either timetable, all fare alike.

    Returns each such spell's origin and end, and where its shares begin: for each of the origin's
    rows, that which turns up in it.
    """
    origin = np.concatenate([router.origins.place for router in routers])
    until = np.concatenate([router.origins.leaves for router in routers])
    order = np.lexsort((until, origin))
    origin, until = origin[order], until[order]
    since = np.where(np.diff(origin, prepend=-1) == 0, np.roll(until, 1), -1)
    counts = np.diff(riders.row_start)[origin]
    spell, nth = expand(counts)
    rows = riders.row_start[origin[spell]] + nth
    shares = riders.turned_up(rows, until[spell]) - riders.turned_up(rows, since[spell])
    kept = np.unique(spell[shares != 0])
    return origin[kept], until[kept], (np.cumsum(counts) - counts)[kept], shares
