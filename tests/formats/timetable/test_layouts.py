"""Every layout of a timetable gives the trains that a planner sees in it."""

import csv
import io
import re
from datetime import date, time

import pytest

from formats.sheets.source import File
from tests.files import feed, imported, notes, refusal, rows_of, trains, workbook

BOTH_WAYS = {
    "times to Quay": "Elm 23:50, Fort 23:55, Gate 24:02, Quay 24:06",
    "times to Elm": "Quay 23:52, Gate 23:56, Fort 24:03, Elm 24:08",
}
PUBLISHED = """\
Station,First train,,Last train,
,to Quay,to Elm,to Quay,to Elm
Elm,05:40,06:08,23:50,00:08
Fort,05:45,06:03,23:55,00:03
Gate,05:52,05:56,00:02,23:56
Quay,05:56,05:52,00:06,23:52
"""
BY_DIRECTION = """\
No.,Station,to Quay,,to Elm,
,,First,Last,First,Last
1,Elm,05:40,23:50,06:08,00:08
2,Fort,05:45,23:55,06:03,00:03
3,Gate,05:52,00:02,05:56,23:56
4,Quay,05:56,00:06,05:52,23:52
"""
ONE_HEADER = """\
km,Station,First train to Quay,Last train to Quay,Last train (to Elm)
0,Elm,05:40,23:50,00:08
1.25,Fort,05:45,23:55,00:03
2.40,Gate,05:52,00:02,23:56
3,Quay,05:56,00:06,23:52
"""
STATIONS_BETWEEN = """\
to Quay,Station,to Elm
23:50,Elm,00:08
23:55,Fort,00:03
00:02,Gate,23:56
00:06,Quay,23:52
"""
SIDE_BY_SIDE = """\
Station,to Quay,Station,to Elm
Elm,23:50,Quay,23:52
Fort,23:55,Gate,23:56
Gate,00:02,Fort,00:03
Quay,00:06,Elm,00:08
"""
ROW_FOR_EACH_DIRECTION = """\
direction,Elm,Fort,Gate,Quay
to Quay,23:50,23:55,00:02,00:06
to Elm,00:08,00:03,23:56,23:52
"""
ONE_ORDER = """\
station,direction,FirstTrainTime,LastTrainTime
Elm,to Quay,'05:40','23:50'
Elm,to Elm,'06:08','00:08'
Fort,to Quay,'05:45','23:55'
Fort,to Elm,'06:03','00:03'
Gate,to Quay,'05:52','00:02'
Gate,to Elm,'05:56','23:56'
Quay,to Quay,'05:56','00:06'
Quay,to Elm,'05:52','23:52'
"""
WORKING = """\
Train,11,13,15,17
Elm,22:30,22:50,23:10,23:30
Fort,22:35,22:55,23:15,23:35
Gate,22:42,23:02,23:22,23:42
Quay,22:46,23:06,23:26,
"""
PICKED = {
    "times to Quay": "Elm 23:10, Fort 23:15, Gate 23:22, Quay 23:26",
    "times to Gate": "Elm 23:30, Fort 23:35, Gate 23:42",
}


def written(rows, separator=","):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue()


def turned(text):
    return written(zip(*rows_of(text), strict=True))


def by_stop(text):
    (_, *numbers), *rows = rows_of(text)
    calls = [(n, row[0], row[at]) for at, n in enumerate(numbers, 1) for row in rows if row[at]]
    return written([("train", "station", "departure"), *calls])


def with_time_cells(text):
    def cell(value):
        clock = re.fullmatch(r"(\d\d):(\d\d)", value)
        return (
            time(*map(int, clock.groups())) if clock else int(value) if value.isdigit() else value
        )

    return workbook([[cell(each) for each in row] for row in rows_of(text)])


def fixed_trains(request):
    return [each["id"] for line in request["lines"] for each in line.get("fixed_trains", ())]


