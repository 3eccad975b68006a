"""Seeded random networks, small enough to solve by brute force."""

import time
from contextlib import closing, suppress
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest

from schemas.faults import BadInputError
from schemas.load import load_request
from solver.native.sandbox import Sandbox
from solver.solve import planner_for, solve
from solver.standing import Standing
from solver.timetable import proof, relaxation
from solver.weights import weigh
from tests.networks import random_evening, random_network
from tests.oracles import Timetables, best_scheme, best_timetable, check_result

pytestmark = pytest.mark.slow


def drawn(model, seed, step_s=60, **options):
    """The request, feasible or not, its document and its optimum.

    An "evening" is the timetable model with separations, steps, curfews and a margin.
    """
    size = {"trains": 6, "stops": 4} if model == "scheme" else {"trains": 4, "stops": 3}
    if model == "evening":
        model, document = "timetable", random_evening(seed, stations="abcd", unit_s=step_s, **size)
    else:
        document = random_network(seed, stations="abcd", step_s=step_s, **size)
    keep_current = model == "timetable" and seed % 5 == 0
    document["options"] = {"model": model, "seed": seed, "keep_current": keep_current, **options}
    with patch("schemas.load.refuse_conflicts"):
        request = load_request(document)
    best = best_scheme(request) if model == "scheme" else best_timetable(request, step_s)
    return request, document, best


def feasible(model, seeds, **options):
    cases = (drawn(model, seed, **options) for seed in seeds)
    return [(request, best) for request, _, best in cases if best is not None]


@pytest.fixture(scope="module")
def sandbox():
    with closing(Sandbox()) as sandbox:
        yield sandbox


@pytest.mark.parametrize("model", ["scheme", "timetable", "evening"])
def test_a_request_is_refused_exactly_when_no_plan_keeps_its_rules(model):
    refusals = 0
    for seed in range(300):
        _, document, best = drawn(model, seed)
        refused = True
        with suppress(BadInputError):
            load_request(document)
            refused = False
        assert refused == (best is None), seed
        refusals += refused
    assert 10 < refusals < 200


@pytest.mark.parametrize("model", ["scheme", "timetable", "evening"])
def test_auto_proves_the_optimum(model):
    for request, best in feasible(model, range(120)):
        result = solve(request)
        check_result(request, result)
        assert result.passengers.connected == pytest.approx(best, abs=1e-9)
        assert (result.optimal, result.stop_reason) == (True, "optimal")


@pytest.mark.parametrize("model", ["scheme", "timetable", "evening"])
def test_ga_finds_the_optimum_and_never_bounds_below_it(model):
    for request, best in feasible(model, range(120, 220), algorithm="ga", generations=12):
        result = solve(request)
        check_result(request, result)
        assert result.passengers.connected == pytest.approx(best, abs=1e-9)
        assert all(point.upper_bound >= best - 1e-9 for point in result.convergence)


def test_paper_keeps_required_transfers_and_bounds_honestly():
    for request, best in feasible("scheme", range(60), algorithm="paper", generations=10):
        result = solve(request)
        check_result(request, result)
        assert result.passengers.connected - 1e-9 <= best <= result.passengers.upper_bound + 1e-9


@pytest.mark.parametrize(
    ("model", "step_s", "links_for_mip"),
    [
        ("scheme", 60, 0),
        ("timetable", 60, 0),
        ("evening", 60, 0),
        *product(("timetable", "evening"), [1], (0, 150)),
    ],
)
def test_the_proof_alone_reaches_the_optimum(model, step_s, links_for_mip, sandbox, monkeypatch):
    """With no GA to hide behind, a wrong bound or a wrong pruning would end too low."""
    monkeypatch.setattr(proof, "_MOST_LINKS_FOR_MIP", links_for_mip)
    monkeypatch.setattr(relaxation, "_FIRST_SLOTS", 2 if step_s == 1 else 64)
    proofs = 0
    for request, best in feasible(model, range(300, 560), step_s=step_s):
        weights = weigh(request)
        planner = planner_for(request, weights)
        deadline = time.monotonic() + 60
        standing = Standing(planner.problem, planner.first_plan, planner.first_bound, deadline)
        if not standing.stopped.is_set():
            planner.prove(standing, sandbox)
            proofs += 1
        assert standing.gain == standing.bound
        assert weights.passengers(standing.gain) == pytest.approx(best, abs=1e-9)
    assert proofs > 50


@pytest.mark.parametrize("model", ["timetable", "evening"])
def test_no_timetable_with_the_same_connections_moves_less(model):
    for request, _ in feasible(model, range(500, 580)):
        result = solve(request)
        every = Timetables(request, 60)
        connects, movement = every.connects, np.where(every.allowed, every.movement, np.inf)
        for row, planned, made in zip(request.transfers, result.transfers, connects, strict=True):
            if planned.connected and (row.passengers or request.must_connect(row)):
                movement = np.where(made, movement, np.inf)
        shifts = [
            [run.shift_s - run.stops[0].hold_s, *(stop.shift_s for stop in run.stops)]
            for run in result.timetable
        ]
        assert sum(np.abs(each).mean() for each in shifts) == pytest.approx(movement.min())
