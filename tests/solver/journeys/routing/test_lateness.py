"""Drawn lateness has the distribution that the manual gives."""

import numpy as np
import pytest

from schemas.load import load_request
from schemas.travel.hops import hops_of
from solver.journeys.routing.lateness import Lateness
from tests.networks import timed_line

NIGHTS = 40_000
DEMAND = [{"passengers": 1, "periods": [{"from": "23:00", "until": "24:00"}]}]


def running(**fields):
    return {"start_s": 0, "hop_s": 0, "incident_chance": 0, "incident_s": 0} | fields


def drawn(red, gold=None, nights=NIGHTS, seed=0):
    """By hop and night. Red has hops of 600 and 20 s, and runs on as Gold. Blue is like Red."""
    through = {"line": "Red", "train": "east", "through": True}
    lines = [
        timed_line("Red", "east", ("a", "23:00"), ("b", "23:10"), ("c", "23:10:20")),
        timed_line("Gold", "east", ("c", "23:11"), ("d", "23:20"), follows=through),
        timed_line("Blue", "east", ("e", "23:00"), ("f", "23:10")),
    ]
    lines[1] |= {"late_running": gold} if gold else {}
    request = load_request({"lines": lines, "demand": DEMAND, "late_running": red})
    batches = Lateness(request, hops_of(request)).draw(nights, seed)
    return [np.vstack(each).T for each in zip(*batches, strict=True)]


def test_a_train_starts_late_by_an_exponential_amount_of_its_own_and_carries_it_on():
    leaving, arriving = drawn(running(start_s=100))
    shares = np.array([0.2, 0.5, 0.95])
    assert np.quantile(leaving[0], shares) == pytest.approx(-100 * np.log1p(-shares), rel=0.05)
    assert (leaving[:3] == leaving[0]).all()
    assert (arriving == leaving).all()
    assert abs(np.corrcoef(leaving[0], leaving[3])[0, 1]) < 0.02


def test_a_hop_adds_a_normal_amount_but_is_never_early_nor_twice_as_fast():
    leaving, arriving = drawn(running(start_s=100, hop_s=20))
    change = (arriving - leaving)[:, leaving[0] > 80]
    assert np.quantile(change[0], [0.025, 0.5, 0.8413]) == pytest.approx([-39.2, 0, 20], abs=2)
    assert (change[1].min(), arriving.min()) == (-10, 0)
    assert (leaving[1:3] == arriving[:2]).all()


def test_an_incident_has_its_chance_and_an_exponential_length():
    leaving, arriving = drawn(running(incident_chance=0.1, incident_s=200))
    lost = (arriving - leaving).ravel()
    assert np.mean(lost > 0) == pytest.approx(0.1, rel=0.03)
    assert lost[lost > 0].mean() == pytest.approx(200, rel=0.03)
    assert np.median(lost[lost > 0]) == pytest.approx(200 * np.log(2), rel=0.04)


@pytest.mark.parametrize(("level", "start_s"), [("punctual", 10), ("ordinary", 25), ("poor", 45)])
def test_a_line_of_its_own_level_runs_to_time_among_late_ones(level, start_s):
    leaving, arriving = drawn(level, "none")
    assert leaving[0].mean() == pytest.approx(start_s, rel=0.03)
    assert not np.any((leaving[2], arriving[2]))


def test_a_seed_fixes_the_nights_however_many_are_drawn():
    few, more, other = (drawn("poor", None, *each)[1] for each in ((9, 0), (60_000, 0), (9, 1)))
    assert (few == more[:, :9]).all()
    assert (few != other).any()