SAVED = [
    str,
    lambda text: written(rows_of(text), ";").encode("utf-16"),
    lambda text: written(rows_of(text), "\t"),
    lambda text: "Winter timetable\nPrinted,2026-05-06\n\n" + text + "\nNo trains on 1 May.\n",
    lambda text: text.replace("\n", ",,\n\n"),
    lambda text: written([["", *row] for row in rows_of(text)]),
    with_time_cells,
]


@pytest.mark.parametrize(
    "table",
    [
        PUBLISHED,
        BY_DIRECTION,
        ONE_HEADER,
        STATIONS_BETWEEN,
        SIDE_BY_SIDE,
        ROW_FOR_EACH_DIRECTION,
        ONE_ORDER,
        turned(PUBLISHED),
    ],
)
def test_last_trains_of_both_directions(table):
    for at, save in enumerate(SAVED):
        if not (table is ONE_ORDER and at == 3):
            request = imported(save(table))
            assert trains(request) == BOTH_WAYS, at
            assert not fixed_trains(request)


@pytest.mark.parametrize("layout", [str, turned, by_stop, lambda text: text.replace("Train", "")])
def test_a_working_timetable(layout):
    for at, save in enumerate(SAVED):
        if not (layout is by_stop and at == 3):
            request = imported(save(layout(WORKING)))
            assert trains(request) == PICKED, at
            assert fixed_trains(request)[-1] == "13"


def test_a_working_timetable_gives_what_its_feed_gives():
    (_, *numbers), *rows = rows_of(WORKING)
    trips = {
        f"times {number}": ", ".join(f"{row[0]} {row[at]}" for row in rows if row[at])
        for at, number in enumerate(numbers, 1)
    }
    from_feed, from_table = imported(gtfs=feed(trips)), imported(WORKING)
    assert trains(from_table) == trains(from_feed)
    assert fixed_trains(from_table) == fixed_trains(from_feed)
    assert from_table["demand"] == from_feed["demand"]
    assert len(trains(imported(WORKING, last_trains=2))) == 3


def test_chinese_headers_merged_in_a_workbook_or_in_a_code_page():
    table = """\
车站名称,往东湖方向,,往西山方向,
,首班车,末班车,首班车,末班车
西山,5:30,23:54,--,次0:09(到达)
中心,5:35,次0:00,5:40,次0:03
东湖,--,次0:05(到达),5:35,23:58
"""
    expected = {
        "times 往东湖方向": "西山 23:54, 中心 24:00, 东湖 24:05",
        "times 往西山方向": "东湖 23:58, 中心 24:03, 西山 24:09",
    }
    assert trains(imported(table.encode("gb18030"))) == expected
    assert (
        trains(imported(workbook(rows_of(table), merges=["A1:A2", "B1:C1", "D1:E1"]))) == expected
    )


def test_a_full_run_and_a_short_one_under_one_direction():
    table = """\
Station,Last train to Quay,
,full,short
Elm,23:10,23:30
Fort,23:15,23:35
Quay,23:26,--
"""
    assert trains(imported(table)) == {
        "times to Quay full": "Elm 23:10, Fort 23:15, Quay 23:26",
        "times to Quay short": "Elm 23:30, Fort 23:35",
    }


DWELLS = [
    ("Elm", "23:10:00", "23:10:00"),
    ("Fort", "23:15:00", "23:16:00"),
    ("Quay", "23:26:00", "23:26:00"),
]


@pytest.mark.parametrize(
    "table",
    [
        ",,11,13\nElm,dep,22:50,23:10\nFort,arr,22:55,23:15\n,dep,22:56,23:16\nQuay,arr,23:06,23:26",
        ",11,13\nElm,22:50,23:10\nFort arr,22:55,23:15\nFort (dep),22:56,23:16\nQuay,23:06,23:26",
        ",11,13\nQuay,23:06,23:26\nFort,22:56,23:16\nFort,22:55,23:15\nElm,22:50,23:10",
        ",11,13\nElm,22:50,23:10\nFort,22:55/22:56,23:15 - 23:16\nQuay,23:06,23:26",
        ",11,,13,\n,arr,dep,arr,dep\nElm,,22:50,,23:10\n"
        "Fort,22:55,22:56,23:15,23:16\nQuay,23:06,,23:26,",
        "train,Elm,Fort,,Quay\n,dep,arr,dep,arr\n"
        "11,22:50,22:55,22:56,23:06\n13,23:10,23:15,23:16,23:26",
        "station,departure,arrival\nElm,23:10,\nFort,23:16,23:15\nQuay,,23:26",
        "station,arrival,departure\nElm,,23:10\nFort,23:15,23:16\nQuay,23:26,",
    ],
)
def test_arrivals_and_departures(table):
    (train,) = imported(table)["lines"][0]["directions"]
    assert [(s["station"], s["arrival"], s["departure"]) for s in train["stops"]] == DWELLS


