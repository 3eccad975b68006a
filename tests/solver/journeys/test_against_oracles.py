"""Seeded random evenings, small enough to try every timetable."""

import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache
from operator import itemgetter
from unittest.mock import patch

import numpy as np
import pytest

from schemas.faults import BadInputError, NoPlanFoundError
from schemas.load import load_request
from schemas.request import Algorithm
from solver.journeys.bound import paths, proof
from solver.journeys.planner import JourneysPlanner
from solver.moments import IDLE
from solver.solve import solve
from solver.standing import Standing
from solver.weights import weigh
from tests.journeys import (
    UNIT_S,
    Router,
    check_journeys,
    every_plan,
    random_journeys,
    random_service,
    spent,
    todays_run,
    wide_journeys,
)

pytestmark = pytest.mark.slow

SEEDS = range(280)
WITH_SERVICE = SEEDS[140:]
WIDE = (0, 25), (1, 25), (2, 34), (3, 50), (4, 50)
CLOSE = 1e-7


def document_of(seed):
    return random_service(seed) if seed in WITH_SERVICE else random_journeys(seed)


@cache
def drawn(seed):
    with patch("schemas.load.refuse_conflicts"):
        request = load_request(document_of(seed))
    return request, every_plan(request)


@cache
def wide():
    requests = [load_request(wide_journeys(seed, per_line)) for seed, per_line in WIDE]
    return [(request, every_plan(request)) for request in requests]


@cache
def with_hidden_changes():
    """Today's riders make changes that the margin rules out, and `keep_current` must keep."""
    found = []
    for seed in range(0, 60, 2):
        document = random_journeys(seed) | {"margin_s": UNIT_S}
        document["options"]["keep_current"] = True
        with suppress(BadInputError):
            request = load_request(document)
            if Router(request).today != Router(request.without_margin).today:
                found.append((request, every_plan(request)))
    assert len(found) > 5
    return found


def feasible():
    cases = [*map(drawn, SEEDS), *with_hidden_changes(), *wide()]
    return [(request, plans) for request, plans in cases if plans]


def with_options(request, **options):
    return replace(request, options=replace(request.options, **options))


def runs_of(result):
    return tuple(
        (train.stops[0].shift_s - train.stops[0].hold_s, *(stop.shift_s for stop in train.stops))
        if train.runs
        else None
        for train in result.timetable
    )


def test_a_request_is_refused_exactly_when_no_plan_keeps_its_rules():
    """A search that gives up without a proof fails this test too."""
    refused_at = {"validation": 0, "search": 0, "neither": 0}
    for seed in SEEDS:
        stage = "validation"
        try:
            request, stage = load_request(document_of(seed)), "search"
            if not drawn(seed)[1]:
                solve(request)
            stage = "neither"
        except BadInputError as error:
            refusal = type(error)
        assert stage == "neither" or refusal is not NoPlanFoundError, seed
        assert (stage == "neither") == bool(drawn(seed)[1]), seed
        refused_at[stage] += 1
    assert refused_at["validation"] > 4 * refused_at["search"]
    assert refused_at["neither"] > len(SEEDS) / 2


def test_the_optimum_often_hangs_on_each_of_an_operators_rules():
    seen = Counter()
    for request, plans in filter(itemgetter(1), map(drawn, WITH_SERVICE)):
        best = max(plans, key=plans.get)
        runs = list(zip(request.trains, best, strict=True))
        changed = sum(run != todays_run(train) for train, run in runs)
        seen.update(
            added=any(run and train.extra for train, run in runs),
            cancelled=any(not run and not train.extra for train, run in runs),
            as_many_as_may=changed == request.max_trains_changed,
            gap=any(at.limits.max_gap_s for at in request.trains),
            promised=request.options.keep_current and changed > 0,
        )
    assert min(seen.values()) >= 10, seen


