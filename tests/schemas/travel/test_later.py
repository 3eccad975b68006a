from dataclasses import astuple
from random import Random

import pytest

from schemas.load import load_request
from schemas.travel.demand import riders_of
from schemas.travel.hops import hops_of, retimed
from schemas.travel.later import later_and_sooner
from tests.journeys import wide_journeys
from tests.riders import riders_in
from tests.schemas.travel.evenings import drawn, with_plan


def figures(request, plan):
    hops = hops_of(request)
    later, sooner = later_and_sooner(hops, retimed(hops, plan), riders_of(request))
    return [*astuple(later), *astuple(sooner)]


def simulated(today, planned):
    groups = [(count, b - a) for count, a, b in riders_in(today, planned) if a and b]
    return [
        sum(count for count, later_s in groups if later_s >= 60),
        sum(count for count, later_s in groups if later_s >= 600),
        sum(count * later_s / 60 for count, later_s in groups if later_s > 0),
        sum(count for count, later_s in groups if later_s <= -60),
        sum(count * -later_s / 60 for count, later_s in groups if later_s < 0),
    ]


def test_the_figures_are_those_of_single_riders():
    found = []
    for request, plan, today, planned in drawn(range(300)):
        found.append(figures(request, plan))
        assert found[-1] == pytest.approx(simulated(today, planned), abs=1e-9)
    assert all(sum(map(bool, figure)) > 20 for figure in zip(*found, strict=True))


def test_destinations_may_come_in_blocks(monkeypatch):
    monkeypatch.setattr("schemas.travel.arrivals._BLOCK_BYTES", 0)
    monkeypatch.setattr("schemas.travel.arrivals._NARROWEST_BLOCK", 7)
    monkeypatch.setattr("schemas.travel.later._CELLS_AT_ONCE", 100)
    request, plan, today, planned = with_plan(load_request(wide_journeys(0, 12)), Random(0))
    assert any(figures(request, plan))
    assert figures(request, plan) == pytest.approx(simulated(today, planned))