def test_stations_that_sound_like_headers():
    table = WORKING.replace("Fort", "Race Track").replace("Quay", "Terminus") + "Note: not on 1 May"
    assert trains(request := imported(table))["times to Terminus"] == (
        "Elm 23:10, Race Track 23:15, Gate 23:22, Terminus 23:26"
    )
    assert "1 May" not in notes(request)


def test_an_express_skips_the_stations_without_a_time():
    for mark in ("", "|", "レ", "--", "pass"):
        table = WORKING.replace("23:15", mark)
        assert "Elm 23:10, Gate 23:22, Quay 23:26" in trains(imported(table)).values()


def test_both_directions_in_blocks_and_the_vehicles_that_turn():
    back = "Train,12,14\nBlock,a,b\n"
    back += "Quay,23:10,23:30\nGate,23:14,23:34\nFort,23:21,23:41\nElm,23:26,23:46"
    for gap in ("", "\n"):
        request = imported(WORKING.replace("\nElm", "\nBlock,c,a,b,d\nElm") + gap + back)
        (to_elm,) = (each for each in request["lines"][0]["directions"] if each["id"] == "to Elm")
        assert trains(request) == PICKED | {
            "times to Elm": "Quay 23:30, Gate 23:34, Fort 23:41, Elm 23:46"
        }
        assert to_elm["follows"] == {"line": "times", "train": "to Quay"}


def test_a_row_for_each_train_with_its_line_and_direction():
    table = """\
line,direction,train,fixed,Elm,Fort,Quay,remarks
Teal,east,11,,22:50,22:55,23:06,school
,,13,yes,23:10,23:15,23:26,staff
,west,12,,23:41,23:36,23:30,
"""
    request = imported(table)
    assert trains(request) == {
        "Teal east": "Elm 23:10, Fort 23:15, Quay 23:26",
        "Teal west": "Quay 23:30, Fort 23:36, Elm 23:41",
    }
    assert request["lines"][0]["directions"][0]["limits"]["max_delay_s"] == 0


def test_a_number_that_a_vehicle_keeps_all_evening():
    calls = "Elm 22:00,Fort 22:05,Quay 22:10,Fort 22:20,Elm 22:25,Elm 22:30,Fort 22:35,Quay 22:40"
    rows = [("7", *call.split()) for call in calls.split(",")]
    assert trains(imported(written([("train", "station", "time"), *rows]))) == {
        "times to Quay": "Elm 22:30, Fort 22:35, Quay 22:40",
        "times to Elm": "Quay 22:10, Fort 22:20, Elm 22:25",
    }


def test_a_numbered_train_may_pass_a_station_twice():
    calls = "Elm 22:00, Fort 22:05, Gate 22:10, Quay 22:15, Fort 22:20, Elm 22:25"
    rows = [("7", *call.split()) for call in calls.split(", ")]
    assert [*trains(imported(written([("train", "station", "time"), *rows]))).values()] == [calls]


def test_a_train_column_beside_last_trains_changes_nothing():
    table = (
        "line,direction,station,time,train\nA,up,Elm,23:00,1\nA,up,Fort,23:05,1\nA,up,Quay,23:09,2"
    )
    request = imported(table)
    assert trains(request) == {"A up": "Elm 23:00, Fort 23:05, Quay 23:09"}
    assert "demand" not in request


