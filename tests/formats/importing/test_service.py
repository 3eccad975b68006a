"""What a curfew and extra trains make of a request."""

import pytest

from formats.importing.inputs import Sources
from schemas.caps import Caps
from schemas.clock import format_minute, parse_time
from schemas.faults import BadInputError
from schemas.load import load_request
from schemas.rosters import Rosters
from schemas.separations import separations
from tests.files import FLOWS, TIMETABLE, feed, imported, refusal
from tests.formats.importing.test_evening import every, listed, run, with_blocks
from tests.formats.trips.evening import about, riders, with_trips

# Red's last trains end at 23:36 and 23:41, and Blue's at 23:38.
TOWN = every("Red", "abc", 1320, 1410) | every("Red", "cba", 1325, 1415)
TOWN |= every("Blue", "xby", 1322, 1412)
EMPTY = "no-pickup no-drop-off"


def curfew(text):
    return Sources.of({}, {"curfew": [text]}).curfew


def codes(request):
    return {note["code"] for note in request["metadata"]["import_note_details"]}


def ends(request, kept):
    """The directions that are `kept`, as "line last-station time"."""
    return {
        f"{train.line} {train.stations[-1]} {format_minute(train.arrivals[-1])}"
        for train in load_request(request).trains
        if kept(train)
    }


def cancellable(request):
    return ends(request, lambda train: train.limits.may_cancel)


def ruled_out(request):
    loaded = load_request(request)
    return {loaded.trains[at].metadata.get("trip_id") for at in Rosters(loaded).ruled_out}


def extras(request):
    return {
        name: train["stops"][0]["departure"][:5]
        for name, train in listed(request).items()
        if train.get("extra")
    }


def as_table(trips):
    rows = (
        f"{key.replace(' ', ',')},{call.replace(' ', ',')}"
        for key, calls in trips.items()
        for call in calls.split(", ")
    )
    return "\n".join(["line,train,station,departure", *rows])


@pytest.fixture(params=["gtfs", "timetable"])
def town(request):
    return {request.param: feed(TOWN) if request.param == "gtfs" else as_table(TOWN)}


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("23:50", {"": "23:50"}),
        ("Red = 0:10, 11:50 PM,", {"Red": "00:10", "": "23:50"}),
        ("23:50,1,2=24:10", {"": "23:50", "1,2": "24:10"}),
    ],
)
def test_a_curfew_is_for_all_lines_or_by_line(text, times):
    assert {line: format_minute(time) for line, time in curfew(text)} == times


@pytest.mark.parametrize("text", ["1", "2350", "23.50", "Red", "Red=", "=23:50", "Red,23:50", ","])
def test_what_is_no_curfew_is_refused(text):
    with pytest.raises(BadInputError, match="is not a time like 23:50"):
        curfew(text)


def test_a_curfew_frees_the_trains_after_it_and_those_just_before(town):
    request = imported(**town, curfew=curfew("red=23:25"))
    late = {"Red c 23:26", "Red c 23:36", "Red a 23:31", "Red a 23:41"}
    before = {"Red c 23:16", "Red a 23:11", "Red a 23:21"}
    assert cancellable(request) == late
    assert ends(request, lambda train: train.limits.latest_arrival) == late | before
    assert ends(request, lambda train: train.line == "Blue") == {"Blue y 23:38"}
    assert request["options"] == {"model": "journeys"}
    assert request["transfers"] == imported(**town)["transfers"]
    from_table = imported(**town, limits="line,latest_arrival\nRed,23:25")
    assert from_table["lines"] == request["lines"]


def test_the_new_last_train_may_move_however_long_before_the_curfew_it_ends():
    sparse = feed(every("Red", "abc", 1290, 1410, 40))
    request = imported(gtfs=sparse, curfew=curfew("23:35"), last_trains=2)
    assert ends(request, bool) == {"Red c 23:36", "Red c 22:56", "Red c 22:16"}


def test_the_earlier_curfew_holds_across_midnight():
    limits = "line,direction,latest_arrival\nBlue,,00:20\nRed,to a,23:45"
    request = imported(gtfs=feed(TOWN), curfew=curfew("00:10,Red=23:50,Red=0:05"), limits=limits)
    found = {
        at.label: format_minute(at.limits.latest_arrival) for at in load_request(request).trains
    }
    assert found == {"Red (to a)": "23:45", "Red (to c)": "23:50", "Blue (to y)": "24:10"}
    assert "curfew_cuts_nothing" in codes(request)
    assert "options" not in request


