"""The example city is what its feed and its trips import as, and shows what the README says."""

import json
from pathlib import Path

import pytest

from schemas.load import load_request
from schemas.separations import separations
from solver.solve import solve
from tests.commands import lastlink
from tests.journeys import check_journeys

pytestmark = pytest.mark.slow

EXAMPLES = Path(__file__).parents[1] / "examples"
CITY = json.loads((EXAMPLES / "city.json").read_text(encoding="utf-8"))


def test_the_city_is_its_feed_and_its_trips():
    files = "--gtfs", EXAMPLES / "feed", "--trips", EXAMPLES / "trips.csv"
    imported = json.loads(lastlink("import", *files, "--date", "2026-05-06").stdout)
    for key in ("lines", "walks", "demand", "places"):
        assert imported[key] == CITY[key]


def test_the_city_has_shared_track_and_a_short_turn_and_its_plan_is_proven():
    request = load_request(
        CITY | {"options": {"model": "journeys", "keep_current": True, "time_limit_s": 600}}
    )
    trains = request.all_trains
    neighbours = [(trains[at.ahead.train], trains[at.behind.train]) for at in separations(request)]
    assert any(ahead.line != behind.line for ahead, behind in neighbours)
    assert any(len(behind.stations) < len(ahead.stations) for ahead, behind in neighbours)
    result = solve(request)
    check_journeys(request, result)
    assert (result.optimal, result.journeys.pairs_worse) == (True, 0)
    assert round(result.journeys.riders_gained) == 313
