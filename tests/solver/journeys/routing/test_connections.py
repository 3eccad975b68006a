"""The controllers' figures, against single riders who are followed forwards."""

from math import inf

import pytest

from benchmarks.evening import evening
from schemas.load import load_request
from solver.check import check
from solver.journeys.routing.late_nights import USUAL_NIGHTS
from tests.journeys import UNIT_S
from tests.networks import timed_line
from tests.oracles import separations_kept
from tests.riders import Simulation
from tests.solver.journeys.routing.evenings import (
    WIDE_SEEDS,
    checked_evening,
    drawn_nights,
    on_paper,
    running_late,
    stranded,
)

CHECK = {"options": {"model": "journeys", "algorithm": "check"}}


def changes_depended_on(plan):
    """Each as its alighting call, its boarding call, its walk and its riders."""
    for off, onward in plan.router.changes.items():
        for on, walk_s in onward if off[1] else ():
            if plan.arrival(*off) + walk_s <= plan.departure(*on):
                is_missed = lambda *calls, missed=(off, on): calls == missed  # noqa: E731
                night = Simulation(plan.router, plan.arrival, plan.departure, is_missed)
                if riders := stranded(plan, night):
                    yield off, on, walk_s, riders


def may_wait(plan, on, wait_s, saved):
    trains, (k, since) = plan.router.trains, on
    calls = [(k, stop) for stop in range(since, len(trains[k].stations))]
    while (k := plan.router.runs_on.get(k)) is not None and (k, 0) not in calls:
        calls += [(k, stop) for stop in range(len(trains[k].stations))]
    night = running_late(plan, dict.fromkeys(calls[1:], wait_s), dict.fromkeys(calls, wait_s))
    for k, stop in calls:
        limits = trains[k].limits
        if night.departure(k, stop) > trains[k].departures[stop] + limits.max_delay_s:
            return False
        if night.arrival(k, stop) > (limits.latest_arrival or inf):
            return False
    # A separation that the plan already breaks stands in the way only if the wait narrows it.
    exact = Simulation.of(plan.router, ())
    kept = [
        separations_kept(plan.router.request, *times)
        for times in (
            (night.arrival, night.departure),
            (plan.arrival, plan.departure),
            (
                lambda *at: exact.arrival(*at) + 10**4 * (at in calls[1:]),
                lambda *at: exact.departure(*at) + 10**4 * (at in calls),
            ),
        )
    ]
    if not all(now or (not was and unaffected) for now, was, unaffected in zip(*kept, strict=True)):
        return False
    return stranded(plan, night) < saved - 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [range(60), range(60, 120), WIDE_SEEDS[:1]])
def test_every_connection_is_that_of_a_simulation(seeds):
    waits_s = set()
    for request in map(checked_evening, seeds):
        (plan, today), trains = on_paper(request), request.all_trains
        listed, nights = list(check(request).connections), list(drawn_nights(request, USUAL_NIGHTS))
        assert listed == sorted(listed, key=lambda each: -each.riders)
        for off, on, walk_s, riders in changes_depended_on(plan):
            slack_s, slack_today_s = (
                each.departure(*on) - each.arrival(*off) - walk_s for each in (plan, today)
            )
            names = [
                (trains[k].line, trains[k].direction, trains[k].stations[at]) for k, at in (off, on)
            ]
            found = next(
                each
                for each in listed
                if (each.from_line, each.from_train, each.station) == names[0]
                and (each.to_line, each.to_train, each.to_station) == names[1]
                and (each.arrival, each.departure) == (plan.arrival(*off), plan.departure(*on))
                and each.riders == pytest.approx(riders)
            )
            listed.remove(found)
            assert (found.slack_s, found.slack_today_s) == (slack_s, slack_today_s)
            missed = sum(arriving[off] - leaving[on] > slack_s for arriving, leaving in nights)
            assert found.missed == missed / USUAL_NIGHTS
            tried_s = {*range(1, found.max_wait_s, UNIT_S), found.max_wait_s} - {0}
            assert all(may_wait(plan, on, each, riders) for each in tried_s)
            assert not may_wait(plan, on, found.max_wait_s + 1, riders)
            waits_s.add(found.max_wait_s)
        assert listed == []
    assert len(waits_s) > 1


@pytest.mark.parametrize(("onward", "max_wait_s"), [(9, 900), (11, 60)])
def test_a_train_waits_until_it_would_strand_more_than_it_saves(onward, max_wait_s):
    lines = [
        timed_line("Red", "east", ("Mill", "23:00"), ("Cross", "23:10")),
        timed_line("Blue", "north", ("Cross", "23:13"), ("Hill", "23:20"), ("Park", "23:25")),
        timed_line("Gold", "west", ("Hill", "23:24"), ("Fen", "23:30")),
    ]
    periods = [{"from": "22:00", "until": "23:00"}]
    demand = [
        {"stations": pair, "passengers": [[0, riders], [0, 0]], "periods": periods}
        for pair, riders in ((["Mill", "Park"], 10), (["Cross", "Fen"], onward))
    ]
    listed = check(load_request({"lines": lines, "demand": demand} | CHECK)).connections
    [found] = [each for each in listed if each.station == "Cross"]
    assert (found.riders, found.slack_s, found.max_wait_s) == (pytest.approx(10), 0, max_wait_s)


def test_only_the_200_with_the_most_riders_are_listed():
    assert len(check(load_request(evening(24, 1) | CHECK)).connections) == 200
