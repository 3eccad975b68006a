"""Parts of the programs that HiGHS solves."""

from math import ceil, floor, isfinite, log2
from typing import NamedTuple

import numpy as np

from schemas.arrays import Flags, Floats, Ints, Records
from solver.problem import Problem

_LARGEST_COST_BITS = 24
# HiGHS computes in floats, so its bounds are trusted only this far.
_ABSOLUTE_DOUBT, _RELATIVE_DOUBT = 1e-5, 1e-9


class Losses:
    """Both models' integer programs minimise the gain of the links that they give up."""

    def __init__(self, problem: Problem) -> None:
        gains = problem.links["gain"]
        self._all_gain = problem.sure_gain + int(gains.sum())
        self._gains = gains
        self._unit = 2.0 ** max(0, ceil(log2(gains.max())) - _LARGEST_COST_BITS)
        self.costs: Floats = gains / self._unit

    def bound_from(self, least_cost: float) -> int:
        if not isfinite(least_cost):
            return self._all_gain
        sure_cost = least_cost * (1 - _RELATIVE_DOUBT) - _ABSOLUTE_DOUBT
        return floor(self._all_gain - sure_cost * self._unit)

    def gain_without(self, dropped: Floats) -> int:
        return self._all_gain - int(self._gains[np.rint(dropped) > 0].sum())


class DifferenceRows(NamedTuple):
    """As in `LinearProgram`."""

    least: Floats
    start: Ints
    column: Ints
    factor: Floats


def difference_rows(arcs: Records, unit: Ints) -> DifferenceRows:
    """A row `time[target] - time[source] >= gap` for each arc, where a time is `unit * x`."""
    column = np.stack((arcs["target"], arcs["source"]), axis=1).ravel()
    return DifferenceRows(
        least=arcs["gap"].astype(np.float64),
        start=2 * np.arange(len(arcs) + 1),
        column=column,
        factor=np.tile([1.0, -1.0], len(arcs)) * unit[column],
    )


def must_be_whole(problem: Problem) -> Flags:
    """Counted in steps, times come out whole by themselves unless the steps differ."""
    is_coarser: Flags = problem.step > np.gcd.reduce(problem.step)
    return is_coarser
