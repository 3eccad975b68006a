"""From a scheme to the earliest timetable that makes its connections: the paper's last step."""

import numpy as np

from schemas.arrays import Flags, Ints
from solver.moments import Moments


def realise(moments: Moments, connected: Flags, receiver_places: Ints) -> Ints:
    """The shift of every moment. Holds are unlimited, and no train is earlier than today.

    Rows are taken in the order of their receivers, so each feeder's shift is final when it is read.
    """
    shifts = np.zeros(len(moments.train), np.int64)
    run_ends = moments.first[moments.train + 1]
    rows = moments.rows[connected][np.argsort(receiver_places[connected])]
    for source, target, gap, _ in rows.tolist():
        if shifts[source] + gap > shifts[target]:
            shifts[target : run_ends[target]] = shifts[source] + gap
    return shifts