PLUM = "Station,to Wharf\nVale,23:40\nFort,23:48\nWharf,23:58\n"
TWO_LINES = {key.replace("times", "Teal"): stops for key, stops in BOTH_WAYS.items()} | {
    "Plum to Wharf": "Vale 23:40, Fort 23:48, Wharf 23:58"
}


def test_a_sheet_or_a_file_for_each_line():
    book = workbook({"Teal": rows_of(PUBLISHED), "Plum": rows_of(PLUM), "Notes": [["None."]]})
    files = {"Teal.csv": PUBLISHED, "Plum timetable.csv": PLUM}
    for request in (imported(book), imported(files)):
        assert trains(request) == TWO_LINES
        assert len(request["transfers"]) == 4


def test_a_workbook_of_many_sheets_has_few_notes():
    trips = rows_of("origin,destination,from,until,passengers\nElm,Quay,22:00,23:00,5")
    other = ONE_HEADER.replace("Elm", "Vale").replace("Quay", "Wharf")
    book = workbook({"Teal": rows_of(ONE_HEADER), "Plum": rows_of(other), "Trips": trips})
    said = notes(request := imported(book, trips=book))
    assert [line["id"] for line in request["lines"]] == ["Teal", "Plum"]
    assert 'times.csv, sheets "Teal" and "Plum": Columns not used: "km".' in said
    assert said.count("since the times fall") == 1


def test_lines_one_below_the_other():
    request = imported(f"Line 1\n{PUBLISHED}\nLine 2\n{PLUM}")
    assert [line["id"] for line in request["lines"]] == ["Line 1", "Line 2"]
    assert "could be another line's" in refusal(f"{PUBLISHED}\n{PLUM}")
    table = "线路,车站,上行,下行\n1号线,甲,23:00,23:20\n,乙,23:05,23:15\n"
    table += "2号线,乙,23:01,23:30\n,丙,23:09,23:22"
    assert trains(imported(table)) == {
        "1号线 上行": "甲 23:00, 乙 23:05",
        "1号线 下行": "乙 23:15, 甲 23:20",
        "2号线 上行": "乙 23:01, 丙 23:09",
        "2号线 下行": "丙 23:22, 乙 23:30",
    }


def test_a_sheet_for_each_direction():
    back = [["", "12"], ["Quay", "23:30"], ["Gate", "23:34"], ["Elm", "23:46"]]
    book = workbook({"Teal eastbound": rows_of(WORKING), "Teal westbound": back})
    assert set(trains(imported(book))) == {"Teal eastbound", "Teal westbound", "Teal to Gate"}


def test_a_line_may_be_named_for_the_compass():
    book = workbook({"North-South": rows_of(PUBLISHED), "West": rows_of(PLUM)})
    assert [line["id"] for line in imported(book)["lines"]] == ["North-South", "West"]


@pytest.mark.parametrize(
    ("weekdays", "others"),
    [
        ("周日至周四", "周五、周六"),
        ("平日", "休日"),
        ("평일", "토요일"),
        ("Weekdays", "Weekends and holidays"),
    ],
)
def test_day_types_under_a_direction(weekdays, others):
    table = f"Station,Last train to Quay,\n,{weekdays},{others}\nElm,23:10,23:40\nQuay,23:26,23:56"
    assert trains(imported(table, day=date(2026, 5, 5))) == {
        "times to Quay": "Elm 23:10, Quay 23:26"
    }
    assert trains(imported(table, day=date(2026, 5, 9))) == {
        "times to Quay": "Elm 23:40, Quay 23:56"
    }