def test_a_directions_curfew_holds_for_the_trains_before_its_last():
    limits = 'line,direction,curfew,cost\nRed,to c,23:20,\nRed,"to c, train Reda1390",,3'
    request = imported(gtfs=feed(TOWN), limits=limits)
    assert ruled_out(request) == {"Reda1400", "Reda1410"}
    assert listed(request)["Red to c, train Reda1390"]["limits"] == {
        "cost": 3,
        "latest_arrival": "23:20:00",
    }
    assert "limits" not in listed(request)["Red to a"]


def test_another_lines_train_on_the_same_track_gives_way():
    trips = every("Red", "abcd", 1320, 1410, 30) | every("Blue", "abce", 1323, 1413, 30)
    request = imported(gtfs=feed(trips), curfew=curfew("Red=23:20"))
    assert "Blue e 23:12" in ends(request, bool)
    assert cancellable(request) == {"Red d 23:39"}


def test_a_train_is_cancelled_with_its_vehicles_later_runs():
    trips = TOWN | {"Green g": run("cpq", 1425), "Green depot": f"q 23:55 {EMPTY}, z 24:05 {EMPTY}"}
    files = with_blocks(feed(trips), one="Reda1410 g depot")
    request = imported(gtfs=files, curfew=curfew("Red=23:35"))
    assert ruled_out(request) == {"Reda1410", "g", "depot", "Redc1415"}
    assert "curfew_takes_others" in codes(request)


def test_an_empty_run_may_end_after_the_curfew():
    trips = TOWN | {"Red depot": f"c 23:40 {EMPTY}, z 24:05 {EMPTY}"}
    request = imported(gtfs=with_blocks(feed(trips), one="Reda1410 depot"), curfew=curfew("23:40"))
    assert ruled_out(request) == {"Redc1415"}
    assert listed(request)["Red empty run depot"]["limits"] == {"latest_arrival": "24:09:00"}


def test_a_trip_outside_the_plan_does_not_keep_a_train_past_the_curfew():
    files = with_blocks(feed(TOWN | {"Other o": run("cpq", 1425)}), one="Reda1410 o")
    request = imported(gtfs=files, routes=("Red",), curfew=curfew("23:35"))
    assert "Reda1410" in ruled_out(request)
    assert "curfew_leaves_trips" in codes(request)


def test_coupled_portions_are_cancelled_together():
    trips = every("Red", "abcde", 1350, 1410, 30) | every("Blue", "abcf", 1350, 1410, 30)
    request = imported(gtfs=feed(trips), curfew=curfew("23:40"))
    assert cancellable(request) == {"Red e 23:42", "Blue f 23:39"}
    assert "Reda1410" in ruled_out(request)


def test_a_guarantee_moves_to_the_new_last_trains():
    trips = every("Red", "abc", 1350, 1410, 30) | every("Blue", "xby", 1352, 1412, 30)
    files = feed(trips, transfers=["from_stop_id,to_stop_id,transfer_type", "b,b,1"])
    rows = imported(gtfs=files, curfew=curfew("23:30"))["transfers"]
    required = [row["to_direction"] for row in rows if row.get("required")]
    assert required == ["to y, train Bluex1382"]


def test_flows_keep_their_goal_unless_a_train_must_be_cancelled():
    flows = FLOWS.replace("true", "")
    early = imported(TIMETABLE, flows, limits="line,curfew,max_advance_s\nRed,24:05,300")
    assert (load_request(early).options.model, cancellable(early)) == ("timetable", set())
    cut = imported(TIMETABLE, flows, curfew=curfew("24:05"))
    assert (load_request(cut).options.model, cancellable(cut)) == ("journeys", {"Red Port 24:10"})
    assert cut["transfers"] == early["transfers"]
    assert codes(cut) >= {"flows_not_the_goal", "curfew_on_last_trains"}


