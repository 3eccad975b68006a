"""What a timetable means for the evening's riders, against today's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schemas.arrays import Ints
from schemas.request import Request, Times
from schemas.result import BrokenChange, EarlierJourney, Journeys, LatestDepartures, Matrix
from schemas.travel.demand import riders_of
from schemas.travel.hops import NONE, Hops, hops_of, retimed
from schemas.travel.later import later_and_sooner
from solver.journeys.routing.router import Routes
from solver.outcome import Outcome

MOST_EARLIER_LISTED = 200


class Evening:
    def __init__(self, request: Request) -> None:
        self._request, self._stations = request, request.stations
        self.hops, self.riders = hops_of(request), riders_of(request)
        self.today = Routes(self.hops)
        self._home_today = self.riders.home(self.today.latest)
        self.current = float(self._home_today.sum())

    def with_journeys(self, outcome: Outcome, plan: Sequence[Times]) -> Outcome:
        hops = retimed(self.hops, plan)
        today, latest, travels = self.today.latest, Routes(hops).latest, self.riders.travels
        home, total = self.riders.home(latest), self._request.total_riders
        change, is_worse = home - self._home_today, travels & (latest < today)
        weights = self.riders.by_pair * (np.minimum(today, latest) != NONE)
        worse = np.argwhere(is_worse)
        worst = np.lexsort(((latest - today)[is_worse], change[is_worse]))[:MOST_EARLIER_LISTED]
        later, sooner = later_and_sooner(self.hops, hops, self.riders)
        journeys = Journeys(
            total=total,
            current=min(self.current, total),
            home=min(float(home.sum()), total),
            pairs=int(travels.sum()),
            pairs_better=int((travels & (latest > today)).sum()),
            pairs_worse=len(worse),
            mean_later_s=float((weights * (latest - today)).sum() / (weights.sum() or 1)),
            riders_gained=float(change.sum(where=change > 0)),
            riders_lost=abs(float(change.sum(where=change < 0))),
            even_demand=self._request.even_demand,
            later=later,
            sooner=sooner,
            earlier=tuple(
                EarlierJourney(
                    origin=self._stations[origin],
                    destination=self._stations[destination],
                    riders_lost=abs(change.item(origin, destination)),
                    today=today.item(origin, destination),
                    plan=None if (leaves := latest.item(origin, destination)) == NONE else leaves,
                    broken=self._broken_change(hops, origin, destination),
                )
                for origin, destination in worse[worst].tolist()
            ),
        )
        table = LatestDepartures(self._stations, _matrix(today), _matrix(latest))
        return replace(outcome, journeys=journeys, latest_departures=table)

    def _broken_change(self, plan: Hops, origin: int, destination: int) -> BrokenChange | None:
        """The first change of today's latest journey that the plan misses."""
        for feeder, receiver in self.today.changes(origin, destination):
            walks = slice(*plan.change_start[plan.end[feeder] : plan.end[feeder] + 2])
            walk_s = plan.walk_s[walks][plan.change_to[walks] == plan.start[receiver]].item()
            if (missed_by_s := plan.arrives.item(feeder) + walk_s - plan.leaves.item(receiver)) > 0:
                ahead, behind = (
                    self._request.all_trains[plan.train[k]] for k in (feeder, receiver)
                )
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


def _matrix(latest: Ints) -> Matrix:
    """Equal times share one object, which matters with millions of pairs."""
    values = np.array([*range(latest.max() + 1), None], object)
    return tuple(tuple(values[row].tolist()) for row in latest)
