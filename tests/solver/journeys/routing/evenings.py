"""Small evenings to be checked: with a plan, lateness by line, and sometimes rings of 0 s hops."""

from random import Random

import numpy as np

from schemas.load import load_request
from schemas.travel.hops import hops_of
from solver.journeys.routing.late_nights import SEED
from solver.journeys.routing.lateness import Lateness
from tests.journeys import UNIT_S, Router, random_journeys, wide_journeys
from tests.riders import Simulation, riders_in

WILD = {"start_s": 50, "hop_s": 40, "incident_chance": 0.1, "incident_s": 120}
WIDE_SEEDS = (1000, 1001)


def checked_evening(seed):
    dice = Random(f"checked {seed}")
    document = wide_journeys(seed, 24) if seed in WIDE_SEEDS else random_journeys(seed)
    document["options"] = {"model": "journeys", "algorithm": "check"}
    document["late_running"] = dice.choice(["none", "ordinary", WILD])
    document["proposal"] = []
    for line in document["lines"]:
        if dice.random() < 0.5:
            line["late_running"] = dice.choice(["none", "poor", WILD])
        for train in line["directions"]:
            if dice.random() < 0.6:
                train["limits"] = train.get("limits", {}) | {"max_delay_s": 8 * UNIT_S}
            runs_through = "'through': True" in str(document["lines"])
            if dice.random() < 0.3 and not runs_through:
                moved = {"line": line["id"], "direction": train["id"], "shift_s": UNIT_S}
                document["proposal"].append(moved)
    return load_request({key: value for key, value in document.items() if value != []})


def on_paper(request):
    """The plan and today, with no margin."""
    router = Router(request.without_margin)
    return Simulation.of(router, request.proposal or ()), Simulation.of(router)


def drawn_nights(request, count):
    """For each night: how late a train reaches a stop, and how late it leaves one."""
    hops = hops_of(request)
    calls = list(zip(hops.train.tolist(), hops.stop.tolist(), strict=True))
    leaving, arriving = map(np.vstack, zip(*Lateness(request, hops).draw(count, SEED), strict=True))
    for leaves, arrives in zip(leaving.tolist(), arriving.tolist(), strict=True):
        yield (
            {(k, stop + 1): late for (k, stop), late in zip(calls, arrives, strict=True)},
            dict(zip(calls, leaves, strict=True)),
        )


def running_late(paper, arriving, leaving):
    return Simulation(
        paper.router,
        lambda *call: paper.arrival(*call) + arriving.get(call, 0),
        lambda *call: paper.departure(*call) + leaving.get(call, 0),
    )


def stranded(paper, night):
    return sum(count for count, hoped, came in riders_in(paper, night) if hoped and not came)
