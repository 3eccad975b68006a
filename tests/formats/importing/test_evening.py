from collections import defaultdict
from datetime import date
from itertools import combinations, pairwise

import pytest

from schemas.caps import Caps
from schemas.load import load_request
from solver.solve import solve
from tests.files import feed, imported, notes, zipped
from tests.formats.gtfs.raw import runs_on, tables_of

WEDNESDAY = date(2026, 5, 6)


def run(stations, start, step=3):
    """`start` is in minutes since midnight."""
    minutes = (start + step * nth for nth in range(len(stations)))
    return ", ".join(
        f"{at} {m // 60:02d}:{m % 60:02d}" for at, m in zip(stations, minutes, strict=True)
    )


def every(route, stations, first, last, headway=10):
    starts = range(first, last + 1, headway)
    return {f"{route} {route}{stations[0]}{start}": run(stations, start) for start in starts}


def with_blocks(files, **blocks):
    block_of = {trip: block for block, trips in blocks.items() for trip in trips.split()}
    header, *rows = files["trips"].splitlines()
    rows = (f"{row},{block_of.get(row.split(',')[2], '')}" for row in rows)
    return files | {"trips": "\n".join([f"{header},block_id", *rows])}


def listed(request, kind="directions"):
    return {
        f"{line['id']} {train['id']}": train
        for line in request["lines"]
        for train in line.get(kind, ())
    }


def sharing(request, station):
    """The trains at each of the station's platforms."""
    calls = defaultdict(set)
    for name, train in listed(request).items():
        for stop in train["stops"]:
            if stop["station"] == station:
                calls[stop["platform"]].add(name)
    return sorted(map(sorted, calls.values()))


def test_the_evening_has_its_other_trains_places_trip_ids_and_even_demand():
    trips = every("Red", "aXb", 360, 1380) | every("Blue", "cXd", 365, 1385)
    request = imported(gtfs=feed(trips))
    assert listed(request)["Red to b"]["metadata"]["trip_id"] == "Reda1380"
    [period] = request["demand"][0]["periods"]
    assert period == {"from": "22:15", "until": "24:00", "share": 1.75}
    assert [*listed(request, "fixed_trains")][:5] == [
        f"Red Reda{at}" for at in range(1330, 1380, 10)
    ]
    assert [place["station"] for place in request["places"]] == [*"Xabcd"]
    assert load_request(request).options.model == "timetable"


def test_the_evening_starts_before_the_longest_last_journey_does():
    trips = every("Far", "abcdefghijklmnopqrstuvwxyzX", 360, 1380) | every("Red", "XY", 360, 1290)
    assert imported(gtfs=feed(trips))["demand"][0]["periods"][0]["from"] == "19:30"


def test_one_stop_for_both_ways_is_two_tracks_and_three_in_a_row_are_shared():
    trips = {
        "Red out": run("aXYZb", 1380),
        "Red back": run("bZYXa", 1380),
        "Blue b": run("cXYZd", 1385),
        "Pink p": run("eXYf", 1390),
    }
    request = imported(gtfs=feed(trips))
    assert sharing(request, "Y") == [["Blue to d", "Red to b"], ["Pink to f"], ["Red to a"]]
    assert "share track, and at how many stations: Blue and Red (3)" in notes(request)


def test_a_feeds_own_platforms_are_kept_apart():
    trips = {
        "Red r": run(["a", "X1", "Y1", "Z1"], 1380),
        "Blue b": run(["c", "X1", "Y1", "d"], 1385),
        "Pink p": run(["e", "X2", "Y2", "Z2"], 1390),
    }
    stops = [f"{s}{n},{s},{40 + ord(s) / 50},8,{s * bool(n)}" for s in "XYZ" for n in ("", 1, 2)]
    found = sharing(imported(gtfs=feed(trips, stops=stops)), "Y")
    assert found == [["Blue to d", "Red to Z"], ["Pink to Z"]]


def test_trains_that_reverse_in_a_station_keep_their_order_there():
    trips = {"Red out": run("aXXb", 1380), "Red back": run("bXXa", 1390)}
    assert sharing(imported(gtfs=feed(trips)), "X") == [["Red to a", "Red to b"]]


def test_an_express_shares_its_lines_track():
    trips = {"Red local": run("aXYZb", 1380), "Red fast": run("aYb", 1395, 4)}
    assert len(sharing(imported(gtfs=feed(trips)), "Y")) == 1


@pytest.mark.parametrize(("until", "freed"), [(1410, 2), (1460, 0)])
def test_the_trains_behind_a_last_train_may_move_unless_service_goes_on(until, freed):
    trips = {"Red long": run("aXYZ", 1380)} | every("Red", "aXY", 1370, until)
    trips = {key: calls for key, calls in trips.items() if key != "Red Reda1380"}
    names = [*listed(imported(gtfs=feed(trips)))]
    assert names == [
        "Red to Y",
        "Red to Z",
        *(f"Red to Y, train Reda{at}" for at in (1390, 1400)[:freed]),
    ]