def test_in_the_wide_evenings_a_plan_decides_stations_in_every_word_of_a_set():
    models = [JourneysPlanner(request, weigh(request)).model for request, _ in wide()]
    words = [int(model.space.reduced.undecided.any(axis=0).sum()) for model in models]
    assert {2, 3} <= set(words)


def test_the_scorer_agrees_with_the_oracle_as_it_moves_from_plan_to_plan():
    rings = 0
    for request, plans in feasible():
        model = JourneysPlanner(request, weigh(request)).model
        score, rings = (
            model.score(model.problem.latest),
            rings + bool(len(model.space.reduced.ring_nodes)),
        )
        for runs, home in plans.items():
            shifts = np.concatenate(
                [
                    run or [IDLE] * (len(at.stations) + 1)
                    for run, at in zip(runs, request.trains, strict=True)
                ]
            )
            plan = model.plan_near(shifts, model.budget)
            assert np.array_equal(plan[model.event_of].clip(min=IDLE), shifts)
            assert model.rescore(score, plan) == 0
            assert score.home[0] == pytest.approx(home, abs=CLOSE)
    assert rings > 5


def test_a_solve_proves_the_optimum_and_moves_no_train_for_nothing():
    for request, plans in feasible():
        result, best = solve(request), max(plans.values())
        check_journeys(request, result)
        runs = runs_of(result)
        assert (result.optimal, plans[runs]) == (True, pytest.approx(best, abs=CLOSE))
        assert result.changes.total_delay_s == pytest.approx(spent(request, runs))
        for number, train in enumerate(request.trains):
            as_today = (*runs[:number], todays_run(train), *runs[number + 1 :])
            assert as_today == runs or plans.get(as_today, -1) < plans[runs] - 1e-12


def test_the_genetic_algorithm_alone_reaches_the_optimum_under_a_true_bound():
    searched = 0
    for request, plans in feasible():
        result = solve(with_options(request, algorithm=Algorithm.GA, generations=5, threads=1))
        assert plans[runs_of(result)] == pytest.approx(max(plans.values()), abs=CLOSE)
        assert result.passengers.upper_bound >= max(plans.values()) - CLOSE
        searched += not result.optimal
    assert searched > 20


def test_a_robust_plan_keeps_every_rule_under_a_bound_that_is_true_on_paper():
    given_up = 0
    for request, plans in feasible()[::3]:
        request = with_options(request, robust=True, tradeoff=True, generations=1, threads=1)
        result, best = solve(request), max(plans.values())
        home = plans[runs_of(result)]
        assert result.passengers.connected == pytest.approx(home, abs=CLOSE)
        assert result.passengers.upper_bound >= best - 1e-6
        assert not result.optimal or home >= best - 1e-6
        given_up += home < best - 1e-6
        for point in result.tradeoff:
            assert min(abs(point.connected - each) for each in plans.values()) < CLOSE or (
                point.total_delay_s > request.max_total_delay_s
            )
    assert given_up > 3


@pytest.mark.parametrize(("first_slots", "most_paths"), [(24, 12), (1, 12), (1, 1)])
def test_the_proof_alone_reaches_the_optimum(first_slots, most_paths, monkeypatch):
    """With coarse slots or with paths merged, the bounds are looser and must still be true."""
    monkeypatch.setattr(proof, "FIRST_SLOTS", first_slots)
    monkeypatch.setattr(proof, "CELLS_TO_REFINE", 0)
    monkeypatch.setattr(paths, "MOST_PATHS", most_paths)
    proofs = 0
    for request, plans in feasible():
        weights = weigh(request)
        planner, deadline = JourneysPlanner(request, weights), time.monotonic() + 60
        start = planner.model.first_roster.problem.earliest
        standing = Standing(planner.problem, start, planner.first_bound, deadline, planner.gain)
        if not standing.stopped.is_set():
            planner.prove(standing, None)
            proofs += 1
        assert standing.gain >= standing.bound
        assert weights.passengers(standing.gain) == pytest.approx(max(plans.values()), abs=CLOSE)
    assert proofs > 50
