"""What a plan costs, how sure its gain is, and where that comes from."""

from copy import deepcopy

import pytest

from schemas.load import load_request
from schemas.result import Gap
from solver.check import check
from solver.even_delay import even_delay
from solver.outcome import total_delay_s
from solver.violations import violations
from tests.journeys import random_journeys
from tests.networks import timed_line

CHECK = {"options": {"model": "journeys", "algorithm": "check"}}


def town(**shifts_s):
    """A rider a minute turns up for each pair. The last Red misses Blue by 120 s."""
    red = timed_line("Red", "last", ("Mill", "23:00"), ("Cross", "23:10"), ("Port", "23:15"))
    early = timed_line("Red", "early", ("Mill", "22:50"), ("Cross", "23:00"), ("Port", "23:03"))
    blue = timed_line("Blue", "last", ("Cross", "23:11"), ("Hill", "23:20"))
    periods = [{"from": "22:00", "until": "24:00"}]
    return CHECK | {
        "lines": [red | {"fixed_trains": early["directions"]}, blue],
        "demand": [{"passengers": 120, "periods": periods}],
        "proposal": [
            {"line": line, "direction": "last", "shift_s": each} for line, each in shifts_s.items()
        ],
    }


def test_later_and_earlier_running_are_given_apart_with_the_gaps_that_grow():
    changes = check(load_request(town(Red=90, Blue=-30))).changes
    assert (changes.later_s, changes.earlier_s, changes.total_delay_s) == (90, 30, 60)
    assert changes.gaps == (Gap("Red", "Mill", "Cross", 600, 690),)
    assert check(load_request(town(Red=-90))).changes.gaps == ()


def test_a_hold_widens_the_gap_only_from_there_on():
    stops = timed_line(
        "Red", "last", ("Mill", "23:00"), ("Cross", "23:10", "23:12"), ("Port", "23:17")
    )
    proposal = [{"line": "Red", "direction": "last", "stops": stops["directions"][0]["stops"]}]
    changes = check(load_request(town() | {"proposal": proposal})).changes
    assert changes.gaps == (Gap("Red", "Cross", "Port", 600, 720),)


def test_the_gain_is_split_by_its_source_and_set_beside_an_even_delay():
    journeys = check(load_request(town(Blue=120))).journeys
    sources = journeys.sources
    # Cross to Hill gains 2 minutes, and Mill to Hill a train. Evenly, four pairs gain a minute.
    assert [sources.later_trains, sources.new_connections] == pytest.approx([2, 10])
    assert sources.even_delay == pytest.approx(4)
    assert (journeys.gain_range, journeys.pairs_worse_without_margin) == (None, None)


@pytest.mark.parametrize("passengers", [3, [[3] * 4] * 4])
@pytest.mark.parametrize("shares", [{"share_low": 0}, {"share_low": 2, "share_high": 0.5}])
def test_the_range_is_that_of_the_gains_under_each_share(passengers, shares):
    document = town(Blue=120)
    periods = [{"from": "22:00", "until": "23:00", **shares}, {"from": "23:00", "until": "24:00"}]
    stations = ["Mill", "Cross", "Port", "Hill"]
    document["demand"] = [{"stations": stations, "passengers": passengers, "periods": periods}]
    gains = []
    for key in ("share", "share_low", "share_high"):
        other = deepcopy(document)
        other["demand"][0]["periods"][0]["share"] = shares.get(key, 1)
        journeys = check(load_request(other)).journeys
        gains.append(journeys.home - journeys.current)
    assert check(load_request(document)).journeys.gain_range == pytest.approx(
        (min(gains), max(gains))
    )


@pytest.mark.parametrize(
    ("limits", "total_s", "shifts_s"),
    [
        ({}, 200, [100, 100]),
        ({"max_delay_s": 30}, 200, [170, 30]),
        ({"max_delay_s": 30}, 9_000, [900, 30]),
        ({"max_advance_s": 60}, -50, [0, -50]),
    ],
)
def test_an_even_delay_gives_the_others_what_one_train_cannot_take(limits, total_s, shifts_s):
    document = town(Red=0)
    document["lines"][1]["limits"] = limits
    request = load_request(document)
    runs = zip(request.trains, even_delay(request, total_s), strict=True)
    assert [times.departures[0] - train.departures[0] for train, times in runs] == shifts_s


def test_an_even_delay_keeps_the_rules_that_today_does():
    for seed in range(40):
        request = load_request(random_journeys(seed) | CHECK | {"max_total_delay_s": 180})
        if not check(request).violations:
            plan = even_delay(request, 180)
            assert violations(request, plan) == []
            assert total_delay_s(request, plan) >= 0