def test_a_date_chooses_among_day_types():
    later = WORKING.replace("23:", "24:").replace("22:", "23:")
    sheets = workbook({"Mon-Fri": rows_of(WORKING), "Saturday": rows_of(later)})
    columns = "Station,Last train (weekdays),Last train (Sat)\nElm,23:10,00:10\nQuay,23:26,00:26"
    for table in (sheets, columns):
        assert "trains for several days" in refusal(table)
        assert "no trains for a Sunday" in refusal(table, day=date(2026, 5, 10))
        for day, leaves in ((6, "Elm 23:10"), (9, "Elm 24:10")):
            assert trains(imported(table, day=date(2026, 5, day)))["times to Quay"].startswith(
                leaves
            )
    assert "there are none" in refusal(WORKING, day=date(2026, 5, 6))


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (",Owl,Lark\nElm,23:00,23:20\nFort,23:05,23:25", "could run down or across"),
        (
            "Station,Kommt,Geht\nElm,23:00,23:00\nFort,23:05,23:06",
            "one train's arrival and departure",
        ),
        (WORKING.replace("23:15", "23.15"), 'row 3, column D (15): "23.15" is not a time'),
        (WORKING.replace("23:15", "soon"), 'row 3, column D (15): "soon" is not a time'),
        (turned(WORKING).replace("23:15", "soon"), 'row 4, column C (Fort): "soon" is not a time'),
        (WORKING.replace("22:35,22:55,23:15,23:35", "a,b,c,late"), "row 3, column B (11)"),
        (WORKING.replace("23:15", "23:05"), "row 3, column D (15): Times run backwards"),
        (WORKING.replace("Fort", ""), "row 3, column A: This cell needs a value"),
        (WORKING.replace("Fort", "Fort, North"), "row 3: There are more cells than headers"),
        (
            "line,direction,departure\nRed,up,23:00\nRed,up,23:05\nBlue,up,23:10",
            "column headed station",
        ),
        (PUBLISHED.replace("Last", "First"), "no last trains"),
        (workbook({"2025": rows_of(WORKING), "2026": rows_of(WORKING)}), "two timetables of one"),
        (
            "Réseau,direction,station,time\nA,up,Elm,23:00\nA,up,Fort,23:05\nB,up,Vale,23:10\nB,up,Quay,23:12",
            '"Réseau=line"',
        ),
        ("line,direction,station,time\nA,to Quay,Elm,23:10\nA,to Quay,Quay,23:05", "run backwards"),
    ],
)
def test_what_could_be_read_two_ways_is_refused(table, said):
    assert said in refusal(table)


def test_a_terminus_without_a_time():
    table = PUBLISHED.replace("00:06", "--").replace("00:08", "——")
    assert trains(request := imported(table)) == BOTH_WAYS
    assert "times (to Quay) reaches Quay at 24:06" in notes(request)
    one_way = "line,direction,station,time\nA,up,Elm,23:00\nA,up,Fort,23:05\nA,up,Quay,--"
    assert trains(request := imported(one_way)) == {"A up": "Elm 23:00, Fort 23:05"}
    assert 'left out: "Quay" of A (up)' in notes(request)


def column(times, direction="to F"):
    rows = [("A", direction, *call) for call in zip("ABCDEF", times.split(), strict=False)]
    return written([("line", "direction", "station", "time"), *rows])


@pytest.mark.parametrize(
    ("times", "first", "second"),
    [
        (
            "22:20 22:22 22:25 23:58 00:01 00:03",
            "A 22:20, B 22:22, C 22:25",
            "D 23:58, E 24:01, F 24:03",
        ),
        (
            "23:20 23:22 23:25 22:38 22:41 22:43",
            "A 23:20, B 23:22, C 23:25",
            "D 22:38, E 22:41, F 22:43",
        ),
    ],
)
def test_a_column_that_splices_two_trains_is_split(times, first, second):
    request = imported(column(times))
    assert trains(request) == {"A to F": first, "A to F from D": second}
    assert "split in two: A (to F) from C at" in notes(request)


def test_flows_find_the_train_of_a_split_column_that_calls():
    table = column("22:20 22:22 22:25 23:58 00:01 00:03") + "B,up,X,23:50\nB,up,E,23:55"
    flows = "station,from_line,from_direction,to_line,to_direction,passengers\nE,B,up,A,to F,5"
    assert imported(table, flows)["transfers"][0]["to_direction"] == "to F from D"


def test_a_long_gap_is_judged_by_the_way_back():
    out = column("22:20 22:22 22:24 22:42 22:44 22:46")
    assert "Check these long gaps" in notes(imported(out))
    assert len(trains(imported(out))) == 1
    airport = column("22:20 22:22 22:24 22:58 23:00 23:02")
    assert len(trains(imported(airport))) == 2
    both_ways = imported(airport + "A,back,D,23:00\nA,back,C,23:33")
    assert set(trains(both_ways)) == {"A to F", "A back"}
    assert "gap" not in notes(both_ways)


