"""Single riders, followed forwards through a timetable. No code is shared with the product."""

from heapq import heappop, heappush
from itertools import pairwise

from tests.journeys import Router


class Simulation:
    """`arrival` and `departure` give a call's time, from its train and its stop.

    Nobody makes a change for which `is_missed(alighting call, boarding call)` is true.
    """

    def __init__(self, router: Router, arrival, departure, is_missed=lambda *_: False):
        self.router, self.arrival, self.departure = router, arrival, departure
        self._is_missed = is_missed

    @classmethod
    def of(cls, router, plan=()):
        """`plan` has the `Times` of every direction. Without it, they are today's."""
        trains = [*plan, *router.trains[len(plan) :]]
        return cls(
            router, lambda k, at: trains[k].arrivals[at], lambda k, at: trains[k].departures[at]
        )

    def departures(self, origin):
        return sorted({self.departure(*call) for call in self._boardings(origin)})

    def ride(self, origin, turns_up):
        """By destination: the earliest arrival, and the fewest changes that make it."""
        router, best, ridden = self.router, {}, set()
        aboard = [(0, at) for at in self._boardings(origin) if self.departure(*at) >= turns_up]
        while aboard:
            changes, call = heappop(aboard)
            (k, stop), train = call, router.trains[call[0]]
            if call in ridden or stop + 1 == len(train.stations):
                continue
            ridden.add(call)
            runs_on = stop + 2 == len(train.stations) and k in router.runs_on
            heappush(aboard, (changes, (router.runs_on[k], 0) if runs_on else (k, stop + 1)))
            if stop + 1 in train.no_alighting:
                continue
            station, here = train.stations[stop + 1], (self.arrival(k, stop + 1), changes)
            best[station] = min(here, best.get(station, here))
            for on, walk_s in router.changes[k, stop + 1]:
                if here[0] + walk_s <= self.departure(*on) and not self._is_missed(
                    (k, stop + 1), on
                ):
                    heappush(aboard, (changes + 1, on))
        return {station: found for station, found in best.items() if station != origin}

    def _boardings(self, origin):
        trains = self.router.trains
        return [(k, at) for k, at in self.router.boardings if trains[k].stations[at] == origin]


def riders_in(*simulations):
    """Groups that fare alike: how many they are, and their arrival in each simulation, or None."""
    router = simulations[0].router
    for origin in router.request.stations:
        times = sorted({time for each in simulations for time in each.departures(origin)})
        pairs = [pair for pair in router.demand if pair[0] == origin]
        for after, by in pairwise([-1, *times]):
            rides = [each.ride(origin, by) for each in simulations]
            for _, destination, count, periods in pairs:
                share = sum(
                    share * max(0, min(by, until) - max(after, since)) / (until - since)
                    for since, until, share, *_ in periods
                )
                yield count * share, *(ride.get(destination, (None,))[0] for ride in rides)
