"""Progress, stopping, repeatability, and what happens when a native solver misbehaves."""

import sys

import psutil
import pytest

from benchmarks.metro import metro
from schemas.load import load_request
from schemas.result_schema import dump_result, load_result
from solver.native import sandbox
from solver.solve import solve
from solver.warm import prepare
from tests.networks import two_lines
from tests.oracles import check_result

pytestmark = pytest.mark.slow


def hard_request(**options):
    """Too hard to prove, so that only a limit or a cancel ends the solve."""
    limits = {"max_delay_s": 1800, "max_hold_s": 120}
    return load_request(metro(40, seed=1) | {"limits": limits, "options": options})


def needs_highs(**options):
    """The cycle packing leaves a gap here."""
    return load_request(metro(40, seed=1) | {"options": {"model": "scheme", **options}})


@pytest.mark.parametrize(
    ("model", "algorithm"), [("scheme", "paper"), ("scheme", "ga"), ("timetable", "ga")]
)
def test_seed_and_generations_repeat_exactly_on_any_number_of_threads(model, algorithm):
    def plan(seed, threads):
        options = {"model": model, "algorithm": algorithm, "generations": 4, "time_limit_s": 600}
        result = solve(hard_request(**options, seed=seed, threads=threads))
        assert (result.stop_reason, result.convergence[-1].generation) == ("generations", 4)
        return result.order, result.timetable

    assert plan(seed=7, threads=1) == plan(seed=7, threads=3) != plan(seed=8, threads=1)


@pytest.mark.parametrize("algorithm", ["auto", "ga", "paper"])
@pytest.mark.parametrize("time_limit_s", [1e-6, 0.3])
def test_the_time_limit_ends_the_solve_with_a_valid_plan(algorithm, time_limit_s):
    model = "scheme" if algorithm == "paper" else "timetable"
    request = hard_request(
        model=model, algorithm=algorithm, time_limit_s=time_limit_s, generations=10**9
    )
    result = solve(request)
    check_result(request, result)
    assert result.stop_reason == "time_limit"
    assert len(result.convergence) <= 1000


def test_progress_closes_in_from_both_sides_until_the_observer_cancels():
    request, heard = hard_request(time_limit_s=3600), []
    result = solve(request, lambda progress: heard.append(progress) or len(heard) == 8)
    check_result(request, result)
    assert result.stop_reason == "cancelled"
    connected, bounds = [each.connected for each in heard], [each.upper_bound for each in heard]
    assert connected == sorted(connected)
    assert bounds == sorted(bounds, reverse=True)
    assert request.current_passengers < connected[-1] <= result.passengers.connected


def test_an_observer_that_raises_ends_the_solve():
    with pytest.raises(ZeroDivisionError):
        solve(hard_request(time_limit_s=3600), lambda _: 1 / 0)


def test_a_native_solver_that_crashes_costs_the_proof_and_not_the_plan(monkeypatch):
    prepare(request := needs_highs(time_limit_s=4))
    monkeypatch.setattr(sandbox, "HOST_COMMAND", [sys.executable, "-c", "import os; os.abort()"])
    result = solve(request)
    check_result(request, result)
    assert "The proof stopped early (its process died)" in str(result.warnings[-1])
    assert 0.98 * result.passengers.upper_bound < result.passengers.connected
    assert not result.optimal


def test_a_native_solver_that_hangs_is_killed_on_cancel(monkeypatch):
    prepare(request := needs_highs(time_limit_s=3600))
    monkeypatch.setattr(sandbox, "HOST_COMMAND", ["sleep", "3600"])

    def sleepers():
        return [child for child in psutil.Process().children() if child.name() == "sleep"]

    result = solve(request, lambda _: bool(sleepers()))
    check_result(request, result)
    assert result.stop_reason == "cancelled"
    assert sleepers() == []


@pytest.mark.parametrize("model", ["scheme", "timetable"])
def test_no_transfers_is_optimal_at_once(model):
    result = solve(load_request(two_lines(model=model) | {"transfers": []}))
    assert (result.passengers.connected, result.optimal) == (0, True)
    assert result.changes.trains_moved == 0


@pytest.mark.parametrize("model", ["scheme", "timetable"])
def test_a_result_survives_json(model):
    result = solve(load_request(two_lines(model=model)))
    assert load_result(dump_result(result)) == result
