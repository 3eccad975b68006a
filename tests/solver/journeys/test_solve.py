"""The journeys model, on cases small enough to work out on paper and on a generated city."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.evening import evening
from benchmarks.planted import planted
from schemas.caps import Caps
from schemas.faults import BadInputError, NoPlanFoundError
from schemas.load import load_request
from schemas.result import BrokenChange
from schemas.result_schema import dump_result, load_result
from schemas.riders import Demand
from schemas.travel.demand import riders_of
from solver import clock
from solver.check import check
from solver.journeys.planner import JourneysPlanner
from solver.solve import solve
from solver.weights import weigh
from tests.journeys import check_journeys
from tests.networks import timed_line, transfer


def three_lines(**more):
    """Red feeds Blue with 60 s to spare, and Blue misses Green by 120 s."""
    return {
        "lines": [
            timed_line("Red", "east", ("Mill", "23:00"), ("Cross", "23:10")),
            timed_line("Blue", "north", ("Cross", "23:14"), ("Dale", "23:20")),
            timed_line("Green", "west", ("Dale", "23:21"), ("Port", "23:30")),
        ],
        "demand": [trips(("Mill", "Port", 120))],
        **more,
    }


def trips(*pairs):
    """They turn up evenly from 22:00 to 24:00."""
    stations = ["Mill", "Cross", "Dale", "Port"]
    counts = {(origin, destination): count for origin, destination, count in pairs}
    matrix = [[counts.get((origin, to), 0) for to in stations] for origin in stations]
    periods = [{"from": "22:00", "until": "24:00"}]
    return {"stations": stations, "passengers": matrix, "periods": periods}


def solved(document):
    request = load_request(document)
    result = solve(request)
    check_journeys(request, result)
    assert load_result(dump_result(result)) == result
    return result


def shifts(result):
    return {train.line: train.shift_s for train in result.timetable if train.max_shift_s}


def refusal(document, caps=None):
    with pytest.raises(BadInputError) as raised:
        load_request(document, caps or Caps())
    return {fault.pointer: str(fault.message) for fault in raised.value.faults}


def test_the_budget_goes_first_to_the_second_change_and_then_to_leaving_later():
    result = solved(three_lines(max_total_delay_s=180))
    assert shifts(result) == {"Red": 60, "Green": 120}
    assert (result.model, result.optimal, result.changes.total_delay_s) == ("journeys", True, 180)
    assert (result.passengers.current, result.passengers.connected) == (0, pytest.approx(61))


def test_a_budget_that_is_a_second_short_moves_nothing():
    result = solved(three_lines(max_total_delay_s=119))
    assert (shifts(result), result.passengers.upper_bound) == ({}, 0)


def test_a_negative_budget_advances_the_train_that_costs_least():
    demand = [trips(("Mill", "Cross", 10), ("Cross", "Dale", 500), ("Dale", "Port", 500))]
    result = solved(
        three_lines(
            demand=demand, max_total_delay_s=-90, limits={"max_advance_s": 90, "max_delay_s": 0}
        )
    )
    assert shifts(result) == {"Red": -90}
    [earlier] = result.journeys.earlier
    assert (earlier.origin, earlier.today - earlier.plan, earlier.broken) == ("Mill", 90, None)


def test_those_who_lose_are_told_the_change_that_breaks_unless_they_are_kept():
    document = three_lines(demand=[trips(("Mill", "Cross", 1200), ("Mill", "Dale", 2))])
    document["lines"][1]["limits"] = {"max_delay_s": 0}
    [lost] = solved(document).journeys.earlier
    assert (lost.destination, lost.plan, lost.riders_lost) == ("Dale", None, pytest.approx(1))
    assert lost.broken == BrokenChange("Cross", "Red", "east", "Cross", "Blue", "north", 840)
    assert shifts(solved(document | {"options": {"keep_current": True}})) == {"Red": 60}


def test_a_hold_lets_a_train_both_feed_and_wait():
    document = three_lines(limits={"max_delay_s": 0})
    line = timed_line("Gold", "on", ("Port", "23:00"), ("Cross", "23:11"), ("Hill", "23:20"))
    document["lines"].append(line | {"limits": {"max_delay_s": 300, "max_hold_s": 120}})
    document["demand"] = [trips(("Port", "Dale", 1)), trips(("Mill", "Port", 1))]
    document["demand"][1]["stations"][3] = "Hill"
    [held] = solved(document).timetable[3].holds
    assert (held.station, held.hold_s) == ("Cross", 120)


def test_the_timetable_model_says_who_must_leave_earlier():
    document = three_lines(demand=[trips(("Mill", "Dale", 2))], limits={"max_advance_s": 300})
    document["lines"][2]["limits"] = {"max_delay_s": 0}
    document["transfers"] = [transfer("Dale", "Blue north", "Green west", 9)]
    result = solved(document)
    assert (result.model, result.passengers.connected) == ("timetable", 9)
    assert result.journeys.earlier[0].broken.missed_by_s == 60


def test_a_curfew_that_ends_a_kept_journey_is_refused_with_the_seconds_missing():
    document = three_lines(demand=[trips(("Dale", "Port", 1))], options={"keep_current": True})
    document["lines"][2]["limits"] = {"max_advance_s": 300, "latest_arrival": "23:28"}
    faults = refusal(document)
    assert list(faults) == ["/options/keep_current", "/lines/2/directions/0"]
    assert "Dale to Port at 23:21" in faults["/options/keep_current"]
    assert "120 s are missing" in faults["/options/keep_current"]


def test_a_negative_budget_that_no_kept_journey_can_pay_is_refused():
    document = three_lines(limits={"max_advance_s": 60}, options={"keep_current": True})
    document["demand"] = [trips(("Mill", "Cross", 1), ("Dale", "Port", 1))]
    assert shifts(solved(document | {"max_total_delay_s": -60})) == {"Blue": -60}
    assert (
        "40 s are missing" in refusal(document | {"max_total_delay_s": -100})["/max_total_delay_s"]
    )


def test_too_many_stations_are_refused_by_their_setting():
    detail = refusal(three_lines(), Caps(max_journey_stations=3))["/demand"]
    assert "4 stations" in detail
    assert "LASTLINK_MAX_JOURNEY_STATIONS" in detail


def city(**options):
    settings = {"model": "journeys", "algorithm": "ga", "generations": 2, "time_limit_s": 600}
    return evening(4, seed=1) | {"options": settings | options}


def test_a_seed_gives_the_same_plan_on_any_number_of_threads():
    plans = [solve(load_request(city(threads=threads))).timetable for threads in (1, 3)]
    assert plans[0] == plans[1]


def test_holds_give_no_less():
    plain, held = (solve(load_request(city() | {"limits": {"max_hold_s": s}})) for s in (0, 60))
    assert held.passengers.connected >= plain.passengers.connected > plain.passengers.current


@pytest.mark.slow
@pytest.mark.parametrize("more", [{}, {"limits": {"max_hold_s": 60, "step_s": 30}}])
def test_each_point_of_the_trade_off_is_a_plan_that_keeps_the_rules(more):
    result = solve(load_request(city(tradeoff=True, keep_current=True) | more))
    curve = [(point.total_delay_s, point.connected) for point in result.tradeoff]
    assert len(curve) >= 8
    assert all(list(axis) == sorted(set(axis)) for axis in zip(*curve, strict=True))
    assert (result.changes.total_delay_s, result.passengers.connected) in curve
    for point in dump_result(result)["tradeoff"]:
        own = {"proposal": point["proposal"], "max_total_delay_s": point["total_delay_s"]}
        checked = solve(load_request(city(algorithm="check", keep_current=True) | more | own))
        assert checked.violations == ()
        assert checked.changes.total_delay_s == point["total_delay_s"]
        assert checked.passengers.connected == pytest.approx(point["connected"], abs=1e-5)


@pytest.mark.parametrize("tradeoff", [False, True])
def test_a_cancel_keeps_the_best_plan_so_far(tradeoff):
    request = load_request(city(generations=10**6, tradeoff=tradeoff))
    result = solve(request, lambda progress: progress.connected > progress.current)
    assert result.stop_reason == "cancelled"
    assert result.passengers.current < result.passengers.connected < result.passengers.upper_bound


def test_a_plan_on_the_curve_that_beats_the_search_within_the_budget_is_the_result():
    request = load_request(city(tradeoff=True))
    planner = JourneysPlanner(request, weigh(request))
    with ThreadPoolExecutor(1) as thread:
        planner.curve.trace(0, 1, thread, np.zeros(1, bool), lambda _: None)
    outcome = planner.outcome(planner.first_plan, 60, lambda: True)
    affordable = [at for at in outcome.tradeoff if at.total_delay_s <= request.max_total_delay_s]
    assert max(at.connected for at in affordable) == outcome.journeys.home > planner.current


def test_with_no_time_to_prepare_the_result_says_what_was_left_out(monkeypatch):
    monkeypatch.setattr(clock, "_LEAST_PREPARING_S", -1)
    options = {"keep_current": True, "tradeoff": True, "robust": True, "time_limit_s": 1e-6}
    result = solve(load_request(city(**options) | {"limits": {"max_hold_s": 60}}))
    left_out = {"no_time_for_robust", "no_time_for_larger_budgets", "no_time_to_search"}
    assert left_out <= {warning.code for warning in result.warnings}
    assert (result.is_robust, result.journeys.pairs_worse) == (False, 0)


def test_a_cancel_is_heard_while_the_solve_prepares(monkeypatch):
    monkeypatch.setattr(clock, "REPORT_EVERY_S", 0)
    result = solve(load_request(city(tradeoff=True)), lambda _: True)
    assert result.stop_reason == "cancelled"
    assert "no_time_for_larger_budgets" in [warning.code for warning in result.warnings]


def test_the_demand_is_not_summed_again_for_each_change_that_preparing_probes(monkeypatch):
    options = {"model": "journeys", "keep_current": True, "generations": 1}
    request = load_request(evening(4, 1) | {"options": options})
    sums, total = [], Demand.total.fget
    monkeypatch.setattr(Demand, "total", property(lambda block: sums.append(1) or total(block)))
    solve(request)
    assert len(sums) < 10


def test_a_small_block_of_demand_takes_rows_for_its_own_stations_alone():
    document = three_lines()
    for nth in range(10):
        periods = [{"from": f"23:{nth:02}", "until": "24:30"}]
        block = {"stations": ["Cross", "Dale"], "passengers": [[0, nth], [1, 0]]}
        document["demand"].append(block | {"periods": periods})
    assert riders_of(load_request(document)).passengers.shape == (4 + 2 * 10, 4)
    assert solved(document).journeys.riders_gained > 0


@pytest.mark.slow
def test_a_plan_that_keeps_every_journey_is_found_where_the_nearest_to_today_breaks_some():
    for seed in (8, 9, 22, 23):
        request = load_request(planted(seed)[0])
        planner = JourneysPlanner(request, weigh(request))
        assert planner.gain(planner.model.first_plan()) < 0
        mended = replace(request, proposal=planner.model.times(planner.first_plan))
        assert check(mended, lambda: True).violations == ()


def test_a_search_that_finds_no_plan_says_whether_it_proved_that_there_is_none():
    """Two trains could give up the two minutes that the budget asks for, but one cannot."""
    document = three_lines(limits={"max_advance_s": 60}, max_total_delay_s=-120)
    for algorithm, error in (("ga", NoPlanFoundError), ("auto", BadInputError)):
        options = {"algorithm": algorithm, "generations": 1 if algorithm == "ga" else None}
        with pytest.raises(BadInputError) as raised:
            solved(document | {"max_trains_changed": 1, "options": options})
        assert (raised.type, raised.value.faults[0].message.code) == (error, "limits_not_kept")