def test_a_ring_whose_last_train_starts_in_the_middle_of_the_list():
    times = "23:20 23:23 23:26 23:10 23:13 23:17"
    (stops,) = trains(imported(column(times, "inner loop"))).values()
    assert stops == "D 23:10, E 23:13, F 23:17, A 23:20, B 23:23, C 23:26"
    assert "a ring's from where it starts" in refusal(column(times, "up"))


SHARED = """\
line,direction,station,departure,platform
Teal,west,Ash,22:55,1
Teal,west,Cross,23:02,2
Teal,west,Dale,23:05,2
Teal,west,Elm,23:08,2
Plum,west,Vale,22:58,1
Plum,west,Cross,23:06,4
Plum,west,Dale,23:09,2
Plum,west,Elm,23:12,2
"""


def shared_tracks(request):
    teal, plum = (
        {(stop["station"], stop.get("platform")) for stop in line["directions"][0]["stops"]}
        for line in request["lines"]
    )
    return sorted(station for station, platform in teal & plum if platform)


def test_platforms_say_which_trains_share_track():
    assert shared_tracks(request := imported(SHARED)) == ["Dale", "Elm"]
    assert "taken to share" not in notes(request)
    assert "meet only once" in notes(imported(SHARED.replace("23:12,2", "23:12,4")))


def test_without_platforms_three_stations_in_a_row_are_one_track():
    table = re.sub(r",\w+\n", "\n", SHARED)
    assert shared_tracks(request := imported(table)) == ["Cross", "Dale", "Elm"]
    assert "Lines taken to share track, and at how many stations: Plum and Teal (3)" in notes(
        request
    )
    assert shared_tracks(imported(table.replace("Plum,west,Elm", "Plum,west,Fir"))) == []


def test_platforms_in_a_working_timetable():
    table = ",,11,13\nElm,dep,22:50,23:10\nElm,plat,1,2\nQuay,arr,23:06,23:26\n,plat,3,4"
    (train,) = imported(table)["lines"][0]["directions"]
    assert [stop["platform"] for stop in train["stops"]] == ["2", "4"]


def under(header):
    return header + "\n" + PUBLISHED.split("\n", 2)[2]


@pytest.mark.parametrize(
    "header",
    [
        "Haltestelle,Erster Zug,,Letzter Zug,\n,to Quay,to Elm,to Quay,to Elm",
        "Estación,Primer tren,,Último tren,\n,to Quay,to Elm,to Quay,to Elm",
        "Station,Premier,,Dernier,\n,to Quay,to Elm,to Quay,to Elm",
        "Station,Earliest,,Latest,\n,to Quay,to Elm,to Quay,to Elm",
        "station,first_to Quay,first_to Elm,last_to Quay,last_to Elm",
    ],
)
def test_other_words_for_first_and_last(header):
    request = imported(under(header))
    assert trains(request) == BOTH_WAYS
    assert "first trains" not in notes(request)


@pytest.mark.parametrize("last", ["last_{}", "LastTrain{}"])
def test_headers_written_as_one_word(last):
    ways = [last.format(way) for way in ("Up", "Down")]
    firsts = [way.replace("last", "first").replace("Last", "First") for way in ways]
    assert [*trains(imported(under(",".join(["station", *firsts, *ways]))))] == [
        "times Up",
        "times Down",
    ]


@pytest.mark.parametrize("last", ["Closing", "Last train"])
def test_first_trains_under_an_unknown_header_are_told_by_their_times(last):
    request = imported(under(f"Station,Opening,,{last},\n,to Quay,to Elm,to Quay,to Elm"))
    assert trains(request) == BOTH_WAYS
    assert 'Taken as first trains, and left out: "Opening".' in notes(request)


