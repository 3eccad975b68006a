"""Vehicles, portions and guarantees: what an import binds together stays so in plan and export."""

import pytest

from schemas.load import load_request
from schemas.result import Rule
from solver.solve import solve
from tests.files import changes, feed, imported, notes, refusal, trains
from tests.formats.gtfs.raw import runs_on, tables_of
from tests.formats.gtfs.test_export import WEDNESDAY, exported
from tests.formats.importing.test_evening import listed, with_blocks

EMPTY = "no-pickup no-drop-off"
LINKS = "from_trip_id,to_trip_id,transfer_type"
RULES = (
    "from_stop_id,to_stop_id,transfer_type,min_transfer_time,"
    "from_route_id,to_route_id,from_trip_id,to_trip_id"
)
TRUNK = "a 23:00, b 23:04, X 23:08"


def checked(request, shifts):
    """The result for a plan that shifts these trains by these minutes."""
    proposal = [
        {"line": name.split()[0], "direction": name.partition(" ")[2], "shift_s": 60 * minutes}
        for name, minutes in shifts.items()
    ]
    return solve(load_request(request | {"proposal": proposal, "options": {"algorithm": "check"}}))


def allows(request, shifts):
    return not checked(request, shifts).violations


def starts(files, request, shifts):
    """Each trip's start in the export, in minutes after 23:00."""
    result = checked(request, shifts)
    assert not result.violations
    runs = runs_on(tables_of(exported(files, result)), WEDNESDAY)
    return {trip["trip_id"]: calls[0][2] // 60 - 23 * 60 for trip, calls in runs}


def latest(request, origin, destination):
    """Today's, in minutes after 23:00."""
    found = checked(request, {}).latest_departures
    row, column = map(found.stations.index, (origin, destination))
    return found.today[row][column] // 60 - 23 * 60


@pytest.mark.parametrize("route", ["one", "two"])
def test_a_trip_listed_twice_is_one_train_and_both_copies_move(route):
    routes = ["route_id,route_short_name,route_type", "one,Red,1", "two,Red,1"]
    files = feed({"one t": TRUNK, f"{route} copy": TRUNK}, routes=routes)
    request = imported(gtfs=files)
    assert [*trains(request)] == ["Red to X"]
    assert "Duplicate trips" in notes(request)
    assert starts(files, request, {"Red to X": 5}) == {"t": 5, "copy": 5}


def test_a_copy_under_the_next_day_or_at_a_headway_moves_too():
    trips = {"1 t": "a 24:10, b 24:20", "1 next": "a 00:10, b 00:20", "1 often": "a 05:00, b 05:10"}
    periods = ["trip_id,start_time,end_time,headway_secs", "often,23:50:00,24:11:00,1200"]
    files = feed(trips, frequencies=periods)
    new = exported(files, checked(imported(gtfs=files), {"1 to b": 3}))
    request = imported(gtfs=new, day=WEDNESDAY)
    assert trains(request) == {"1 to b": "a 24:13, b 24:23"}
    assert len(listed(request)["1 to b"]["metadata"]["copies"]) == 2


@pytest.mark.parametrize(
    "trips",
    [
        {"Red p": f"{TRUNK}, c 23:12", "Red q": f"{TRUNK}, d 23:13"},
        {"Red p": f"{TRUNK}, c 23:12", "Blue q": f"{TRUNK}, d 23:13"},
        {"Red p": f"e 22:55, {TRUNK}", "Blue q": f"f 22:50, {TRUNK}"},
        {"Red p": f"e 22:50, {TRUNK}, c 23:12", "Red q": f"f 22:55, {TRUNK}, d 23:13"},
        {"Red p": TRUNK, "Blue q": TRUNK},
        {f"Red {end}": f"{TRUNK}, {end} 23:12" for end in "edc"},
    ],
    ids=["divide", "two lines", "join", "join and divide", "two names", "three"],
)
def test_coupled_portions_move_together_or_not_at_all(trips):
    request = imported(gtfs=feed(trips))
    names = [*trains(request)]
    assert len(names) == len(trips)
    assert allows(request, dict.fromkeys(names, 4))
    for name in names:
        assert not allows(request, dict.fromkeys(names, 4) | {name: 5})
        assert not allows(request, dict.fromkeys(names, 4) | {name: 3})
    assert "coupled portions" in notes(request)


def test_two_lines_that_meet_and_part_at_the_same_times_are_two_trains():
    trips = {"Red p": f"e 22:50, {TRUNK}, c 23:12", "Blue q": f"f 22:55, {TRUNK}, d 23:13"}
    request = imported(gtfs=feed(trips))
    assert allows(request, {"Blue to d": 4})
    assert "two trains on parallel tracks" in notes(request)


def test_coupled_portions_still_wait_for_both_of_their_vehicles():
    trips = {"Red p": f"e 22:55, {TRUNK}", "Red q": f"f 22:50, {TRUNK}"}
    trips |= {"Blue u": "g 22:40, e 22:50", "Pink v": "h 22:35, f 22:45"}
    request = imported(gtfs=feed(trips, transfers=[LINKS, "u,p,5", "v,q,5"]))
    for feeder in ("Blue to e", "Pink to f"):
        assert (allows(request, {feeder: 2}), allows(request, {feeder: 3})) == (True, False)


def test_a_train_made_of_two_vehicles_leaves_after_both():
    trips = {"Red t": TRUNK, "Blue u": "g 22:40, a 22:57", "Pink v": "h 22:35, a 22:55"}
    request = imported(gtfs=feed(trips, transfers=[LINKS, "u,t,5", "v,t,5"]))
    request["limits"] = {"max_advance_s": 600}
    assert not allows(request, {"Pink to a": 6})
    assert not allows(request, {"Red to X": -6, "Blue to a": -6})


@pytest.mark.parametrize("other", ["Red", "Blue"])
def test_riders_stay_aboard_a_train_that_divides(other):
    trips = {"Red t": TRUNK, "Red p": "X 23:09, c 23:15", f"{other} q": "X 23:10, d 23:15"}
    files = feed(trips, transfers=[LINKS, "t,p,4", "t,q,4"])
    request = imported(gtfs=files)
    assert (latest(request, "a", "c"), latest(request, "a", "d")) == (0, 0)
    together = dict.fromkeys(trains(request), 4)
    assert starts(files, request, together) == {"t": 4, "p": 13, "q": 14}
    assert not any(allows(request, together | {at: by}) for at in together for by in (3, 5))


def test_riders_stay_aboard_two_trains_that_join():
    trips = {"Red p": "c 22:50, a 22:58", "Blue q": "d 22:51, a 22:59", "Red t": TRUNK}
    files = feed(trips, transfers=[LINKS, "p,t,4", "q,t,4"])
    request = imported(gtfs=files)
    assert (latest(request, "c", "X"), latest(request, "d", "X")) == (-10, -9)
    together = dict.fromkeys(trains(request), 4)
    assert starts(files, request, together) == {"p": -6, "q": -5, "t": 4}
    assert not any(allows(request, together | {at: by}) for at in together for by in (3, 5))


@pytest.mark.parametrize(
    ("portion", "link", "ends", "minute"),
    [("b 23:05, d 23:15", "t,p,4", "ad", 0), ("d 22:55, b 23:03", "p,t,4", "dX", -5)],
)
def test_a_portion_may_leave_or_join_a_train_on_its_way(portion, link, ends, minute):
    files = feed({"Red t": TRUNK, "Blue p": portion}, transfers=[LINKS, link])
    request = imported(gtfs=files)
    assert latest(request, *ends) == minute
    today, together = starts(files, request, {}), dict.fromkeys(trains(request), 4)
    assert starts(files, request, together) == {trip: at + 4 for trip, at in today.items()}
    assert not any(allows(request, together | {at: 5}) for at in together)


def test_an_empty_run_moves_with_its_train_and_adds_no_station():
    trips = {"Red t": TRUNK, "Red out": f"X 23:12 {EMPTY}, Depot 23:20 {EMPTY}"}
    files = with_blocks(feed(trips), one="t out")
    request = imported(gtfs=files)
    assert 'need a delayed train\'s vehicle: empty run "out" at 23:12' in notes(request)
    assert "Depot" not in str(request["lines"])
    assert not allows(request, {"Red to X": 6})
    assert starts(files, request, {"Red to X": 6, "Red empty run out": 5}) == {"t": 6, "out": 17}


@pytest.mark.parametrize(
    "between",
    [
        {"Red t": f"{TRUNK}, Siding 23:18 {EMPTY}"},
        {"Red back": f"Siding 23:15 {EMPTY}, X 23:25, a 23:33"},
        {"Red out": f"X 23:15 {EMPTY}, Siding 23:25 {EMPTY}"},
    ],
    ids=["after", "before", "own trip"],
)
def test_a_vehicle_needs_the_time_that_it_runs_empty(between):
    trips = {"Red t": TRUNK, "Red back": "X 23:25, a 23:33"} | between
    files = with_blocks(feed(trips), one="t out back")
    request = imported(gtfs=files)
    [empty] = (name for name in trains(request) if "empty run" in name)
    assert allows(request, {"Red to X": 4})
    assert not allows(request, {"Red to X": 9, empty: 5})
    assert starts(files, request, {"Red to X": 9, empty: 5, "Red to a": 5})["t"] == 9


@pytest.mark.parametrize("is_block", [True, False])
def test_a_trip_of_a_route_that_was_not_chosen_needs_its_vehicle_on_time(is_block):
    trips = {"Red t": TRUNK, "Pink on": "X 23:13, Zoo 23:20"}
    linked = feed(trips, transfers=[LINKS, "t,on,4"])
    files = with_blocks(feed(trips), one="t on") if is_block else linked
    files["routes"] = files["routes"].replace("Pink,1", "Pink,3")
    request = imported(gtfs=files)
    assert 'train can move: trip "on" at 23:13' in notes(request)
    assert starts(files, request, {"Red to X": 2}) == {"t": 2, "on": 13}
    assert [each.rule for each in checked(request, {"Red to X": 3}).violations] == [Rule.TURNAROUND]


def timed(*rules, more=(), **inputs):
    trips = {"Red r": f"{TRUNK}, c 23:12", "Blue b": "e 23:01, X 23:09, f 23:15"} | dict(more)
    return imported(gtfs=feed(trips, transfers=[RULES, *rules]), **inputs)


@pytest.mark.parametrize(
    ("rules", "walk_s", "is_kept"),
    [
        (["X,X,1,,,,,"], 60, True),
        (["X,X,1,,Red,Blue,,"], 60, True),
        (["X,X,1,,,,r,b"], 60, True),
        (["X,X,1,30,Red,Blue,,"], 30, True),
        (["X,X,2,240,,,,", "X,X,1,,Red,,,"], 60, True),
        (["X,X,2,240,Red,Blue,,", "X,X,1,,,,r,b"], 60, True),
        (["X,X,1,,,,,", "X,X,2,240,Red,Blue,,"], 240, False),
        (["X,X,1,,Red,Blue,,", "X,X,0,,,,r,b"], None, False),
        (["X,X,1,120,Red,Blue,,"], 120, False),
    ],
)
def test_a_guaranteed_transfer_connects_today_and_in_every_plan(rules, walk_s, is_kept):
    request = timed(*rules)
    assert changes(request)["X: Red to c > Blue to f"] == walk_s
    assert allows(request, {"Red to c": 1}) != is_kept
    assert ("timetable allows: 60 s for Red to Blue" in notes(request)) == (walk_s == 60)
    assert ("guarantees these transfers" in notes(request)) == is_kept
    if is_kept:
        assert latest(request, "a", "f") == 0


def test_a_guarantee_between_two_trips_binds_a_train_that_is_not_the_last():
    request = timed("X,X,1,,,,r,b", more={"Blue late": "e 23:31, X 23:39, f 23:45"})
    assert not allows(request, {"Red to c": 1})
    assert allows(request, {"Red to c": 1, "Blue to f, train b": 1})


def test_a_guarantee_is_added_to_the_flows_and_gives_way_to_the_users_walk():
    flows = "station,from_line,to_line,passengers\nX,Blue,Red,20"
    rows = timed("X,X,1,,,,r,b", flows=flows)["transfers"]
    assert [(row["passengers"], row.get("required")) for row in rows] == [(20, None), (0, True)]
    for walk_s, required in ((45, True), (90, None)):
        request = timed("X,X,1,,,,r,b", walks=f"station,walk_s\nX,{walk_s}")
        assert request["transfers"][0].get("required") == required


def test_a_type_of_transfer_that_cannot_be_read_is_refused():
    said = refusal(gtfs=feed({"Red t": TRUNK}, transfers=[RULES, "X,X,timed"]))
    assert 'transfers.txt, row 2, column transfer_type: "timed" is not' in said


def test_a_walk_that_nobody_could_make_is_warned_of():
    trips = {"Red r": "a 23:00, X 23:08, c 23:12", "Blue b": "e 23:01, Y 23:09, f 23:15"}
    stops = ["X,Forge,40,8,", "Y,Gate,40.0036,8,"]

    def said(seconds):
        return notes(imported(gtfs=feed(trips, stops=stops, transfers=[RULES, f"X,Y,2,{seconds}"])))

    assert "impossible for their distance: Forge to Gate (400 m in 6 s)" in said(6)
    assert "impossible" not in said(300)
