import pytest

from formats.tables.flows import write_flows
from tests.files import CROSSING, changes, content, feed, imported, notes, refusal, trains

RED_TO_BLUE, BLUE_TO_RED = "Cross: Red to Port > Blue to Hill", "Cross: Blue to Hill > Red to Port"
TRANSFERS = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_trip_id"
APART = {"Red r": "Mill 23:00, R 23:10, Port 23:20", "Blue b": "Park 23:01, B 23:09, Hill 23:25"}
PLATFORMS = ["S,Cross,40,8,", "R,Red platform,40,8,S", "B,Blue platform,40,8,S"]
FLOWS = "station,from_line,from_direction,to_line,to_direction,passengers\n"


def both_ways(**lines):
    def calls(stations):
        return ", ".join(f"{station} 23:{10 + nth}" for nth, station in enumerate(stations))

    return {
        f"{line} {line}{way}": calls(stations[::way])
        for line, stations in lines.items()
        for way in (1, -1)
    }


def apart(red, blue, metres, **files):
    stops = [f"R,{red},40,8,", f"B,{blue},{40 + metres / 111_200},8,"]
    return imported(gtfs=feed(APART, stops=stops, **files))


def test_without_flows_each_transfer_counts_one_and_that_is_said():
    request = imported(gtfs=feed(both_ways(Red="aXb", Blue="cXd")))
    assert [row["passengers"] for row in request["transfers"]] == [1] * 8
    assert all(row["from_line"] != row["to_line"] for row in request["transfers"])
    assert "counts 1" in request["name"]
    assert "each of the 8 sensible transfers counts 1" in notes(request)


def test_nobody_leaves_a_train_where_it_starts_or_boards_where_it_ends():
    assert {*changes(imported(gtfs=feed(both_ways(Red="aXb", Blue="Xd"))))} == {
        "X: Red to a > Blue to d",
        "X: Red to b > Blue to d",
        "X: Blue to X > Red to a",
        "X: Blue to X > Red to b",
    }


def test_lines_that_share_track_exchange_riders_where_they_meet_and_part():
    found = changes(imported(gtfs=feed(both_ways(Red="aWXYZb", Blue="cWXYZd"))))
    assert {key: walk for key, walk in found.items() if "Red to b >" in key} == {
        "W: Red to b > Blue to c": None,
        "Z: Red to b > Blue to d": 0,
    }
    assert len(found) == 8


def test_a_local_and_its_express_do_not_exchange_at_every_stop():
    found = changes(imported(gtfs=feed(both_ways(Local="aWpXqYrZ", Fast="WXYZd"))))
    assert [key for key in found if ": Local to Z" in key] == ["Z: Local to Z > Fast to d"]


def test_lines_that_cross_twice_exchange_at_both():
    found = changes(imported(gtfs=feed(both_ways(Red="aXpYb", Blue="cXqYd"))))
    assert len(found) == 16


def test_only_the_last_train_to_a_place_receives():
    request = imported(
        gtfs=feed(
            CROSSING
            | {
                "Blue later": "Cross 23:40, Hill 23:56",
                "Blue b2": "Park 22:01, Cross 22:09, Hill 22:25",
            }
        )
    )
    assert {*changes(request)} == {f"{RED_TO_BLUE} from Cross", BLUE_TO_RED}


@pytest.mark.parametrize(
    ("flag", "left"), [("no-pickup", RED_TO_BLUE), ("no-drop-off", BLUE_TO_RED)]
)
def test_pickup_and_drop_off_types(flag, left):
    trips = CROSSING | {"Red r": f"Mill 23:00, Cross 23:10 {flag}, Port 23:20"}
    assert [*changes(imported(gtfs=feed(trips)))] == [left]


@pytest.mark.parametrize(
    ("rules", "walks"),
    [
        ([], {RED_TO_BLUE: None, BLUE_TO_RED: None}),
        (["S,S,2,240,,"], {RED_TO_BLUE: 240, BLUE_TO_RED: 240}),
        (["S,S,2,240,,", "R,B,2,60,,"], {RED_TO_BLUE: 60, BLUE_TO_RED: 240}),
        (["S,S,2,90,Red,", "R,B,2,60,,"], {RED_TO_BLUE: 90, BLUE_TO_RED: None}),
        (["S,S,2,90,Red,", "S,S,2,30,,b"], {RED_TO_BLUE: 30, BLUE_TO_RED: None}),
        (["S,S,2,240,,", "B,R,3,,,"], {RED_TO_BLUE: 240}),
        (["S,S,2.0,240.0,,", "B,R,3.0,,,"], {RED_TO_BLUE: 240}),
    ],
)
def test_the_most_specific_transfer_rule_holds(rules, walks):
    assert (
        changes(imported(gtfs=feed(APART, stops=PLATFORMS, transfers=[TRANSFERS, *rules]))) == walks
    )


def test_pathways_give_the_shortest_walk():
    header = "from_stop_id,to_stop_id,is_bidirectional,traversal_time,length"
    paths = [header, "R,hall,1,40,", "hall,B,1,,60", "B,R,0,25,"]
    found = changes(imported(gtfs=feed(APART, stops=PLATFORMS, pathways=paths)))
    assert found == {RED_TO_BLUE: 90, BLUE_TO_RED: 25}


def test_namesakes_far_apart_are_different_stations():
    request = apart("86 St", "86 St", 900)
    assert request["transfers"] == []
    assert "86 St (Red) 23:10" in trains(request)["Red to Port"]


def test_name_and_distance_reveal_an_interchange():
    assert changes(apart("Cross", "CROSS", 30)).keys() == {
        "CROSS" + key[5:] for key in (RED_TO_BLUE, BLUE_TO_RED)
    }
    request = apart("Cross", "Market", 350)
    assert [(row["station"], row["to_station"], row["walk_s"]) for row in request["transfers"]] == [
        ("Cross", "Market", 420),
        ("Market", "Cross", 420),
    ]
    assert "(350 m)" in notes(request)
    assert apart("Cross", "Market", 450)["transfers"] == []


def test_a_feed_that_describes_two_stations_and_links_others_is_believed():
    elsewhere = [TRANSFERS, "R,R,2,60,,", "B,B,2,60,,", "Port,Hill,2,600,,"]
    request = apart("Wall St", "Wall St", 250, transfers=elsewhere)
    assert request["transfers"] == []
    assert "not linked: Wall St (Red) with Wall St (Blue) (250 m)" in notes(request)


def test_the_template_imports_as_it_is():
    files = feed(APART, stops=["R,=Cross,40,8,", "B,Market,40.003,8,"])
    request = imported(gtfs=files)
    assert content(imported(flows=write_flows(request["transfers"]), gtfs=files)) == content(
        request
    )


def test_flows_get_their_walk_and_platform_from_the_feed():
    files = feed(APART, transfers=[TRANSFERS, "R,B,2,200,,"])
    [row] = imported(flows=FLOWS + "R,Red,to Port,Blue,to Hill,70", gtfs=files)["transfers"]
    assert (row["to_station"], row["walk_s"], row["passengers"]) == ("B", 200, 70)
    said = refusal(flows=FLOWS + "R,Red,Port,Blue,to Hill,70", gtfs=files)
    assert (
        'column C (from_direction): Line "Red" has no direction "Port". Did you mean "to Port"'
        in said
    )