def test_a_vehicles_next_run_may_move_and_a_through_run_keeps_its_riders():
    trips = {
        "Red in": run("aX", 1380),
        "Red back": run("Xa", 1388),
        "Red later": run("Xa", 1400),
        "Blue first": run("cY", 1380),
        "Pink on": run("Yd", 1384),
    }
    found = listed(imported(gtfs=with_blocks(feed(trips), one="in back", two="first on")))
    assert found["Red to a, train back"]["follows"] == {"line": "Red", "train": "to X"}
    assert found["Pink to d"]["follows"] == {"line": "Blue", "train": "to Y", "through": True}


@pytest.mark.parametrize(("kind", "through"), [(4, {"through": True}), (5, {})])
def test_transfers_say_whether_riders_stay_aboard(kind, through):
    trips = {"Blue first": run("cY", 1380), "Pink on": run("Yd", 1384)}
    rows = ["from_trip_id,to_trip_id,transfer_type", f"first,on,{kind}"]
    found = listed(imported(gtfs=feed(trips, transfers=rows)))
    assert found["Pink to d"]["follows"] == {"line": "Blue", "train": "to Y"} | through


def test_a_block_that_overlaps_itself_is_no_vehicle():
    files = with_blocks(feed({"Red r": run("aX", 1380), "Blue b": run("Xd", 1381)}), one="r b")
    request = imported(gtfs=files)
    assert "follows" not in listed(request)["Blue to d"]
    assert "not taken as vehicles: one" in notes(request)


def test_last_trains_frees_the_last_few_and_keeps_the_ids():
    files = feed(every("Red", "aXb", 1300, 1380))
    assert [*listed(imported(gtfs=files, last_trains=3))] == [
        "Red to b",
        "Red to b, train Reda1360",
        "Red to b, train Reda1370",
    ]


@pytest.mark.parametrize(
    ("caps", "fixed", "said"),
    [
        (Caps(max_stops=20), 2, "Those far from a last train are left out"),
        (Caps(max_journey_stations=4), 2, "LASTLINK_MAX_JOURNEY_STATIONS"),
        (Caps(max_stops=6), 0, "LASTLINK_MAX_STOPS"),
    ],
)
def test_additions_that_would_pass_a_size_limit_are_left_out(caps, fixed, said):
    trips = every("Red", "aXb", 1300, 1380) | every("Blue", "cXd", 1305, 1385)
    request = imported(gtfs=feed(trips), caps=caps)
    assert (len(listed(request)), len(listed(request, "fixed_trains"))) == (2, fixed)
    assert "demand" not in request
    assert said in notes(request)


def conflicts(files, result):
    """From the feed's rows alone: trains brought too close, on a stretch or by a vehicle."""
    planned = {
        train.metadata["trip_id"]: [(stop.arrival, stop.departure) for stop in train.stops]
        for train in result.timetable
    }
    queues = defaultdict(list)
    for trip, calls in runs_on(tables_of(zipped(files)), WEDNESDAY):
        today = [call[1:] for call in calls]
        plan = planned.get(trip["trip_id"], today)
        for at, hop in enumerate(pairwise(call[0] for call in calls)):
            for end in (0, 1):
                queues[120, hop, end].append((today[at + end], plan[at + end], trip["trip_id"]))
        if trip["block_id"]:
            spans = ((times[0][0], times[-1][1]) for times in (today, plan))
            queues[180, trip["block_id"]].append((*spans, trip["trip_id"]))
    return {
        (ahead, behind)
        for (least_s, *_), queue in queues.items()
        for (was, now, ahead), (then, later, behind) in combinations(sorted(queue), 2)
        if later[0] - now[1] < min(least_s, then[0] - was[1])
    }


@pytest.mark.parametrize("limits", [{}, {"max_advance_s": 600, "max_hold_s": 120}])
def test_a_plan_keeps_the_feeds_trains_apart(limits):
    """Red and Blue share track, and would both wait for Green. A short-turn runs behind them."""
    trips = every("Red", "aWXYb", 1340, 1380) | every("Blue", "cWXYd", 1343, 1383)
    trips |= {"Red short": run("aWX", 1386), "Red back": run("bYXWa", 1396)}
    trips |= every("Green", "eXf", 1351, 1391) | every("Green", "fXe", 1352, 1392)
    files = with_blocks(feed(trips), one="Reda1380 back")
    request = imported(gtfs=files, day=WEDNESDAY) | {"limits": limits}
    request["options"] = {"time_limit_s": 2}
    result = solve(load_request(request))
    assert result.passengers.connected > result.passengers.current
    assert conflicts(files, result) == set()

    for train in listed(request).values():
        train.pop("follows", None)
        for stop in train["stops"]:
            del stop["platform"]
    assert conflicts(files, solve(load_request(request)))


def test_a_table_without_platforms_shares_track_over_three_stations():
    runs = {"Red,east": "aXYZb", "Blue,east": "cXYZd", "Pink,east": "eXYf"}
    rows = (
        f"{train},{call.replace(' ', ',')}"
        for nth, (train, stations) in enumerate(runs.items())
        for call in run(stations, 1380 + 5 * nth).split(", ")
    )
    request = imported("\n".join(["line,direction,station,departure", *rows]))
    assert sharing(request, "Y") == [["Blue east", "Red east"], ["Pink east"]]
    assert "Blue and Red (3)" in notes(request)
    assert "demand" not in request
