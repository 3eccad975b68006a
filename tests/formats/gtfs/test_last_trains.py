from datetime import date

import pytest

from schemas.caps import Caps
from tests.files import CROSSING, content, feed, imported, notes, refusal, trains, zipped

WEDNESDAY, SATURDAY = date(2026, 5, 6), date(2026, 5, 9)
DATES = "service_id,date,exception_type"


def test_each_directions_last_trip_needs_no_direction_id():
    trips = {
        "1 early": "A 23:00, B 23:10",
        "1 late": "A 23:55, B 24:05",
        "1 back": "B 23:30, A 23:40",
        "1 party weekend": "A 25:00, B 25:10",
    }
    request = imported(gtfs=feed(trips))
    assert trains(request) == {"1 to A": "B 23:30, A 23:40", "1 to B": "A 23:55, B 24:05"}
    assert "No date was given, so this is Tuesday 2026-05-19" in notes(request)
    assert trains(imported(gtfs=feed(trips), day=SATURDAY)) == {"1 to B": "A 25:00, B 25:10"}


def test_branches_and_later_short_turns_are_last_trains_too():
    trips = {
        "1 main": "A 23:00, B 23:10, C 23:20",
        "1 main2": "A 22:00, B 22:10, C 22:20",
        "1 branch": "A 22:50, B 23:00, D 23:10",
        "1 short": "A 23:30, B 23:40",
        "1 inner": "B 23:50, C 24:00",
        "1 express": "A 22:40, C 22:50",
    }
    assert [*trains(imported(gtfs=feed(trips)))] == ["1 to B", "1 to C", "1 to C from B", "1 to D"]


def test_a_morning_extra_is_left_out_but_a_branch_that_closes_early_is_not():
    def hourly(name, to, hours):
        return {f"1 {name}{hour}": f"A {hour}:00, {to} {hour}:10" for hour in hours}

    trips = hourly("m", "B", range(6, 24)) | hourly("b", "C", range(6, 20)) | hourly("x", "D", [8])
    request = imported(gtfs=feed(trips))
    assert [*trains(request)] == ["1 to B", "1 to C"]
    assert "are left out: 1 to D at 08:10" in notes(request)


def test_a_thin_branch_with_its_own_station_is_kept():
    trunk = {
        f"1 t{h}{m}": f"A {h}:{m}, B {h}:{m + 1}" for h in range(6, 24) for m in range(10, 59, 9)
    }
    branch = {f"1 b{hour}": f"A {hour}:00, Airport {hour}:10" for hour in range(8, 20)}
    assert [*trains(imported(gtfs=feed(trunk | branch)))] == ["1 to Airport", "1 to B"]


def test_a_late_trip_under_the_next_day_after_a_pause():
    trips = {
        "1 late": "A 25:00, B 25:10",
        "1 last": "A 01:35, B 01:45",
        "1 dawn": "A 05:00, B 05:10",
    }
    request = imported(gtfs=feed(trips))
    assert trains(request) == {"1 to B": "A 25:35, B 25:45"}
    assert "count as this night's" in notes(request)


def test_a_ring_line():
    trips = {
        "O in": "A 23:00, B 23:05, C 23:10, A 23:15",
        "O out": "A 23:01, C 23:06, B 23:11, A 23:16",
    }
    assert [*trains(imported(gtfs=feed(trips)))] == ["O to A via B", "O to A via C"]


def test_calendar_dates_with_and_without_a_calendar():
    trips = {"1 usual": "A 23:00, B 23:10", "1 holiday weekend": "A 22:00, B 22:10"}
    swapped = [DATES, "weekday,20260506,2", "weekend,20260506,1"]
    for calendar in ({}, {"calendar": None}):
        request = imported(gtfs=feed(trips, calendar_dates=swapped, **calendar), day=WEDNESDAY)
        assert trains(request) == {"1 to B": "A 22:00, B 22:10"}


def test_a_holiday_is_not_a_typical_day():
    extra = CROSSING | {"Red h weekend": "Mill 22:00, Port 22:10"}
    holiday = [DATES, "weekday,20260519,2", "weekend,20260519,1"]
    assert trains(imported(gtfs=feed(extra, calendar_dates=holiday))) == trains(
        imported(gtfs=feed(CROSSING))
    )


@pytest.mark.parametrize(
    ("end", "last"), [("23:30", "23:20"), ("23:31", "23:30"), ("00:15", "24:10")]
)
def test_frequencies(end, last):
    periods = ["trip_id,start_time,end_time,headway_secs", f"t,22:00:00,{end}:00,600"]
    request = imported(gtfs=feed({"1 t": "A 05:00, B 05:07"}, frequencies=periods))
    assert trains(request) == {"1 to B": f"A {last}, B {last[:-1]}7"}


