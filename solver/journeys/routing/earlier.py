"""The pairs whose riders must leave earlier than today, and the change that breaks for each."""

from typing import NamedTuple

import numpy as np

from schemas.request import Request
from schemas.result import BrokenChange, EarlierJourney
from schemas.travel.demand import Riders
from schemas.travel.hops import NONE, Hops
from solver.journeys.routing.connections import slack_s
from solver.journeys.routing.router import Routes

MOST_LISTED = 200


class WorseOff(NamedTuple):
    pairs: int
    listed: tuple[EarlierJourney, ...]
    """Those that lose the most riders."""


def worse_off(request: Request, riders: Riders, today: Routes, plan: Routes) -> WorseOff:
    is_worse, stations = riders.travels & (plan.latest < today.latest), request.stations
    if not is_worse.any():
        return WorseOff(0, ())
    pairs, lost = np.argwhere(is_worse), riders.home(today.latest) - riders.home(plan.latest)
    worst = np.lexsort(((plan.latest - today.latest)[is_worse], -lost[is_worse]))[:MOST_LISTED]
    listed = (
        EarlierJourney(
            origin=stations[origin],
            destination=stations[destination],
            riders_lost=abs(lost.item(origin, destination)),
            today=today.latest.item(origin, destination),
            plan=None if (leaves := plan.latest.item(origin, destination)) == NONE else leaves,
            broken=_first_missed(request, plan.hops, today.changes(origin, destination)),
        )
        for origin, destination in pairs[worst].tolist()
    )
    return WorseOff(len(pairs), tuple(listed))


def _first_missed(
    request: Request, plan: Hops, changes: list[tuple[int, int]]
) -> BrokenChange | None:
    for feeder, receiver in changes:
        both_run = plan.may_alight[feeder] and plan.may_board[receiver]
        if both_run and (missed_by_s := -slack_s(plan, feeder, receiver)) > 0:
            ahead, behind = (request.all_trains[plan.train[k]] for k in (feeder, receiver))
            return BrokenChange(
                station=ahead.stations[plan.stop[feeder] + 1],
                from_line=ahead.line,
                from_train=ahead.direction,
                to_station=behind.stations[plan.stop[receiver]],
                to_line=behind.line,
                to_train=behind.direction,
                missed_by_s=missed_by_s,
            )
    return None
