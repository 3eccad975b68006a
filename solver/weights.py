"""Passengers as whole units, so that sums, comparisons and proofs are exact."""

from dataclasses import dataclass
from math import floor, fsum, log2

import numpy as np

from schemas.arrays import Ints
from schemas.request import Model, Request

_MOST_DECIMALS = 6
# Totals stay well within the 53 bits that a float holds exactly.
_MOST_UNITS = 2**46
# Riders are fractions, so their unit lies well above the rounding of their sums.
_RIDER_UNITS = 2**36


@dataclass(frozen=True, slots=True)
class Weights:
    """Row k has at most `units[k] * step / scale` passengers, so bounds on units bound them too."""

    units: Ints
    step: int
    scale: float

    def passengers(self, units: float) -> float:
        return units * self.step / self.scale


def weigh(request: Request) -> Weights:
    """Exact for counts with a few decimals; others are rounded up, to 14 digits of the total."""
    if request.options.model is Model.JOURNEYS:
        return Weights(np.zeros(0, np.int64), 1, _RIDER_UNITS / max(request.total_riders, 1e-9))
    passengers = np.array([row.passengers for row in request.transfers], np.float64)
    total = fsum(passengers)
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10.0**decimals
        units = np.rint(passengers * scale)
        if total * scale <= _MOST_UNITS and np.array_equal(units / scale, passengers):
            whole = units.astype(np.int64)
            step = max(1, int(np.gcd.reduce(whole)))
            return Weights(whole // step, step, scale)
    scale = 2.0 ** floor(log2(_MOST_UNITS / max(total, 1.0)))
    return Weights(np.ceil(passengers * scale).astype(np.int64), 1, scale)