def test_a_last_train_that_is_listed_under_the_next_day():
    trips = {
        "1 evening": "A 23:00, B 23:10",
        "1 night": "A 00:20, B 00:30",
        "1 dawn": "A 05:00, B 05:10",
    }
    assert trains(imported(gtfs=feed(trips), day=WEDNESDAY)) == {"1 to B": "A 24:20, B 24:30"}
    assert trains(imported(gtfs=feed(trips), day=date(2026, 5, 8))) == {
        "1 to B": "A 23:00, B 23:10"
    }


def test_small_hours_that_may_mean_tonight_are_pointed_out():
    files = feed({"1 night": "A 00:20, B 00:30", "1 day": "A 23:00, B 23:10"})
    assert "the night before" in notes(imported(gtfs=files, day=date(2026, 5, 8)))
    assert "the night before" not in notes(imported(gtfs=files, day=WEDNESDAY))


def test_a_far_off_special_and_a_faulty_stop_elsewhere_change_nothing():
    trips = CROSSING | {"Red x special": "Mill 12:00, Port 12:30"}
    files = feed(trips, calendar_dates=[DATES, "special,20280530,1"], stops=["bus,Bus,n/a,n/a,"])
    assert "Tuesday 2026-05-19" in imported(gtfs=files)["name"]


def clock(minutes):
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


def running(route, stations, starts):
    """`starts` are in minutes, and each hop takes five."""
    return {
        f"{route} {route}{stations[0]}{stations[-1]}{start}": ", ".join(
            f"{at} {clock(start + 5 * nth)}" for nth, at in enumerate(stations)
        )
        for start in starts
    }


@pytest.mark.parametrize("starts", [range(0, 1440, 30), range(300, 1740, 30)])
def test_nobody_is_stranded_by_a_line_that_never_closes(starts):
    files = feed(running("Owl", "aXb", starts) | running("Day", "cXd", range(365, 1420, 30)))
    request = imported(gtfs=files)
    assert [row["to_line"] for row in request["transfers"]] == ["Day"]
    assert "Lines that run all night: Owl." in notes(request)
    flows = "station,from_line,to_line,passengers\nX,Day,Owl,9"
    assert "Some flows change onto Owl" in notes(imported(gtfs=files, flows=flows))


def test_a_line_that_runs_all_night_only_in_part_has_a_last_train_for_the_rest():
    whole = running("Owl", "aXbc", [10, 40, *range(310, 1440, 30)])
    trips = whole | running("Owl", "aXb", range(70, 300, 30)) | running("Day", "eXf", [1400])
    request = imported(gtfs=feed(trips))
    assert trains(request)["Owl to c"].startswith("a 24:40")
    assert "Owl" in [row["to_line"] for row in request["transfers"]]
    assert "all night: Owl (in part)." in notes(request)


@pytest.mark.parametrize("listed_on", [0, 1440])
def test_the_ends_of_a_line_close_and_open_at_different_times(listed_on):
    day = running("1", "ABC", range(290, 1440, 30)) | running("1", "CBA", range(290, 1440, 30))
    night = running("1", "ABC", [listed_on + 35, listed_on + 110])
    night |= running("1", "BC", [listed_on + 160]) | running("1", "CBA", [listed_on + 235])
    request = imported(gtfs=feed(day | night))
    assert {name: calls[:7] for name, calls in trains(request).items()} == {
        "1 to A": "C 23:50",
        "1 to C": "A 25:50",
        "1 to C from B": "B 26:40",
    }
    assert "all night" not in notes(request)


def test_a_line_that_closes_after_three():
    files = feed(running("1", "AB", [*range(0, 211, 30), *range(330, 1440, 30)]))
    assert trains(imported(gtfs=files)) == {"1 to B": "A 27:30, B 27:35"}


def test_a_rare_run_is_a_last_train_unless_a_later_one_serves_its_stations():
    trips = running("1", "AB", range(360, 1420, 10))
    trips |= running("1", "ABC", [483, 1203]) | running("1", "CBA", [500, 1220])
    assert [*trains(imported(gtfs=feed(trips)))] == ["1 to A", "1 to B", "1 to C"]
    later = running("2", "BC", [1400]) | running("2", "CBA", [1400])
    assert "1 to C at 20:13" in notes(imported(gtfs=feed(trips | later)))


