import pytest

from tests.files import changes, feed, imported, notes, refusal, trains

ROUTES = "route_id,route_short_name,route_long_name,route_type,route_color"
FORK = {
    "p p": "Weir 23:00, Lock 23:03, Forge 23:06, Pier 23:09",
    "q q": "Moor 23:02, Lock 23:05, Forge 23:08, Tarn 23:11",
}
SHORT_TURN = {
    "p p": "Weir 23:20, Lock 23:23, Forge 23:26, Pier 23:29",
    "q q": "Weir 23:05, Lock 23:08, Forge 23:11",
    "r r": "Moor 23:12, Forge 23:15, Tarn 23:18",
}


def with_routes(trips, *routes, **files):
    """Each route is "short name,long name[,type[,colour]]", in the order p, q, r, s."""
    rows = (
        f"{key},{row}{',1' * (row.count(',') == 1)}"
        for key, row in zip("pqrs", routes, strict=False)
    )
    return imported(gtfs=feed(trips, routes=[ROUTES, *rows], **files))


def lines(request):
    return [line["id"] for line in request["lines"]]


@pytest.mark.parametrize(
    ("routes", "expected"),
    [
        (["Link,Weir - Pier", "Link,Moor - Tarn"], ["Weir - Pier", "Moor - Tarn"]),
        (["M,Harbour line", "M,Hill line"], ["Harbour line", "Hill line"]),
        (["Link,,1,FF0000", "Link,,1,0000FF"], ["Link (p)", "Link (q)"]),
        (["4,Weir - Pier", "4,Moor - Tarn"], ["4"]),
        (["Red,Weir - Pier", "Red,Moor - Tarn"], ["Red"]),
        (["4,,0", "4,,1"], ["4 (p)", "4 (q)"]),
        (["4,,1", "4,,401"], ["4"]),
        (["1,Metro: Weir to Pier", "2,Metro: Moor to Tarn"], ["1", "2"]),
        (
            [",Metro: Weir to Pier", ",Metro: Moor to Tarn"],
            ["Metro: Weir to Pier", "Metro: Moor to Tarn"],
        ),
        ([",Line 1", ",Line 2"], ["Line 1", "Line 2"]),
        (["B,Green Line B", "C,Green Line C"], ["B", "C"]),
        (["G_WP,GOLD_Weir to Pier", "G_MT,GOLD_Moor to Tarn"], ["GOLD"]),
        ([",Line 4 (Weir - Pier)", ",Line 4 (Moor - Tarn)"], ["Line 4"]),
        ([",Gold Line to Pier", ",Gold Line to Tarn"], ["Gold Line"]),
    ],
)
def test_two_routes_that_share_a_stretch(routes, expected):
    request = with_routes(FORK, *routes)
    assert lines(request) == expected
    assert len(request["transfers"]) == (2 if len(expected) == 2 else 0)


def test_an_operators_name_is_a_brand_beside_other_routes_too():
    trips = FORK | {"r r": "Tarn 23:30, Zoo 23:40"}
    routes = "Link,Weir - Pier", "Link,Moor - Tarn", "Z,Zoo shuttle"
    request = with_routes(trips, *routes, agency=["agency_name", "Link Rail"])
    assert lines(request) == ["Weir - Pier", "Moor - Tarn", "Z"]
    assert "Taken as a brand, not as one line" in notes(request)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["Red Line", "Blue Line"], ["Red Line", "Blue Line", "Z"]),
        (["Línea 1", "Línea 2"], ["Línea 1", "Línea 2", "Z"]),
        (["Main Line", "Branch Line"], ["Tube", "Z"]),
    ],
)
def test_long_names_that_are_lines_make_the_short_name_a_brand(names, expected):
    trips = FORK | {"r r": "Tarn 23:30, Zoo 23:40"}
    assert lines(with_routes(trips, *(f"Tube,{name}" for name in names), "Z,")) == expected


def test_riders_change_between_the_halves_of_a_line_unless_a_last_train_runs_through():
    halves = {"p p": "Weir 23:00, Lock 23:03", "q q": "Lock 23:02, Pier 23:06"}
    names = "G_WL,GOLD_Weir to Lock", "G_LP,GOLD_Lock to Pier", "G_PW,GOLD_Pier to Weir"
    assert [*changes(with_routes(halves, *names[:2]))] == ["Lock: GOLD to Lock > GOLD to Pier"]
    through = halves | {"r r": "Pier 23:00, Lock 23:04, Weir 23:07"}
    assert not changes(with_routes(through, *names))


def test_a_kind_of_service_is_no_lines_label():
    trips = FORK | {"r r": "Tarn 23:30, Zoo 23:40"}
    routes = ",Express: Weir to Pier", ",Express: Moor to Tarn", ",Local: Tarn to Zoo"
    assert len(lines(with_routes(trips, *routes))) == 3


def test_a_lone_lines_short_turn_does_not_make_its_name_a_brand():
    trips = {key: SHORT_TURN[key] for key in ("p p", "q q")}
    assert lines(with_routes(trips, "Metro,Weir - Pier", "Metro,Weir - Forge")) == ["Metro"]


def test_two_modes_at_the_same_stops_have_a_walk_between_them():
    side_by_side = {
        "p p": "Weir 23:00, Lock 23:03, Ford 23:04, Forge 23:06, Pier 23:09",
        "q q": "Moor 23:02, Lock 23:05, Ford 23:06, Forge 23:08, Tarn 23:11",
    }
    assert {*changes(with_routes(side_by_side, "4,,1", "5,,1")).values()} == {0}
    assert {*changes(with_routes(side_by_side, "4,,1", "5,,0")).values()} == {None}


