"""Drawing how late every train runs on a night. Trains are late independently, and none waits."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from schemas.arrays import Flags, Floats, Ints, Table
from schemas.request import Request
from schemas.travel.hops import NONE, Hops
from solver.jit import kernel

_DRAWS_AT_ONCE = 200_000


class LateTimes(NamedTuple):
    """By night and hop: whole seconds behind the timetable."""

    leaving: Table[Ints]
    arriving: Table[Ints]


class Lateness:
    """It is drawn by hop, so the same seed gives the same nights to every plan."""

    def __init__(self, request: Request, hops: Hops) -> None:
        by_hop = np.array([train.late_running for train in request.all_trains], float)[hops.train]
        self._start_s, self._hop_s, self._chance, self._incident_s = by_hop.T.copy()
        self._is_on_time = self._start_s + self._hop_s + self._chance == 0
        self._onward, self._most_made_up = hops.onward, (hops.arrives - hops.leaves) / 2
        self._firsts = np.setdiff1d(np.arange(len(hops.train)), hops.onward)

    @property
    def is_none(self) -> bool:
        return bool(self._is_on_time.all())

    def draw(self, count: int, seed: int) -> Iterator[LateTimes]:
        """A few nights at a time. More nights begin with the same ones."""
        at_once, firsts = max(1, _DRAWS_AT_ONCE // max(1, len(self._onward))), self._firsts
        drifts, incidents, starts = map(
            np.random.default_rng, np.random.SeedSequence(seed).spawn(3)
        )
        for done in range(0, count, at_once):
            shape = min(at_once, count - done), len(self._onward)
            change, chance = drifts.standard_normal(shape) * self._hop_s, incidents.random(shape)
            night, hop = np.nonzero(chance < self._chance)
            # Below the chance of an incident, the same draw is even again, and gives its length.
            length = -np.log1p(-chance[night, hop] / self._chance[hop])
            change[night, hop] += length * self._incident_s[hop]
            np.maximum(change, -self._most_made_up, out=change)
            start = starts.standard_exponential((shape[0], len(firsts))) * self._start_s[firsts]
            late = LateTimes(*np.zeros((2, *shape), np.int64))
            _carry_on(firsts, self._onward, self._is_on_time, start, change, *late)
            yield late


@kernel
def _carry_on(
    firsts: Ints,
    onward: Ints,
    is_on_time: Flags,
    start: Table[Floats],
    change: Table[Floats],
    leaving: Table[Ints],
    arriving: Table[Ints],
) -> None:
    for night in range(len(start)):
        for run in range(len(firsts)):
            hop, late = firsts[run], start[night, run]
            while hop != NONE:
                late = 0.0 if is_on_time[hop] else late
                leaving[night, hop] = int(late + 0.5)
                late = max(0.0, late + change[night, hop])
                arriving[night, hop], hop = int(late + 0.5), onward[hop]
