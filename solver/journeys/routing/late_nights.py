"""The slow figures: today and a plan on the same drawn nights, and the plan's connections."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from schemas.arrays import Floats
from schemas.lateness import level_of
from schemas.messages import Message
from schemas.request import Request, Times
from schemas.result import LateNights
from schemas.travel.demand import Riders
from schemas.travel.hops import Hops
from solver.journeys.routing.batches import OutOfTimeError, Workers
from solver.journeys.routing.connections import Connections
from solver.journeys.routing.lateness import Lateness, LateTimes
from solver.journeys.routing.nights import Nights
from solver.journeys.routing.router import Routes
from solver.outcome import Outcome

SEED = 0
USUAL_NIGHTS = 200
_FEWEST_NIGHTS = 30
# In hops times stations, over all nights. Beijing's evening takes half of it.
_MOST_WORK = 5e9


def night_count(hops: Hops) -> int:
    """By size and never by the clock, so that a request always gets the same figures."""
    affordable = int(_MOST_WORK / max(1, len(hops.train) * hops.station_count))
    return min(USUAL_NIGHTS, max(_FEWEST_NIGHTS, affordable))


def with_late_nights(
    outcome: Outcome,
    request: Request,
    plan: Sequence[Times],
    routes: tuple[Routes, Routes],
    riders: Riders,
    lateness: Lateness,
    workers: Workers,
) -> Outcome:
    """The `routes` are today's and the plan's, with no margin."""
    today, planned = routes
    wanted, count, totals = night_count(today.hops), 0, np.zeros(1)

    def play(late: LateTimes) -> tuple[int, Floats]:
        """The sums of today's stranded, the plan's, and each connection's misses."""
        before = usual.stranded(late).sum()
        after = before if nights is usual else nights.stranded(late).sum()
        return len(late.leaving), np.append((before, after), connections.times_missed(late))

    with suppress(OutOfTimeError):
        workers.check_time()
        usual = Nights(today, riders)
        nights = usual if planned is today else Nights(planned, riders)
        connections = Connections(request, plan, planned, nights.setting_off, workers)
        for played, sums in workers.map(play, lateness.draw(wanted, SEED)):
            count, totals = count + played, totals + sums
    if not count:
        return replace(outcome, warnings=(*outcome.warnings, Message("no_late_nights")))
    stranded_today, stranded = (totals[:2] / count).tolist()
    fewer = Message("fewer_nights", nights=count, usual=USUAL_NIGHTS, stopped=count < wanted)
    return replace(
        outcome,
        late_nights=LateNights(
            nights=count,
            gain=(nights.set_off - stranded) - (usual.set_off - stranded_today),
            stranded=stranded,
            stranded_today=stranded_today,
            levels=tuple(dict.fromkeys(level_of(at.late_running) for at in request.all_trains)),
        ),
        connections=tuple(connections.listed(today.hops, totals[2:] / count)),
        warnings=outcome.warnings + (fewer,) * (count < USUAL_NIGHTS),
    )