@pytest.mark.parametrize(
    ("routes", "line"),
    [
        (["T_WP,TEAL_Weir to Pier", "T_WF,TEAL_Weir to Forge"], "TEAL"),
        (["T_WP,", "T_WF,"], "T"),
        (["Gold,", "Gold short,"], "Gold"),
        (["101,Gold: Weir - Pier", "102,Gold: Weir - Forge"], "Gold"),
    ],
)
def test_a_short_turn_with_a_route_of_its_own(routes, line):
    request = with_routes(SHORT_TURN, *routes, "Hill,")
    assert [*trains(request)] == [f"{line} to Pier", "Hill to Tarn"]
    assert len(request["transfers"]) == 2


def test_a_line_inside_another_stays_a_line_and_counts_unless_it_ends_well_before():
    assert len(with_routes(SHORT_TURN, "Line 1,", "Line 2,", "Line 3,")["transfers"]) == 3
    earlier = SHORT_TURN | {"q q": "Weir 22:45, Lock 22:48, Forge 22:51"}
    request = with_routes(earlier, "Line 1,", "Line 2,", "Line 3,")
    assert (len(lines(request)), len(request["transfers"])) == (3, 2)
    assert "well after them: Line 2 (to Forge) at 22:45" in notes(request)


def test_a_route_for_each_pattern_and_direction_in_any_order():
    trips = {
        "p p": "Weir 23:40, Lock 23:43",
        "q q": "Pier 23:40, Forge 23:43",
        "r r": "Weir 23:00, Lock 23:03, Forge 23:06, Pier 23:09",
        "s s": "Pier 23:00, Forge 23:03, Lock 23:06, Weir 23:09",
    }
    ends = "Weir to Lock", "Pier to Forge", "Weir to Pier", "Pier to Weir"
    named = (f"R_{number},RED_{each}" for number, each in enumerate(ends))
    assert lines(with_routes(trips, *named)) == ["RED"]
    assert lines(with_routes(trips, *["7,"] * 4)) == ["7"]


def test_a_lines_colour_is_passed_on():
    request = with_routes(FORK, "1,,1,ff0000", "2,,1,")
    assert request["metadata"]["line_colours"] == {"1": "FF0000"}


@pytest.mark.parametrize(
    ("names", "line"),
    [
        (["S41", "S42"], "S41 / S42"),
        (["Line 8", "Line 9"], "Line 8 / Line 9"),
        (["Line A", "Line B"], "Line A / Line B"),
        (["4A", "4B"], "4"),
        (["Loop-0", "Loop-1"], "Loop"),
    ],
)
def test_two_ways_share_a_name_only_if_it_can_stand_alone(names, line):
    trips = {"p p": "A 23:00, B 23:05, C 23:10", "q q": "C 23:00, B 23:05, A 23:10"}
    assert lines(with_routes(trips, *(f"{name}," for name in names))) == [line]


@pytest.mark.parametrize(
    ("short", "long", "line"),
    [("{}", "", "Weir - Pier"), ("IC {}", "Coast", "Coast"), ("S3 {}", "", "S3")],
)
def test_a_route_for_each_train(short, long, line):
    ways = {100: "Weir Lock Pier", 200: "Pier Lock Weir", 300: "Weir Lock"}
    trips = {
        f"{way + hour} t{way + hour}": ", ".join(
            f"{at} {hour}:{way // 10 + nth}" for nth, at in enumerate(stations.split())
        )
        for way, stations in ways.items()
        for hour in ((20, 21, 22, 23) if way < 300 else (22,))
    }
    routes = [f"{key[:3]},{short.format(key[:3])},{long},2" for key in trips]
    request = imported(gtfs=feed(trips, routes=[ROUTES, *routes]))
    assert [*trains(request)] == [f"{line} to Pier", f"{line} to Weir"]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([("p", "Fork"), ("line 2", "Fork")], ["Fork", "Hill"]),
        ([("Line *", "Fork")], ["Fork", "Hill"]),
        ([("q", "Line 1")], ["Line 1", "Hill"]),
        ([("*", "All"), ("Hill", "Own")], ["All", "Own"]),
    ],
)
def test_the_user_says_which_routes_form_a_line(given, expected):
    routes = [ROUTES, "p,Line 1,,1", "q,Line 2,,0", "r,Hill,,1"]
    assert lines(imported(gtfs=feed(SHORT_TURN, routes=routes), lines=given)) == expected


def test_the_user_keeps_routes_apart_or_is_told_of_a_wrong_one():
    files = feed(FORK, routes=[ROUTES, "p,4,,1", "q,4,,1", "r,Bus,,3"])
    assert lines(imported(gtfs=files, lines=[("q", "4B")])) == ["4", "4B"]
    assert 'no route "z"' in refusal(gtfs=files, lines=[("z", "4")])
    assert "not among those imported" in refusal(gtfs=files, lines=[("Bus", "4")])


@pytest.mark.parametrize(
    ("one", "other", "line"),
    [
        ("1号线上行", "1号线下行", "1号线"),
        ("山手線内回り", "山手線外回り", "山手線"),
        ("Washington 1", "Washington 2", "Washington 1 / Washington 2"),
    ],
)
def test_a_lines_name_is_not_cut_within_a_word(one, other, line):
    trips = {"p p": "Ash 23:00, Lock 23:03, Pier 23:06", "q q": "Pier 23:00, Lock 23:03, Ash 23:06"}
    assert lines(with_routes(trips, f"{one},", f"{other},")) == [line]
