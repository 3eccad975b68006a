import pytest

from formats.tables.flows import write_flows
from schemas.caps import Caps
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
    said = refusal(flows=FLOWS + "R,Red,to Prot,Blue,to Hill,70", gtfs=files)
    assert (
        'column C (from_direction): Line "Red" has no direction "to Prot". Did you mean "to Port"'
        in said
    )


def twice(red, blue, metres, **files):
    """The lines meet at Hub, and later pass within `metres` of each other."""
    trips = {
        "Red r": "Weir 23:00, Hub 23:03, Lock 23:06, R 23:09",
        "Blue b": "Moor 23:00, Hub 23:03, Tarn 23:06, B 23:09, Pier 23:12",
    }
    stops = [f"R,{red},40,8,", f"B,{blue},{40 + metres / 111_200},8,"]
    return imported(gtfs=feed(trips, stops=stops, **files))


def walks(request):
    return [row.get("walk_s") for row in request["transfers"]]


@pytest.mark.parametrize(
    ("red", "blue"),
    [
        ("Forge_1_2", "Forge_1_3"),
        ("Forge 1", "Forge 2"),
        ("Forge (Line 1)", "Forge (Line 9)"),
        ("Forge L1", "Forge - Line B"),
        ("Forge Metro", "Forge Tram"),
        ("S Forge", "U Forge"),
        ("L1 Forge", "Line 2 - Forge"),
        ("Forge - Red", "Forge - Blue"),
        ("Forge_101", "Forge_205"),
        ("Forge St", "Forge Street"),
        ("Forge North", "Forge South"),
        ("Fórge Station", "FORGE Underground"),
        ("西湖站", "西湖地铁站"),
    ],
)
def test_names_that_differ_by_a_suffix_or_a_mode_are_linked(red, blue):
    assert sorted(walks(twice(red, blue, 240)), key=bool) == [None, None, 330]
    assert len(walks(twice(red, blue, 900))) == 2


@pytest.mark.parametrize(("red", "blue"), [("Forge", "Market"), ("14 St", "23 St")])
def test_a_near_pair_that_stays_unlinked_is_told(red, blue):
    request = twice(red, blue, 230)
    assert len(request["transfers"]) == 2
    assert f"not linked: {red} with {blue} (230 m)" in notes(request)
    assert "not linked" not in notes(twice(red, blue, 600))


def test_numbered_namesakes_far_apart_are_linked_where_their_lines_meet_nowhere_else():
    assert len(apart("Forge", "Forge_1", 600)["transfers"]) == 2
    assert "not linked: Forge with Forge_1 (600 m)" in notes(twice("Forge", "Forge_1", 600))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("{} Eastbound", "{} Westbound"),
        ("{} (NB)", "{} (SB)"),
        ("{} - Inbound", "{} - Outbound"),
        ("{}, Platform 1", "{}, Platform 2"),
        ("{} Gleis 1", "{} Gleis 2"),
        ("{} (to Pier)", "{} (to Weir)"),
        ("{} dirección Pier", "{} dirección Weir"),
        ("{}(上行)", "{}(下行)"),
        ("{}", "{}_1"),
        ("{} E", "{} W"),
    ],
)
def test_platforms_named_apart_are_one_station(one, other):
    trips = {
        "Red out": "a1 23:00, b1 23:03, c1 23:06, Pier 23:09",
        "Red back": "Pier 23:00, c2 23:03, b2 23:06, a2 23:09",
        "Blue out2": "a1 23:05, b1 23:08, c1 23:11, Tarn 23:14",
        "Blue back2": "Tarn 23:05, c2 23:08, b2 23:11, a2 23:14",
    }

    def named(*forms):
        stops = [
            f'{key}{side + 1},"{form.format(name)}",{40 + at / 50 + side / 5_000},8,'
            for at, (key, name) in enumerate(zip("abc", ("Weir", "Lock", "Forge"), strict=True))
            for side, form in enumerate(forms)
        ]
        return content(imported(gtfs=feed(trips, stops=stops)))

    assert named(one, other) == named("{}", "{}")
    assert len(named(one, other)[1]) == 2


def test_two_stops_of_one_train_stay_two_stations():
    stops = ["a,Forge North,40,8,", "b,Forge South,40.001,8,"]
    request = imported(gtfs=feed({"1 t": "a 23:00, b 23:01, c 23:05"}, stops=stops))
    assert trains(request) == {"1 to c": "Forge North 23:00, Forge South 23:01, c 23:05"}