def test_the_limits_table_takes_an_operators_rules():
    table = "line,max gap (min),may cancel,cost\nall,20,,\nRed,,yes,2.5"
    trains = {at.line: at.limits for at in load_request(imported(TIMETABLE, limits=table)).trains}
    assert [(at.max_gap_s, at.may_cancel, at.cost) for at in trains.values()] == [
        (1200, True, 2.5),
        (1200, False, 1),
    ]
    assert "options" not in imported(TIMETABLE, limits="line,max_gap_s\nRed,900")


def test_changes_of_service_that_are_refused():
    town, untimed = feed(TOWN), "line,direction,station\nRed,east,Mill\nRed,east,Port"
    assert 'Did you mean "Blue"' in refusal(gtfs=town, curfew=curfew("Bleu=23:30"))
    assert "on the 24-hour clock" in refusal(gtfs=town, curfew=curfew("11:30"))
    few = Caps(max_directions=5)
    assert "trains move" in refusal(gtfs=town, curfew=curfew("23:00"), caps=few)
    assert "whole evening" in refusal(gtfs=town, extra_trains=1, caps=Caps(max_journey_stations=2))
    assert "--extra-trains needs a timetable with times" in refusal(untimed, extra_trains=1)
    assert "need a timetable with times" in refusal(untimed, limits="line,cost\nRed,2")


def test_extras_follow_each_last_train_at_its_headway(town):
    request, today = imported(**town, extra_trains=2), imported(**town)
    assert extras(request) == {
        "Red extra to c": "23:40",
        "Red extra 2 to c": "23:50",
        "Red extra to a": "23:45",
        "Red extra 2 to a": "23:55",
        "Blue extra to y": "23:42",
        "Blue extra 2 to y": "23:52",
    }
    assert (request["transfers"], request.get("walks")) == (today["transfers"], today.get("walks"))
    assert "extras_need_vehicles" in codes(request)


def test_a_table_of_last_trains_has_no_headway_to_go_by():
    request = imported(TIMETABLE, extra_trains=1)
    assert extras(request) == {"Red extra east": "23:50", "Blue extra north": "23:51"}
    assert "extra_headway_assumed" in codes(request)


def test_branches_get_extras_and_short_turns_do_not():
    trips = every("Red", "abcd", 1320, 1400, 20) | {"Red short": run("ab", 1420)}
    trips |= every("Red", "abce", 1330, 1410, 20)
    found = extras(imported(gtfs=feed(trips), extra_trains=1))
    assert found == {"Red extra to d": "23:50", "Red extra to e": "24:00"}


def test_an_extra_is_listed_where_the_shared_track_is_clear():
    trips = every("Red", "abcd", 1320, 1380) | every("Blue", "abce", 1331, 1431, 20)
    request = imported(gtfs=feed(trips), extra_trains=1)
    assert extras(request)["Red extra to d"] == "23:13"
    loaded = load_request(request)
    assert all(each.listed_s >= each.limit_s for each in separations(loaded, idle=set()))


def test_an_extra_takes_a_vehicle_that_has_no_more_work():
    files = with_blocks(feed(TOWN), busy="Reda1400 Redc1415", done="Redc1395 Reda1410")
    request = imported(gtfs=files, extra_trains=1)
    trains = listed(request)
    assert trains["Red extra to a"]["follows"] == {"line": "Red", "train": "to c"}
    # The other vehicle is not back until 23:41.
    assert "follows" not in trains["Red extra to c"]
    (lacking,) = (note for note in request["metadata"]["import_notes"] if "No vehicle" in note)
    assert "extra to c" in lacking
    assert "extra to a" not in lacking


def test_no_extra_is_offered_past_the_curfew():
    request = imported(gtfs=feed(TOWN), extra_trains=2, curfew=curfew("23:50,Blue=23:30"))
    assert extras(request) == {"Red extra to c": "23:40"}
    assert "fewer_extras" in codes(request)


def test_extras_lengthen_the_demand_and_change_none_of_it():
    trips = "origin,destination,hour,trips\nMill Road,Port,21,400\nMill Road,Port,22,200"
    today, longer = with_trips(trips), with_trips(trips, extra_trains=5)
    assert [riders(longer, hour) for hour in (22, 23, 24)] == [
        about(riders(today, hour)) for hour in (22, 23, 24)
    ]
    for request in (longer, with_trips(None, extra_trains=5)):
        last = max(train.departures[-2] for train in load_request(request).trains)
        assert parse_time(request["demand"][0]["periods"][-1]["until"]) >= last + 900