@pytest.mark.parametrize("position", ["-90,360", "999,999", "91,8", "50,-200"])
def test_a_position_off_the_globe_is_unknown(position):
    request = imported(gtfs=feed(CROSSING, stops=[f"Cross,Cross,{position},"]))
    assert [place["station"] for place in request["places"]] == ["Hill", "Mill", "Park", "Port"]
    assert 'taken as unknown: "Cross"' in notes(request)


def test_what_no_request_can_hold_is_refused_in_the_feeds_terms():
    long = "x" * 201
    said = refusal(gtfs=feed(CROSSING, stops=[f"Port,{long},51,8,"]))
    assert said.startswith("feed.zip, stops.txt, row 4, column stop_name: ")
    routes = ["route_id,route_short_name,route_type", f"Red,{long},1"]
    assert refusal(gtfs=feed(CROSSING, routes=routes)).startswith('feed.zip, line "xxx')


def test_a_line_that_never_closes_ends_with_its_service_day():
    trips = {f"1 t{hour}": f"A {hour:02d}:00, B {hour:02d}:10" for hour in range(24)}
    assert trains(imported(gtfs=feed(trips))) == {"1 to B": "A 23:00, B 23:10"}


def test_blank_times_are_filled_in_and_passing_points_left_out():
    calls = "A 23:50, B -, Junction - no-pickup no-drop-off, C 00:05"
    assert trains(imported(gtfs=feed({"1 t": calls}))) == {"1 to C": "A 23:50, B 23:55, C 24:05"}


def test_a_broken_trip_is_named():
    request = imported(gtfs=feed(CROSSING | {"Red bad": "Mill 23:30, Port 23:20"}))
    assert '"bad". Check that none is a last train' in notes(request)


def test_one_route_for_each_direction_is_one_line():
    trips = {"Gold-N n": "A 23:00, B 23:05, C 23:10", "Gold-S s": "C 23:00, B 23:05, A 23:10"}
    request = imported(gtfs=feed(trips))
    assert ([*trains(request)], request["transfers"]) == (["Gold to A", "Gold to C"], [])


def test_rail_is_the_default_and_routes_choose_otherwise():
    routes = ["route_id,route_short_name,route_long_name,route_type", "Red,R,Red,401", "Blue,7,,3"]

    def lines(*wanted):
        request = imported(gtfs=feed(CROSSING, routes=routes), routes=wanted)
        return [line["id"] for line in request["lines"]]

    assert (lines(), lines("type=3"), lines("r, Blue"), lines("all")) == (
        ["Red"],
        ["7"],
        ["Red", "7"],
        ["Red", "7"],
    )
    assert 'Did you mean "Red"' in refusal(gtfs=feed(CROSSING, routes=routes), routes=("Redd",))


def test_files_in_a_folder_with_marks_spaces_and_rows_out_of_order():
    files = feed(CROSSING)
    header, *rows = files["stop_times"].splitlines()
    untidy = files | {"stop_times": "\n".join([header, *rows[::-1]])}
    untidy = {
        name: "\ufeff" + text.replace(",", ", ").replace("\n", "\r\n\r\n")
        for name, text in untidy.items()
    }
    assert content(imported(gtfs=zipped(untidy, "export/gtfs/"))) == content(imported(gtfs=files))


def test_a_feed_that_is_not_utf8():
    files = feed(CROSSING, stops=["Mill,Mühle,51,8,"])
    files["stops"] = files["stops"].encode("cp1252")
    assert "stops.txt, row 2, column stop_name: GTFS must be UTF-8" in refusal(gtfs=files)
    assert "Mühle" in trains(imported(gtfs=files, encoding="cp1252"))["Red to Port"]


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("stop_times", "23:10:00,23", "later,23", 'row 3, column arrival_time: "later" is not'),
        ("stop_times", "stop_id", "halt", "row 1: There is no column stop_id"),
        ("stops", "Cross,Cross", "X,Cross", '"Cross", which stops.txt lacks'),
        ("stops", "Cross,Cross", 'Cross,"Cross', "row 3: A quotation mark is not closed"),
        ("calendar", "20260531", "31/05/2026", "row 2, column end_date"),
        ("routes", ",1\n", ",3\n", "no rail routes. Choose others with --routes, such as type=3"),
    ],
)
def test_faults_in_a_feed(file, old, new, said):
    files = feed(CROSSING)
    assert said in refusal(gtfs=files | {file: files[file].replace(old, new)})


