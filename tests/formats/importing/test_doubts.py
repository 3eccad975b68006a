"""Files that could be read more than one way: the import takes the safe one, or says so."""

import pytest

from schemas.load import load_request
from solver.solve import solve
from tests.files import feed, imported, notes, refusal
from tests.formats.importing.test_evening import WEDNESDAY, every, listed, run, with_blocks
from tests.formats.importing.test_service import EMPTY, TOWN, cancellable, codes, curfew
from tests.formats.timetable.test_termini import OUT
from tests.formats.timetable.test_termini import listed as departures
from tests.formats.trips.evening import with_trips
from tests.formats.trips.test_repeats import broken_down


def breaks_a_rule(request, **shifts):
    """`shifts` are by trip."""
    proposal = [
        {"line": line["id"], "direction": train["id"], "shift_s": shifts[trip]}
        for line in request["lines"]
        for train in line["directions"]
        if (trip := train["metadata"]["trip_id"]) in shifts
    ]
    assert len(proposal) == len(shifts)
    check = {"proposal": proposal, "options": {"algorithm": "check"}}
    return bool(solve(load_request(request | check)).violations)


@pytest.mark.parametrize("stops", ["b,b", ","])
@pytest.mark.parametrize(("start", "is_told"), [(1378, True), (1381, False)])
def test_a_guarantee_that_todays_times_do_not_keep_is_told(stops, start, is_told):
    rows = ["from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type", f"{stops},r,s,1"]
    trips = {"Red r": run("abc", 1380), "Blue s": run("xby", start)}
    assert ('trip "r" to "s"' in notes(imported(gtfs=feed(trips, transfers=rows)))) == is_told


@pytest.mark.parametrize(
    ("onward", "is_linked"),
    [(run("cba", 2), True), (run("cde", 2), True), (run("edc", 2), False), (run("cba", 62), False)],
)
def test_a_block_may_go_on_under_the_next_day(onward, is_linked):
    trips = {"Red r": run("abc", 1430), "Blue s": run("xby", 1430), "Gold next": onward}
    request = imported(gtfs=with_blocks(feed(trips), one="r next"), day=WEDNESDAY)
    assert breaks_a_rule(request, r=420) == is_linked
    assert ("blocks_go_on" in codes(request)) == is_linked
    assert not any(at.get("follows", {}).get("through") for at in listed(request).values())


def test_a_block_may_go_on_under_the_next_day_on_a_route_that_was_not_chosen():
    trips = {"Red r": run("abc", 1430), "Blue s": run("xby", 1430), "Gold next": run("cde", 2)}
    files = with_blocks(feed(trips), one="r next")
    assert breaks_a_rule(imported(gtfs=files, day=WEDNESDAY, routes=("Red,Blue",)), r=420)


@pytest.mark.parametrize(
    ("direction", "is_told"),
    [
        ("to Quay", True),
        ("east to Quay via Fort", True),
        ("往东湖方向", True),
        ("to Gate", False),
        ("to Gate via Quay", False),
        ("to north", False),
        ("上行方向", False),
        ("east", False),
    ],
)
def test_a_train_for_a_place_without_a_row_is_told(direction, is_told):
    request = imported(departures(**{direction: OUT}))
    assert ("terminus_not_listed" in codes(request)) == is_told


def test_a_direction_may_shorten_the_name_of_its_terminus():
    table = departures(to_Gate=OUT).replace(",Gate,", ",Gate Terminal 2,")
    assert "terminus_not_listed" not in codes(imported(table))


def test_a_trip_that_is_a_minute_later_throughout_is_the_same_train():
    request = imported(gtfs=feed(TOWN | {"Red copy": run("abc", 1411)}))
    assert "coupled_portions" in codes(request)
    assert breaks_a_rule(request, copy=300)
    assert breaks_a_rule(request, Reda1410=300)
    assert not breaks_a_rule(request, copy=300, Reda1410=300)


@pytest.mark.parametrize(
    "trips", [TOWN | {"Red next": run("abc", 1412)}, TOWN | every("Red", "abc", 1400, 1410, 1)]
)
def test_a_short_headway_makes_no_copies(trips):
    assert "coupled_portions" not in codes(imported(gtfs=feed(trips)))


@pytest.mark.parametrize(
    ("days", "header", "is_told"),
    [
        ((4, 11, 18), "passengers", True),
        ((4, 11, 18), "average passengers", False),
        ((4, 9, 11), "passengers", False),
        ((4,), "passengers", False),
    ],
)
def test_counts_a_week_apart_may_be_weekly_totals(days, header, is_told):
    table = broken_down("date", [f"2024-03-{day:02}" for day in days])
    request = with_trips(table.replace("passengers", header))
    assert ("trips_taken_as_one_night" in codes(request)) == is_told


@pytest.mark.parametrize("row", ["all,", "Red,", "Red,to a"])
def test_a_curfew_does_not_cancel_a_fixed_train(row):
    town, header = feed(TOWN), "line,direction,fixed"
    assert "frozen" in refusal(gtfs=town, curfew=curfew("23:40"), limits=f"{header}\n{row},yes")
    assert "frozen" in refusal(gtfs=town, limits=f"{header},curfew\n{row},yes,23:40")
    allowed = imported(gtfs=town, limits=f"{header},curfew,may_cancel\n{row},yes,23:40,yes")
    assert "Red a 23:41" in cancellable(allowed)


@pytest.mark.parametrize(
    "limits",
    [
        "line,max_delay_s,max_advance_s\nRed,0,0",
        "line,fixed,max_delay_s\nall,yes,\nRed,,300",
        "line,direction,fixed\nRed,,yes\nRed,to a,no",
    ],
)
def test_a_curfew_cancels_a_train_that_is_not_marked_fixed(limits):
    request = imported(gtfs=feed(TOWN), curfew=curfew("23:40"), limits=limits)
    assert cancellable(request) == {"Red a 23:41"}


def test_the_empty_run_of_a_fixed_line_goes_with_its_train():
    trips = TOWN | {"Red depot": f"a 23:45 {EMPTY}, z 24:05 {EMPTY}"}
    files = with_blocks(feed(trips), one="Redc1415 depot")
    limits = "line,direction,fixed,may_cancel\nRed,,yes,\nRed,to a,,yes"
    request = imported(gtfs=files, curfew=curfew("23:40"), limits=limits)
    assert listed(request)["Red empty run depot"]["limits"]["may_cancel"]


def test_a_fixed_train_keeps_the_train_that_brings_its_vehicle():
    files = with_blocks(feed(TOWN | {"Green g": run("cpq", 1425)}), one="Reda1410 g")
    assert "curfew" in refusal(gtfs=files, curfew=curfew("Red=23:35"), limits="line,fixed\nGreen,x")
