"""Today and a plan, played on the same drawn nights."""

from contextlib import suppress

import numpy as np

from schemas.arrays import Floats
from schemas.lateness import level_of
from schemas.messages import Message
from schemas.request import Request
from schemas.result import LateNights
from schemas.travel.hops import Hops
from solver.journeys.routing.batches import OutOfTimeError, Workers
from solver.journeys.routing.lateness import Lateness, LateTimes
from solver.journeys.routing.nights import Nights

SEED = 0
USUAL_NIGHTS = 300
_FEWEST_NIGHTS = 30
# In hops times stations, over all nights. Beijing's evening takes just over half of it.
_MOST_WORK = 7e9


def night_count(hops: Hops) -> int:
    """By size and never by the clock, so that a request always gets the same figures."""
    affordable = int(_MOST_WORK / max(1, len(hops.train) * hops.station_count))
    return min(USUAL_NIGHTS, max(_FEWEST_NIGHTS, affordable))


def late_nights(
    request: Request, hops: Hops, today: Nights, plan: Nights, workers: Workers
) -> tuple[LateNights | None, tuple[Message, ...]]:
    """The means, and a warning if they are over fewer nights than usual."""

    def play(late: LateTimes) -> Floats:
        stranded = today.stranded(late)
        return np.stack((stranded, stranded if plan is today else plan.stranded(late)))

    wanted, played = night_count(hops), [np.zeros((2, 0))]
    with suppress(OutOfTimeError):
        for batch in workers.map(play, Lateness(request, hops).draw(wanted, SEED)):
            played.append(batch)
    stranded = np.hstack(played)
    if not (count := stranded.shape[1]):
        return None, (Message("no_late_nights"),)
    stranded_today, in_plan = stranded.mean(axis=1).tolist()
    figures = LateNights(
        nights=count,
        gain=(plan.set_off - in_plan) - (today.set_off - stranded_today),
        stranded=in_plan,
        stranded_today=stranded_today,
        levels=tuple(dict.fromkeys(level_of(each.late_running) for each in request.all_trains)),
    )
    fewer = Message("fewer_nights", nights=count, usual=USUAL_NIGHTS, stopped=count < wanted)
    return figures, (fewer,) * (count < USUAL_NIGHTS)
