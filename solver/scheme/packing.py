"""A lower bound on what every order loses, from a fractional packing of cycles.

Charge each cycle a *toll*. If no link carries more tolls than its gain, every order loses at
least their sum. This is the dual of the cycle-cover LP, solved by an augmented Lagrangian:
far quicker than simplex on a large network, and a bound at any moment.
"""

import numpy as np

from schemas.arrays import Flags, Floats, Ints
from solver.jit import helper, kernel
from solver.scheme.cycles import NO_CYCLES, Cycles

_STIFFNESS = 0.3
_PASSES_PER_STEP = 2
# Float sums are off by far less than this share, which is taken off the bound.
_ROUNDING = 1e-9


class Packing:
    def __init__(self, gains: Ints) -> None:
        self.cycles = NO_CYCLES
        self.tolls = np.zeros(0)
        self.dropped = np.zeros(len(gains))
        """How far each link is given up: the LP's own solution."""
        self._gains = gains.astype(np.float64)
        self._stiffness = _STIFFNESS / np.sqrt(self._gains * self._gains.mean())

    def add(self, cycles: Cycles) -> None:
        self.cycles = self.cycles.joined(cycles)
        self.tolls = np.append(self.tolls, np.zeros(self.cycles.size - len(self.tolls)))

    def forget_slack(self, most_length: float) -> None:
        keep = np.flatnonzero((self.tolls > 0) | (self.cycles.sums(self.dropped) < most_length))
        self.cycles, self.tolls = self.cycles.chosen(keep), self.tolls[keep]

    def improve(self, steps: int, halt: Flags) -> float:
        """The loss that is now proven."""
        _ascend(self.cycles, self.tolls, self.dropped, self._gains, self._stiffness, steps, halt)
        return _feasible_sum(self.cycles, self.tolls, self._gains) * (1 - _ROUNDING)


@helper
def _add_loads(cycles: Cycles, tolls: Floats, load: Floats) -> None:
    for cycle, toll in enumerate(tolls):
        for link in cycles.links[cycles.start[cycle] : cycles.start[cycle + 1]]:
            load[link] += toll


@kernel
def _ascend(
    cycles: Cycles,
    tolls: Floats,
    dropped: Floats,
    gains: Floats,
    stiffness: Floats,
    steps: int,
    halt: Flags,
) -> None:
    """Set each toll in turn so that its cycle's links are dropped by 1 in all."""
    load, pressure = np.zeros(len(gains)), np.empty(len(gains))
    _add_loads(cycles, tolls, load)
    for _ in range(steps):
        for link in range(len(gains)):
            pressure[link] = dropped[link] + stiffness[link] * (load[link] - gains[link])
        for _ in range(_PASSES_PER_STEP):
            if halt[0]:
                return
            for cycle in range(len(tolls)):
                length = give = 0.0
                for place in range(cycles.start[cycle], cycles.start[cycle + 1]):
                    length += max(0.0, pressure[cycles.links[place]])
                    give += stiffness[cycles.links[place]]
                change = max(-tolls[cycle], (1 - length) / give)
                if change != 0:
                    tolls[cycle] += change
                    for place in range(cycles.start[cycle], cycles.start[cycle + 1]):
                        link = cycles.links[place]
                        load[link] += change
                        pressure[link] += stiffness[link] * change
        for link in range(len(gains)):
            dropped[link] = max(0.0, pressure[link])


@kernel
def _feasible_sum(cycles: Cycles, tolls: Floats, gains: Floats) -> float:
    """Cut the tolls down until they fit the gains, then fill what room is left."""
    load, fitted = np.zeros(len(gains)), tolls.copy()
    _add_loads(cycles, tolls, load)
    for cycle in range(len(tolls)):
        for link in cycles.links[cycles.start[cycle] : cycles.start[cycle + 1]]:
            if load[link] > gains[link]:
                fitted[cycle] = min(fitted[cycle], tolls[cycle] * gains[link] / load[link])
    load[:] = 0
    _add_loads(cycles, fitted, load)
    total = 0.0
    for cycle in range(len(tolls)):
        room = np.inf
        for link in cycles.links[cycles.start[cycle] : cycles.start[cycle + 1]]:
            room = min(room, max(0.0, gains[link] - load[link]))
        for link in cycles.links[cycles.start[cycle] : cycles.start[cycle + 1]]:
            load[link] += room
        total += fitted[cycle] + room
    return total
