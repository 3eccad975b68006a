"""Feeds that list one train or one guarantee less exactly than they should."""

import pytest

from schemas.load import load_request
from solver.solve import solve
from tests.files import feed, imported, notes, refusal

RED = {"Red r": "Mill 23:00, Weir 23:05, Cross 23:10, Lock 23:15, Port 23:20"}
BLUE = {"Blue b": "Park 23:01, Cross 23:11, Hill 23:25"}


@pytest.mark.parametrize(
    "copy",
    [
        "Mill 23:00, Weir 23:06, Cross 23:10, Lock 23:14, Port 23:20",
        "Mill 23:00, Cross 23:10, Port 23:20",
    ],
)
def test_trips_that_start_and_end_together_move_together(copy):
    request = imported(gtfs=feed(RED | {"Red copy": copy}))
    (line,) = request["lines"]

    def breaks_a_rule(*shifts):
        proposal = [
            {"line": "Red", "direction": train["id"], "shift_s": shift_s}
            for train, shift_s in zip(line["directions"], shifts, strict=True)
        ]
        check = {"proposal": proposal, "options": {"algorithm": "check"}}
        return bool(solve(load_request(request | check)).violations)

    assert breaks_a_rule(300, 0)
    assert breaks_a_rule(0, 300)
    assert not breaks_a_rule(300, 300)


def test_trains_by_two_ways_are_two():
    other = {"Red other": "Mill 23:00, Moor 23:06, Tarn 23:12, Port 23:20"}
    assert "coupled" not in notes(imported(gtfs=feed(RED | other)))


def test_a_guarantee_between_two_trips_needs_no_stops():
    rows = ["from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type", ",,r,b,1"]
    request = imported(gtfs=feed(RED | BLUE, transfers=rows))
    kept = [(at["to_line"], at["walk_s"]) for at in request["transfers"] if at.get("required")]
    assert kept == [("Blue", 60)]


def test_a_point_that_may_mark_thousands_is_refused():
    rows = ["from_stop_id,to_stop_id,transfer_type,min_transfer_time", "Cross,Cross,2,1.240"]
    assert "min_transfer_time" in refusal(gtfs=feed(RED | BLUE, transfers=rows))
