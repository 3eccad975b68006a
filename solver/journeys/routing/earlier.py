"""The pairs whose riders must leave earlier than today, and what breaks their journeys."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from schemas.arrays import Ints
from schemas.request import Request
from schemas.result import BrokenChange, EarlierJourney, TrainName
from schemas.travel.demand import Riders
from schemas.travel.hops import NONE
from solver.journeys.routing.connections import slack_s
from solver.journeys.routing.router import Routes

MOST_LISTED = 200

_Cause = BrokenChange | TrainName | None
"""A missed change or a cancelled train. With neither, the first train leaves earlier."""
_Changes = list[tuple[int, int]]


class WorseOff(NamedTuple):
    pairs: int
    listed: tuple[EarlierJourney, ...]
    """Those that lose the most riders."""


def worse_off(request: Request, riders: Riders, today: Routes, plan: Routes) -> WorseOff:
    losses = _Losses(request, riders, today, plan)
    listed = (
        losses.journey(pair, losses.causes(pair, today.changes(*pair))[0])
        for pair in losses.pairs[:MOST_LISTED].tolist()
    )
    return WorseOff(len(losses.pairs), tuple(listed))


def worst_by_cause(request: Request, riders: Riders, today: Routes, plan: Routes) -> WorseOff:
    """Lists every cause once, with the pair that loses most by it."""
    losses, worst = _Losses(request, riders, today, plan), dict[_Cause, int]()
    for rank, causes in losses.all_causes():
        for cause in causes:
            worst[cause] = min(rank, worst.get(cause, rank))
    in_order = sorted(worst, key=worst.__getitem__)
    listed = (losses.journey(losses.pairs[worst[cause]].tolist(), cause) for cause in in_order)
    return WorseOff(len(losses.pairs), tuple(listed))


class _Losses:
    def __init__(self, request: Request, riders: Riders, today: Routes, plan: Routes) -> None:
        self._trains, self._stations = request.all_trains, request.stations
        self._today, self._plan, self._missed = today, plan, cache(self._if_missed)
        is_worse = riders.travels & (plan.latest < today.latest)
        self.pairs: Ints = np.argwhere(is_worse)
        """Those that lose the most riders first."""
        if len(self.pairs):
            self._lost = riders.home(today.latest) - riders.home(plan.latest)
            keys = (plan.latest - today.latest)[is_worse], -self._lost[is_worse]
            self.pairs = self.pairs[np.lexsort(keys)]

    def journey(self, pair: list[int], cause: _Cause) -> EarlierJourney:
        origin, destination = pair
        leaves = self._plan.latest.item(origin, destination)
        return EarlierJourney(
            origin=self._stations[origin],
            destination=self._stations[destination],
            riders_lost=abs(self._lost.item(origin, destination)),
            today=self._today.latest.item(origin, destination),
            plan=None if leaves == NONE else leaves,
            broken=cause if isinstance(cause, BrokenChange) else None,
            cancelled=cause if isinstance(cause, TrainName) else None,
        )

    def all_causes(self) -> Iterator[tuple[int, list[_Cause]]]:
        """By rank in `pairs`. Who boards before a journey's first change shares the rest of it."""
        origins, destinations = self.pairs.T
        first_hops, train = self._today.first_hop[origins, destinations], self._today.hops.train
        pairs, causes = self.pairs.tolist(), list[_Cause]()
        bound_for, changes_after = NONE, NONE
        for rank in np.lexsort((first_hops, destinations)).tolist():
            (origin, destination), first = pairs[rank], first_hops.item(rank)
            if destination != bound_for or first > changes_after:
                changes = self._today.changes(origin, destination)
                causes, bound_for = self.causes(pairs[rank], changes), destination
                is_shared = changes and train[changes[0][0]] == train[first]
                changes_after = changes[0][0] if is_shared else NONE
            yield rank, causes

    def causes(self, pair: list[int], changes: _Changes) -> list[_Cause]:
        """Along today's latest journey, which makes these `changes`: cancelled trains first."""
        (origin, destination), today, plan = pair, self._today.hops, self._plan.hops
        boarded = [self._today.first_hop.item(origin, destination), *(on for _, on in changes)]
        last = boarded[-1]
        while not (today.may_alight[last] and today.station_of[today.end[last]] == destination):
            last = today.onward.item(last)
        idle = [hop for hop in boarded if not plan.may_board[hop]]
        idle += [hop for hop in (*(off for off, _ in changes), last) if not plan.may_alight[hop]]
        trains = (self._trains[today.train[hop]] for hop in idle)
        found: list[_Cause] = [TrainName(train.line, train.direction) for train in trains]
        found += filter(None, (self._missed(*change) for change in changes))
        return found or [None]

    def _if_missed(self, feeder: int, receiver: int) -> BrokenChange | None:
        plan = self._plan.hops
        both_run = plan.may_alight[feeder] and plan.may_board[receiver]
        if not both_run or (missed_by_s := -slack_s(plan, feeder, receiver)) <= 0:
            return None
        ahead, behind = (self._trains[plan.train[hop]] for hop in (feeder, receiver))
        return BrokenChange(
            station=ahead.stations[plan.stop[feeder] + 1],
            from_line=ahead.line,
            from_train=ahead.direction,
            to_station=behind.stations[plan.stop[receiver]],
            to_line=behind.line,
            to_train=behind.direction,
            missed_by_s=missed_by_s,
        )