def test_every_guess_is_told_whatever_the_limit_on_metadata():
    calls = [", ".join(f"{side}{nth} 23:{10 + nth}" for nth in range(12)) for side in "rb"]
    stops = [
        f"{s}{n},{s}{n}x,{40 + n / 50},{8 + (s == 'b') / 1_000}," for s in "rb" for n in range(12)
    ]
    files = feed({"Red r": calls[0], "Blue b": calls[1]}, stops=stops)
    said = notes(imported(gtfs=files, caps=Caps(max_metadata_bytes=200)))
    assert said.count("x with ") == 12


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["R,B,1,300,"], [300, 300]),
        (["R,B,0,300,"], [300]),
        (["R,hall,1,100,", "hall,B,1,,240"], [300, 300]),
        (["R,B,1,0,600"], [500, 500]),
        (["R,B,1,0,0"], [620, 620]),
        (["R,hall,1,,", "hall,B,1,,"], [620, 620]),
        (["R,hall,1,10,", "hall,B,1,,"], [500, 500]),
    ],
)
def test_a_pathway_links_stations_and_its_filler_gives_way_to_the_distance(rows, expected):
    header = "from_stop_id,to_stop_id,is_bidirectional,traversal_time,length"
    assert walks(apart("Forge", "Market", 599.5, pathways=[header, *rows])) == expected


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (["R,B,0,0,,"], [620, 620]),
        (["R,B,1,0,,", "B,R,,,,"], [620, 620]),
        (["R,B,0,400,,"], [400, 400]),
        (["R,B,2,0,,", "B,R,2,90,,"], [0, 90]),
        (["R,B,2,400,,", "R,B,0,,Red,"], [400, 400]),
        (["R,B,2,400,,", "R,B,2,,Red,b", "B,R,3,,,"], [400]),
        (["R,B,3,,,", "R,B,0,,Red,", "B,R,3,,,"], [620]),
    ],
)
def test_only_a_required_time_may_be_0_and_only_type_3_forbids(rules, expected):
    assert walks(apart("Forge", "Market", 599.5, transfers=[TRANSFERS, *rules])) == expected


def test_transfers_without_their_type():
    rows = ["from_stop_id,to_stop_id,min_transfer_time", "R,B,400"]
    assert walks(apart("Forge", "Market", 600, transfers=rows)) == [400, 400]
    titled = feed(APART, transfers=["Our transfers", *rows])
    assert "transfers.txt: There is no column from_stop_id" in refusal(gtfs=titled)


def test_a_partial_transfers_file_does_not_hide_the_other_interchanges():
    elsewhere = [TRANSFERS, "R,Hill,2,600,,", "B,Mill,2,600,,"]
    request = apart("Forge", "Market", 300, transfers=elsewhere)
    assert "does not say so: Forge with Market" not in notes(request)
    assert "not linked: Forge with Market (300 m)" in notes(request)
    assert (
        "Forge with Forge_2"
        in notes(apart("Forge", "Forge_2", 300, transfers=elsewhere)).partition("Near")[0]
    )


def test_a_forbidden_pair_is_neither_guessed_nor_in_doubt():
    request = apart("Forge", "Market", 100, transfers=[TRANSFERS, "R,B,3,,,", "B,R,3,,,"])
    assert request["transfers"] == []
    assert "Market" not in notes(request)


def test_both_ways_round_a_ring_are_last_trains():
    trips = {
        "O one": "Hub 23:10, Weir 23:13, Lock 23:16, Tarn 23:19, Hub 23:22",
        "O other": "Hub 23:12, Tarn 23:15, Lock 23:18, Weir 23:21, Hub 23:24",
        "Blue in": "Pier 23:00, Hub 23:03",
        "Blue out": "Hub 23:30, Pier 23:33",
    }
    assert len(imported(gtfs=feed(trips))["transfers"]) == 4


def test_a_peak_express_changes_only_for_journeys_that_no_later_train_makes():
    def transfers(express):
        request = imported(gtfs=feed(CROSSING | {"Fast f": express}))
        return [key for key in changes(request) if "Fast" in key and "Blue" in key]

    assert transfers("Mill 19:00, Cross 19:05, Port 19:10") == []
    assert transfers("Farm 18:50, Mill 19:00, Cross 19:05, Port 19:10") == [
        "Cross: Fast to Port > Blue to Hill"
    ]


def test_two_shared_stops_are_no_shared_track():
    found = changes(imported(gtfs=feed(both_ways(Red="aXYb", Blue="cXYd"))))
    assert {*found.values()} == {None}
