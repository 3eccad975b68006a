"""What a timetable means for the evening's riders, against today's."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from schemas.arrays import Ints
from schemas.request import Request, Times
from schemas.result import (
    GainSources,
    Journeys,
    LatestDepartures,
    Matrix,
)
from schemas.rosters import idle_in
from schemas.travel.demand import Riders, riders_of
from schemas.travel.hops import NONE, hops_of, retimed
from schemas.travel.later import later_and_sooner
from solver.even_delay import even_delay
from solver.journeys.routing.batches import Workers
from solver.journeys.routing.earlier import WorseOff, worse_off
from solver.journeys.routing.gain import gain, gain_from_later_trains, gain_range
from solver.journeys.routing.late_nights import with_late_nights
from solver.journeys.routing.lateness import Lateness
from solver.journeys.routing.router import Routes
from solver.outcome import Outcome, total_delay_s


class Evening:
    def __init__(self, request: Request, riders: Riders | None = None) -> None:
        self._request, self._stations = request, request.stations
        self.hops, self.riders = hops_of(request), riders or riders_of(request)
        """The hops are as listed, with every train running."""
        self.today = Routes(retimed(self.hops, request.today))
        self._home_today = self.riders.home(self.today.latest)
        self.current = float(self._home_today.sum())

    @cached_property
    def without_margin(self) -> "Evening":
        request = self._request
        return Evening(request.without_margin, self.riders) if request.margin_s else self

    def routes(self, plan: Sequence[Times]) -> Routes:
        hops = retimed(self.hops, plan)
        return self.today if hops.is_like(self.today.hops) else Routes(hops)

    def with_journeys(
        self, outcome: Outcome, plan: Sequence[Times], must_stop: Callable[[], bool] = lambda: False
    ) -> Outcome:
        """`must_stop` is asked often, on this thread. True cuts the slow figures short."""
        request, routes, night = self._request, self.routes(plan), self.without_margin
        bare = night.routes(plan) if request.margin_s else routes
        workers, lateness = (
            Workers(request.options.threads, must_stop),
            Lateness(request, self.hops),
        )
        with workers.meanwhile(partial(self._journeys, plan, routes, bare)) as journeys:
            outcome = with_late_nights(
                outcome, request, plan, (night.today, bare), self.riders, lateness, workers
            )
        table = LatestDepartures(self._stations, _matrix(self.today.latest), _matrix(routes.latest))
        return replace(outcome, journeys=journeys.result(), latest_departures=table)

    def worse_off(self, plan: Sequence[Times]) -> WorseOff:
        return worse_off(self._request, self.riders, self.today, self.routes(plan))

    def _journeys(self, plan: Sequence[Times], routes: Routes, bare: Routes) -> Journeys:
        hops, margin_s = routes.hops, self._request.margin_s
        today, latest, travels = self.today.latest, routes.latest, self.riders.travels
        is_worse_bare = travels & (bare.latest < self.without_margin.today.latest)
        home, total = self.riders.home(latest), self._request.total_riders
        change = home - self._home_today
        weights = self.riders.by_pair * (np.minimum(today, latest) != NONE)
        worse = worse_off(self._request, self.riders, self.today, routes)
        later, sooner = later_and_sooner(self.today.hops, hops, self.riders)
        gained = float(change.sum(where=change > 0))
        return Journeys(
            total=total,
            current=min(self.current, total),
            home=min(float(home.sum()), total),
            pairs=int(travels.sum()),
            pairs_better=int((travels & (latest > today)).sum()),
            pairs_worse=worse.pairs,
            mean_later_s=float((weights * (latest - today)).sum() / (weights.sum() or 1)),
            riders_gained=gained,
            riders_lost=abs(float(change.sum(where=change < 0))),
            even_demand=self._request.even_demand,
            later=later,
            sooner=sooner,
            earlier=worse.listed,
            pairs_worse_without_margin=int(is_worse_bare.sum()) if margin_s else None,
            gain_range=gain_range(self._request, self.riders, today, latest),
            sources=self._sources(plan, routes, gained),
        )

    def _sources(self, plan: Sequence[Times], routes: Routes, gained: float) -> GainSources:
        later_trains = gain_from_later_trains(self.riders, self.today, routes, self._request.extras)
        later_trains, spent_s = min(gained, later_trains), total_delay_s(self._request, plan)
        even = self.routes(even_delay(self._request, spent_s, idle_in(plan)))
        evenly = gain(self.riders, self.today.latest, even.latest)
        return GainSources(later_trains, gained - later_trains, evenly)


def _matrix(latest: Ints) -> Matrix:
    """Equal times share one object, which matters with millions of pairs."""
    values = np.array([*range(latest.max() + 1), None], object)
    return tuple(tuple(values[row].tolist()) for row in latest)
