"""Seeded evenings, each with a plan that need keep no rule."""

from contextlib import suppress
from random import Random

from schemas.faults import BadInputError
from schemas.load import load_request
from schemas.request import Times
from tests.journeys import Router, random_journeys
from tests.riders import Simulation


def drawn(seeds):
    """Each is a request, a plan, and simulations of today and of the plan."""
    for seed in seeds:
        with suppress(BadInputError):
            yield with_plan(load_request(random_journeys(seed)), Random(seed))


def with_plan(request, dice):
    shifts = [dice.choice([-60, 0, 30, 60, 120, 660]) for _ in request.trains]
    # Both parts of a through run are one vehicle, which cannot leave before it has come.
    for k, train in enumerate(request.all_trains):
        if train.follows and train.follows.through:
            shifts = [0 if at in (k, train.follows.train) else s for at, s in enumerate(shifts)]
    plan = [
        Times(*(tuple(time + s for time in times) for times in (at.arrivals, at.departures)))
        for at, s in zip(request.trains, shifts, strict=True)
    ]
    router = Router(request)
    return request, plan, Simulation.of(router), Simulation.of(router, plan)