def test_feeds_that_cannot_be_used():
    files = feed(CROSSING)
    assert "covers 2026-05-04 to 2026-05-31" in refusal(gtfs=files, day=date(2027, 1, 1))
    assert "no stop_times.txt" in refusal(gtfs=files | {"stop_times": None})
    assert "neither calendar.txt" in refusal(gtfs=files | {"calendar": None})
    assert "not a zip" in refusal(gtfs=zipped(files)[:-30])
    assert "LASTLINK_MAX_FEED_ROWS" in refusal(gtfs=files, caps=Caps(max_feed_rows=10))
    endless = feed({"1 t": ", ".join(f"s{nth} 23:00" for nth in range(100))})
    assert "LASTLINK_MAX_FEED_ROWS" in refusal(gtfs=endless, caps=Caps(max_feed_rows=1_000))
    bomb = files | {"shapes": "0" * 2_000_000}
    assert "LASTLINK_MAX_UNPACKED_BYTES" in refusal(gtfs=bomb, caps=Caps(max_unpacked_bytes=10**6))


def test_a_service_that_runs_only_in_the_morning_has_no_last_train():
    mornings = {
        "Peak p": "Farm 08:50, Cross 09:00, Dock 09:10",
        "School s": "Gate 08:55, Cross 09:02, Yard 09:10",
    }
    request = imported(gtfs=feed(CROSSING | mornings))
    assert ([*trains(request)], len(request["transfers"])) == (["Red to Port", "Blue to Hill"], 2)
    assert "only in the morning are left out: Peak to Dock at 09:10 and School" in notes(request)
    assert len(trains(imported(gtfs=feed(mornings)))) == 2


def test_a_flows_table_may_still_name_a_morning_run():
    files = feed(CROSSING | {"Peak p": "Farm 08:50, Cross 09:00, Dock 09:10"})
    flows = "station,from_line,from_direction,to_line,to_direction,passengers\n"
    request = imported(gtfs=files, flows=flows + "Cross,Peak,to Dock,Red,to Port,5")
    assert len(request["transfers"]) == 1


@pytest.mark.parametrize(
    ("start", "last"),
    [("28:45", "23:00"), ("27:30", "23:00"), ("29:10", "23:00"), ("25:30", "25:30")],
)
def test_the_next_mornings_first_train_under_this_day(start, last):
    trips = {
        "1 dawn": "A 05:20, B 05:21",
        "1 noon": "A 22:30, B 22:31",
        "1 night": "A 23:00, B 23:01",
        "1 odd": f"A {start}, B {start[:-1]}9",
    }
    request = imported(gtfs=feed(trips), day=WEDNESDAY)
    assert trains(request)["1 to B"].startswith(f"A {last}")
    assert (f"first trains, not as last: 1 at {start}" in notes(request)) == (start != last)


@pytest.mark.parametrize(
    ("column", "cell", "last"),
    [
        ("trip_route_type", "3", "23:00"),
        ("route_type", "714", "23:00"),
        ("trip_headsign", "Rail Replacement Bus to B", "23:00"),
        ("trip_headsign", "B (Bus)", "23:00"),
        ("trip_short_name", "SEV", "23:00"),
        ("trip_headsign", "Bus to B", "23:00"),
        ("trip_headsign", "B en autobús", "23:00"),
        ("trip_headsign", "Bus Station", "24:30"),
        ("trip_headsign", "Terminal de Autobús", "24:30"),
        ("trip_route_type", "1", "24:30"),
    ],
)
def test_a_replacement_bus_is_no_last_train(column, cell, last):
    files = feed({"1 t": "A 23:00, B 23:10", "1 b": "A 24:30, B 24:50"})
    files["trips"] = f"route_id,service_id,trip_id,{column}\n1,weekday,t,\n1,weekday,b,{cell}\n"
    request = imported(gtfs=files)
    assert trains(request)["1 to B"].startswith(f"A {last}")
    assert ("replacement buses" in notes(request)) == (last == "23:00")


def test_a_route_of_replacement_buses_is_left_out():
    routes = ["route_id,route_long_name,route_type", "Red,Red,2", "Blue,Red rail replacement,2"]
    assert [*trains(imported(gtfs=feed(CROSSING, routes=routes)))] == ["Red to Port"]


def test_a_misspelt_service_is_named():
    request = imported(gtfs=feed(CROSSING | {"Red late Weekday": "Mill 23:30, Port 23:50"}))
    assert "no calendar has their service: Weekday" in notes(request)


def test_a_first_train_under_this_day_with_a_route_of_its_own():
    files = feed(CROSSING | {"Dawn d": "Mill 28:45, Cross 28:55, Port 29:05"})
    assert [*trains(imported(gtfs=files))] == ["Red to Port", "Blue to Hill"]
