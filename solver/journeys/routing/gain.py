"""How sure the gain in riders home is, and where it comes from."""

from collections.abc import Set

import numpy as np

from schemas.arrays import Ints
from schemas.request import Request
from schemas.travel.demand import Riders
from schemas.travel.hops import NONE
from solver.journeys.routing.router import Routes


def gain(riders: Riders, today: Ints, latest: Ints) -> float:
    return float((riders.home(latest) - riders.home(today)).sum())


def gain_range(
    request: Request, riders: Riders, today: Ints, latest: Ints
) -> tuple[float, float] | None:
    periods = [period for block in request.demand for period in block.periods]
    if all(each.share_low is None and each.share_high is None for each in periods):
        return None
    gains = [gain(each, today, latest) for each in (riders, *riders.low_and_high)]
    return min(gains), max(gains)


def gain_from_later_trains(riders: Riders, today: Routes, plan: Routes, extras: Set[int]) -> float:
    """Of each pair's gain: up to when today's first train now leaves, or all if an extra is."""
    starts_on_extra = np.append(np.isin(plan.hops.train, [*extras]), False)[plan.first_hop]
    now_leaves = np.append(plan.hops.leaves, NONE)[today.first_hop]
    now_leaves[starts_on_extra] = plan.latest[starts_on_extra]
    reached = np.maximum(today.latest, np.minimum(now_leaves, plan.latest))
    return gain(riders, today.latest, reached)
