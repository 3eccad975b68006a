"""A table of departures has no time where a train ends, and the train still gets there."""

import pytest

from tests.files import imported, notes, refusal, trains

BOTH_WAYS = ["Elm 23:00, Fort 23:05, Gate 23:12, Quay 23:16"]
BOTH_WAYS += ["Quay 23:30, Gate 23:34, Fort 23:41, Elm 23:46"]
OUT, BACK = (each.rpartition(", ")[0] for each in BOTH_WAYS)


def listed(header="direction", line="Teal", **runs):
    calls = ((way, *call.split()) for way, run in runs.items() for call in run.split(", "))
    rows = (",".join([line, way.replace("_", " "), *call]) for way, *call in calls)
    return "\n".join([f"line,{header},station,time", *rows, ""])


def stops(request):
    return sorted(trains(request).values())


@pytest.mark.parametrize(
    ("header", "out", "back"),
    [
        ("direction", "to_Quay", "to_Elm"),
        ("direction", "QUAY_Station", "elm"),
        ("direction", "上行", "下行"),
        ("direction", "0", "1"),
        ("train", "11", "12"),
    ],
)
def test_a_terminus_without_a_row(header, out, back):
    request = imported(listed(header, **{out: OUT, back: BACK}))
    assert stops(request) == BOTH_WAYS
    assert "gets other trains' running time" in notes(request)


def test_riders_change_at_such_a_terminus():
    other = listed(line="Plum", north="Quay 23:25, Vale 23:30").partition("\n")[2]
    (transfer,) = imported(listed(east=OUT, west=BACK) + other)["transfers"]
    assert (transfer["station"], transfer["from_direction"]) == ("Quay", "east")


def test_chinese_directions_name_the_terminus():
    table = "车站,往东湖方向,车站,往西山方向\n西山站,23:00,东湖站,23:10\n中心站,23:04,中心站,23:15"
    assert "西山站 23:00, 中心站 23:04, 东湖站 23:09" in stops(imported(table))


def test_a_working_timetable_of_departures():
    table = "Train,1,3,2\nElm,22:30,23:00,--\nFort,22:35,23:05,23:41\n"
    table += "Gate,22:42,23:12,23:34\nQuay,--,--,23:30"
    assert stops(imported(table)) == BOTH_WAYS


@pytest.mark.parametrize(
    "runs",
    [
        {"east": OUT, "west": BOTH_WAYS[1]},
        {"to_Gate": OUT, "to_Fort": BACK},
        {"main": OUT, "branch": "Quay 23:30, Gate 23:34, Vale 23:41"},
        {"to_Quay_short": OUT, "to_Quay": BOTH_WAYS[0], "to_Elm": BOTH_WAYS[1]},
    ],
)
def test_a_train_that_turns_short_is_left_as_it_is(runs):
    assert stops(imported(listed(**runs))) == sorted(runs.values())


def test_a_terminus_with_no_running_time_is_a_warning():
    other = listed(line="Plum", north="Quay 23:25, Vale 23:30").partition("\n")[2]
    said = notes(imported(listed(to_Quay=OUT) + other))
    assert "no rider arrives or changes there: Teal (to Quay) to Quay" in said


@pytest.mark.parametrize(("one", "other"), [("inner", "outer"), ("内环", "外环")])
def test_a_ring_closes(one, other):
    runs = {one: OUT, other: "Elm 23:20, Gate 23:23, Fort 23:30"}
    assert stops(imported(listed(**runs))) == [f"{OUT}, Elm 23:15", f"{runs[other]}, Elm 23:35"]
    assert f"Teal ({one}) to Elm. Add a row" in notes(imported(listed(**{one: OUT})))


def test_a_loop_that_is_named_for_its_origin_closes():
    table = listed(to_Elm=OUT, back="Elm 23:20, Gate 23:23, Fort 23:30, Elm 23:35")
    assert f"{OUT}, Elm 23:15" in stops(imported(table))
    assert "Teal (to Elm) to Elm. Add a row" in notes(imported(listed(to_Elm=OUT)))


def test_a_short_turn_that_names_no_terminus_in_such_a_table_is_a_warning():
    request = imported(listed(up=OUT, down=BACK, short="Elm 23:20, Fort 23:25"))
    assert "may run one station further: Teal (short)." in notes(request)


def test_a_rings_short_turn_reaches_its_terminus():
    table = listed(
        clockwise="Elm 22:00, Fort 22:05, Gate 22:12, Quay 22:16, Elm 22:20",
        clockwise_to_Fort="Elm 23:08, Fort --, Gate 23:00, Quay 23:04",
    )
    assert "Gate 23:00, Quay 23:04, Elm 23:08, Fort 23:13" in stops(imported(table))


def test_a_line_is_no_ring_for_a_part_of_its_name():
    assert "No running time" not in notes(imported(listed(line="Springfield", up=OUT)))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("from,to,train", ()),
        ("Origin,Destination,Train No.", ()),
        ("始发站,终点站,车次", ()),
        ("von,nach,Zug", ()),
        ("from,to,train", (("from", "ignore"), ("to", "ignore"))),
    ],
)
def test_a_row_for_each_train_with_its_origin_and_terminus(header, columns):
    table = f"{header},Elm,Fort,Gate,Quay\nFort,Quay,1,,22:05,22:12,22:16\n"
    table += "Elm,Quay,3,23:00,23:05,23:12,23:16\nElm,Gate,5,23:30,23:35,23:42,"
    short = "Elm 23:30, Fort 23:35, Gate 23:42"
    assert stops(imported(table, columns=columns)) == [BOTH_WAYS[0], short]


def test_a_station_may_be_called_origin():
    for table in (
        "train,1\nOrigin,23:00\nFort,23:05\nQuay,23:09",
        "train,Origin,Fort,Quay\n1,23:00,23:05,23:09",
    ):
        assert stops(imported(table)) == ["Origin 23:00, Fort 23:05, Quay 23:09"]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("train,901,903", "has a header and no rows"),
        ("Winter\n\nstation,to Quay,to Elm", "has a header and no rows"),
        ("train,Elm,Fort,Quay", "has a header and no rows"),
        ("train,1,3\nElm,,\nFort,,", "has no times like 23:05"),
    ],
)
def test_a_grid_without_times(table, said):
    assert said in refusal(table)
