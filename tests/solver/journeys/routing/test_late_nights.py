"""Late nights, against single riders who are followed forwards."""

from itertools import count

import numpy as np
import pytest

from benchmarks.evening import evening
from schemas.load import load_request
from schemas.travel.demand import riders_of
from schemas.travel.hops import hops_of, retimed
from solver.check import check
from solver.journeys.routing import late_nights
from solver.journeys.routing.late_nights import SEED, USUAL_NIGHTS
from solver.journeys.routing.lateness import Lateness
from solver.journeys.routing.nights import Nights
from solver.journeys.routing.router import Routes
from tests.networks import timed_line
from tests.riders import riders_in
from tests.solver.journeys.routing.evenings import (
    WIDE_SEEDS,
    WILD,
    checked_evening,
    drawn_nights,
    on_paper,
    running_late,
    stranded,
)

CHECK = {"options": {"model": "journeys", "algorithm": "check"}}
EVEN_DEMAND = [{"passengers": 60, "periods": [{"from": "22:30", "until": "23:30"}]}]


def check_each_night(request, nights):
    hops, (plan, _) = (
        retimed(hops_of(request.without_margin), request.proposal or ()),
        on_paper(request),
    )
    [late] = Lateness(request, hops).draw(nights, SEED)
    expected = [stranded(plan, running_late(plan, *at)) for at in drawn_nights(request, nights)]
    assert Nights(Routes(hops), riders_of(request)).stranded(late) == pytest.approx(expected)
    return expected


@pytest.mark.parametrize("seeds", [range(60), range(60, 120), WIDE_SEEDS])
def test_each_night_strands_the_riders_that_a_simulation_does(seeds):
    assert any(sum(check_each_night(checked_evening(seed), 4)) for seed in seeds)


def test_riders_stay_aboard_a_late_train_that_runs_onto_a_punctual_line():
    through = {"line": "Red", "train": "east", "through": True}
    red = timed_line("Red", "east", ("Mill", "23:00"), ("Cross", "23:01"))
    gold = timed_line("Gold", "east", ("Cross", "23:01"), ("Port", "23:05"), follows=through)
    lines = [red | {"late_running": WILD}, gold | {"late_running": "none"}]
    request = load_request({"lines": lines, "demand": EVEN_DEMAND} | CHECK)
    assert not any(check_each_night(request, 20))


@pytest.mark.parametrize("seed", [6, 12])
def test_a_result_has_the_means_of_today_and_the_plan_on_the_same_nights(seed):
    request = checked_evening(seed)
    outcome, papers = check(request), on_paper(request)
    nights = list(drawn_nights(request, USUAL_NIGHTS))
    lost = [np.mean([stranded(at, running_late(at, *late)) for late in nights]) for at in papers]
    set_off = [sum(riders for riders, came in riders_in(each) if came) for each in papers]
    late = outcome.late_nights
    assert [late.stranded, late.stranded_today] == pytest.approx(lost)
    assert late.gain == pytest.approx(set_off[0] - lost[0] - set_off[1] + lost[1])
    assert late.nights == USUAL_NIGHTS
    assert late.stranded


def test_the_figures_do_not_depend_on_the_threads():
    document = evening(6, 1)
    alone, shared = (
        check(load_request(document | {"options": CHECK["options"] | {"threads": threads}}))
        for threads in (1, 2)
    )
    assert alone == shared


def test_a_large_network_gets_fewer_nights_and_says_so(monkeypatch):
    request = load_request(evening(4, 1) | CHECK)
    size = len(hops_of(request).train) * len(request.stations)
    monkeypatch.setattr(late_nights, "_MOST_WORK", 50 * size)
    outcome = check(request)
    assert outcome.late_nights.nights == 50
    assert "50 nights" in str(outcome.warnings[0])
    assert "so large" in str(outcome.warnings[0])


def test_the_slow_figures_can_be_skipped_or_cut_short():
    request, calls = load_request(evening(12, 1) | CHECK), count(1)
    skipped = check(request, lambda: True)
    assert (skipped.late_nights, skipped.connections) == (None, None)
    assert [each.code for each in skipped.warnings] == ["no_late_nights"]

    whole, again = check(request, lambda: not next(calls)), count(1)
    last = next(calls) - 1
    cut = check(request, lambda: next(again) == last)
    assert skipped.journeys == cut.journeys == whole.journeys
    assert 0 < cut.late_nights.nights < whole.late_nights.nights
    assert cut.warnings[0].facts["stopped"]
    assert [at.riders for at in cut.connections] == [at.riders for at in whole.connections]