@pytest.mark.parametrize(
    ("joint", "remark"), [("/", " (first/last)"), (" - ", ""), ("~", "(首/末)")]
)
def test_first_and_last_train_in_one_cell(joint, remark):
    rows = [(s, a + joint + c, b + joint + d) for s, a, b, c, d in [*rows_of(PUBLISHED)][2:]]
    header = ("Station", f"to Quay{remark}", f"to Elm{remark}")
    assert trains(imported(written([header, *rows]))) == BOTH_WAYS


def test_a_station_is_not_a_first_train_for_the_end_of_its_name():
    request = imported("Train,Elm,Louis Premier,Quay\n1,23:00,23:04,23:09\n3,23:10,23:14,23:19")
    assert trains(request) == {"times to Quay": "Elm 23:10, Louis Premier 23:14, Quay 23:19"}


def test_trains_with_letters_for_numbers():
    request = imported(WORKING.replace("Train,11,13,15,17", "Station,A,B,C,D"))
    assert trains(request) == PICKED
    assert "Taken as trains of one line" in notes(request)


@pytest.mark.parametrize(("arrives", "leaves"), [("a", "d"), ("an", "ab")])
def test_a_letter_after_the_station_marks_arrival_and_departure(arrives, leaves):
    table = (
        f"Train,1,3\nElm {leaves},22:30,23:00\nFort {arrives},22:34,23:04\n"
        f"Fort {leaves},22:35,23:05\nPier A {arrives},22:45,23:15"
    )
    assert trains(imported(table)) == {"times to Pier A": "Elm 23:00, Fort 23:05, Pier A 23:15"}


def test_a_short_turn_is_not_run_on_to_the_terminus():
    table = (
        "Station,Last train,,\n,up,short working,down\n"
        "Elm,23:00,23:30,23:28\nFort,23:04,23:34,23:24\nQuay,23:09,--,23:19"
    )
    assert trains(imported(table))["times short working"] == "Elm 23:30, Fort 23:34"


@pytest.mark.parametrize("mark", ["Terminus", "終点", "终点站"])
def test_a_word_in_place_of_the_time_at_the_terminus(mark):
    table = ONE_ORDER.replace("'00:06'", mark).replace("'00:08'", mark)
    assert trains(imported(table)) == BOTH_WAYS


def test_a_stop_that_is_marked_as_passed_is_left_out_but_an_unknown_time_is_refused():
    request = imported(ONE_ORDER.replace("'23:55'", "——"))
    assert trains(request)["times to Quay"] == "Elm 23:50, Gate 24:02, Quay 24:06"
    assert 'Stations without a time are left out: "Fort"' in notes(request)
    assert "times at other stops" in refusal(ONE_ORDER.replace("'23:55'", "n/a"))


@pytest.mark.parametrize(
    ("leaves", "arrives"),
    [("11:55p", "12:07a"), ("23:55 Uhr", "an 0:07"), ("23:55 d", "00:07 (arrival only)")],
)
def test_times_as_printed_timetables_mark_them(leaves, arrives):
    table = f"direction,station,time\nup,Elm,{leaves}\nup,Quay,{arrives}"
    assert trains(imported(table)) == {"times up": "Elm 23:55, Quay 24:07"}


def test_times_under_an_unknown_header_get_the_flag_that_reads_them():
    table = "line,direction,station,Opens,Shuts\nA,up,Elm,5:30,23:00\nA,up,Quay,5:35,23:05"
    assert '--columns "Shuts=departure"' in notes(imported(table))


def test_one_workbook_for_the_timetable_and_the_flows():
    flows = rows_of("station,from_line,to_line,passengers,walk\nFort,Teal,Plum,8,2:30")
    sheets = {"Flows": flows, "Teal": rows_of(PUBLISHED), "Plum": rows_of(PLUM)}
    for more, unread in (({}, 0), ({"Cover": [["Draft"]]}, 2)):
        book = File("book.xlsx", workbook(sheets | more))
        request = imported([book], book)
        assert trains(request) == TWO_LINES
        assert [row["passengers"] for row in request["transfers"]] == [4, 4]
        assert notes(request).count('its headers: book.xlsx, sheet "Cover".') == unread
        assert notes(request).count("Not read") == unread
