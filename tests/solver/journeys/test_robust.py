"""Plans for late nights, and a margin beside `keep_current`."""

from itertools import pairwise

import numpy as np
import pytest

from benchmarks.evening import evening
from schemas.load import load_request
from solver.journeys.planner import JourneysPlanner
from solver.journeys.routing import late_nights
from solver.solve import solve
from solver.weights import weigh
from tests.networks import timed_line
from tests.solver.journeys.test_solve import refusal, shifts, solved, three_lines

ROBUST = {"robust": True, "generations": 3}


def net(result):
    return result.late_nights.gain - result.late_nights.stranded


def slacks(result):
    return {
        (feeder.line, receiver.line): receiver.stops[0].departure - feeder.stops[1].arrival - 180
        for feeder, receiver in pairwise(result.timetable)
    }


def test_slack_is_bought_with_a_later_start():
    paper, robust = (
        solved(three_lines(max_total_delay_s=600, options=options)) for options in ({}, ROBUST)
    )
    assert set(slacks(paper).values()) == {0}
    assert min(slacks(robust).values()) > 60
    assert net(robust) > 50 > 0 > net(paper)
    assert robust.passengers.connected < paper.passengers.connected
    assert robust.passengers.upper_bound == pytest.approx(paper.passengers.connected)
    assert (robust.optimal, robust.stop_reason) == (False, "generations")


def test_a_change_gets_the_slack_that_its_own_feeder_calls_for():
    document = three_lines(max_total_delay_s=900, late_running="none", options=ROBUST)
    assert set(slacks(solved(document)).values()) == {0}
    document["lines"][1]["late_running"] = "poor"
    slack_s = slacks(solved(document))
    assert slack_s["Red", "Blue"] == 0
    assert slack_s["Blue", "Green"] > 120


def test_todays_tight_change_is_eased_though_that_gains_nobody_on_paper():
    document = three_lines(options=ROBUST)
    document["lines"][2] = timed_line("Green", "west", ("Dale", "23:23"), ("Port", "23:30"))
    for line in document["lines"][:2]:
        line["limits"] = {"max_delay_s": 0}
    result = solved(document)
    assert result.passengers.connected == result.passengers.current
    assert 60 < shifts(result)["Green"] < 600
    assert result.late_nights.stranded < result.late_nights.stranded_today / 2


def test_a_margin_does_not_free_a_plan_to_break_a_timed_meet():
    """Red feeds Blue with 60 s to spare, which a margin of 120 s hides."""
    document = three_lines(margin_s=120, max_total_delay_s=600)
    document["demand"][0]["passengers"] = [[0, 100, 1, 0], *[[0] * 4] * 3]
    assert shifts(solved(document)) == {"Red": 600}
    result = solved(document | {"options": {"keep_current": True}})
    assert shifts(result) == {"Red": 330, "Blue": 270}
    assert (result.journeys.pairs_worse_without_margin, result.optimal) == (0, True)


def test_only_the_journeys_model_is_robust():
    assert [*refusal(three_lines(options={"model": "timetable", "robust": True}))] == [
        "/options/robust"
    ]


def test_the_reckoning_counts_two_trains_that_meet_twice(monkeypatch):
    """Either change would do, but a late feeder misses both."""
    monkeypatch.setattr(late_nights, "USUAL_NIGHTS", 5_000)
    document = three_lines(options=ROBUST, default_walk_s=60)
    document["lines"] = [
        timed_line("Red", "east", ("Mill", "23:00"), ("Cross", "23:10"), ("Dale", "23:12")),
        timed_line("Blue", "east", ("Cross", "23:11"), ("Dale", "23:13"), ("Port", "23:30")),
    ]
    request = load_request(document)
    model = JourneysPlanner(request, weigh(request)).robust.models.full
    today = solved(document | {"options": {"algorithm": "check"}}).late_nights.stranded
    assert model.late_cost(model.score(np.zeros(2, int))) == pytest.approx(2 * today, rel=0.25)


@pytest.mark.slow
@pytest.mark.parametrize("limits", [{}, {"max_hold_s": 60}])
def test_in_a_city_it_beats_the_best_plan_on_paper(limits):
    document = evening(4, 1)
    document["limits"] = document.get("limits", {}) | limits
    options = {"model": "journeys", "algorithm": "ga", "generations": 2, "time_limit_s": 600}
    paper = solve(load_request(document | {"options": options}))
    request = load_request(document | {"options": options | {"robust": True}})
    robust = solve(request)
    assert net(robust) > net(paper)
    assert robust.late_nights.stranded < paper.late_nights.stranded / 2
    assert robust.changes.total_delay_s <= request.max_total_delay_s
