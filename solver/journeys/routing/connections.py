"""The changes that latest departures depend on, as a controller needs to know them."""

from collections.abc import Iterator, Sequence

import numpy as np

from schemas.arrays import Floats, Ints
from schemas.request import Call, Request, Times
from schemas.result import Connection
from schemas.travel.hops import Hops
from solver.journeys.routing.batches import Workers
from solver.journeys.routing.dependence import longest_waits, most_depended_on
from solver.journeys.routing.lateness import LateTimes
from solver.journeys.routing.router import Routes
from solver.journeys.routing.setting_off import SettingOff
from solver.waiting import WaitingRules

MOST_LISTED = 200


class Connections:
    """The `routes` are the plan's, with no margin."""

    def __init__(
        self,
        request: Request,
        plan: Sequence[Times],
        routes: Routes,
        riders: SettingOff,
        workers: Workers,
    ) -> None:
        self._trains, self._hops = request.all_trains, routes.hops
        self._changes = changes = most_depended_on(routes, riders, MOST_LISTED, workers)
        rules, hops = WaitingRules(request, plan), routes.hops
        calls = (Call(hops.train.item(hop), hops.stop.item(hop)) for hop in changes.receiver)
        allowed_s = np.array([*map(rules.longest_s, calls)], np.int64)
        self._waits_s = longest_waits(routes, riders, changes, allowed_s, workers)
        self._slack_s = self._slack_in(hops)

    def times_missed(self, late: LateTimes) -> Ints:
        lost_s = late.arriving[:, self._changes.feeder] - late.leaving[:, self._changes.receiver]
        return np.asarray((lost_s > self._slack_s).sum(axis=0))

    def listed(self, today: Hops, share_missed: Floats) -> Iterator[Connection]:
        hops, slack_today_s = self._hops, self._slack_in(today)
        for nth, (feeder, receiver, riders) in enumerate(zip(*self._changes, strict=True)):
            ahead, behind = self._trains[hops.train[feeder]], self._trains[hops.train[receiver]]
            yield Connection(
                station=ahead.stations[hops.stop[feeder] + 1],
                to_station=behind.stations[hops.stop[receiver]],
                from_line=ahead.line,
                from_train=ahead.direction,
                to_line=behind.line,
                to_train=behind.direction,
                arrival=hops.arrives.item(feeder),
                departure=hops.leaves.item(receiver),
                slack_s=self._slack_s.item(nth),
                slack_today_s=None if ahead.extra or behind.extra else slack_today_s.item(nth),
                riders=float(riders),
                missed=share_missed.item(nth),
                max_wait_s=self._waits_s[nth],
            )

    def _slack_in(self, hops: Hops) -> Ints:
        changes = zip(self._changes.feeder, self._changes.receiver, strict=True)
        return np.array([slack_s(hops, *each) for each in changes], np.int64)


def slack_s(hops: Hops, feeder: int, receiver: int) -> int:
    walks = slice(*hops.change_start[hops.end[feeder] : hops.end[feeder] + 2])
    walk_s = hops.walk_s[walks][hops.change_to[walks] == hops.start[receiver]].item()
    return int(hops.leaves[receiver] - hops.arrives[feeder] - walk_s)
