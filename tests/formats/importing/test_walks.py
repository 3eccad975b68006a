import csv
import io

import pytest

from formats.importing.inputs import Sources
from formats.importing.sources import import_sources
from formats.network.links import list_links, write_links
from formats.sheets.source import File
from schemas.caps import Caps
from schemas.faults import BadInputError
from tests.files import TIMETABLE, feed, imported, notes, refusal, rows_of, workbook, zipped

# Red and Blue cross at Hub. Forge is near Market, and next door to Green's Gate.
CITY = feed(
    {
        "Red r": "Weir 23:00, Hub 23:03, Lock 23:05, F 23:09, Pier 23:12",
        "Blue b": "Moor 23:00, Hub 23:03, Tarn 23:06, M 23:09, Zoo 23:12",
        "Green g": "Yard 23:00, G 23:10, Dock 23:20",
    },
    stops=["F,Forge,40,8,", "M,Market,40.004,8,", "G,Gate,39.999,8,"],
)
AS_FOUND = {
    "Hub Red>Blue": None,
    "Hub Blue>Red": None,
    "Forge Red>Green": 220,
    "Gate Green>Red": 220,
}
HEADER = "station,to_station,from_line,to_line,walk_s,forbidden\n"


def walks(request):
    return {
        f"{row['station']} {row['from_line']}>{row['to_line']}": row.get("walk_s")
        for row in request["transfers"]
    }


def corrected(*tables):
    return imported(gtfs=CITY, walks=[HEADER + rows for rows in tables])


def template(files, *tables):
    given = tuple(File("walks.csv", each.encode()) for each in tables)
    network = import_sources(Sources(File("feed.zip", zipped(files)), walks=given), Caps()).network
    return write_links(list_links(network)).decode("utf-8-sig")


@pytest.mark.parametrize(
    ("rows", "changed"),
    [
        ("Hub,,,,90,", {"Hub Red>Blue": 90, "Hub Blue>Red": 90}),
        ("hub,,blue,RED,1:30,", {"Hub Red>Blue": 90, "Hub Blue>Red": 90}),
        ("Hub,,Red,Blue,90,\nHub,,Blue,Red,200,", {"Hub Red>Blue": 90, "Hub Blue>Red": 200}),
        (
            "Hub,,,,90,\nHub,,Red,Blue,60,\nHub,,Blue,Red,,",
            {"Hub Red>Blue": 60, "Hub Blue>Red": 90},
        ),
        ("*,,Green,Red,100,", {"Forge Red>Green": 100, "Gate Green>Red": 100}),
        ("Market,Forge,,,400,", {"Forge Red>Blue": 400, "Market Blue>Red": 400}),
        ("M,F,,,,false", {"Forge Red>Blue": 500, "Market Blue>Red": 500}),
        ("Pier,Dock,,,,", {}),
    ],
)
def test_a_row_times_or_adds_a_change_both_ways(rows, changed):
    assert walks(corrected(rows)) == AS_FOUND | changed


def test_the_requests_walks_follow_the_table():
    request = corrected(
        "Market,Forge,,,400,\nGate,Forge,,,220,yes\nHub,,Red,Blue,,true\nHub,,Blue,Red,70,"
    )
    assert walks(request) == {"Hub Blue>Red": 70, "Forge Red>Blue": 400, "Market Blue>Red": 400}
    assert request["walks"] == [
        {"station": "Forge", "to_station": "Market", "walk_s": 400},
        {"station": "Hub", "from_line": "Red", "to_line": "Blue", "forbidden": True},
        {"station": "Hub", "from_line": "Blue", "to_line": "Red", "walk_s": 70},
        {"station": "Market", "to_station": "Forge", "walk_s": 400},
    ]
    assert "Forge with" not in notes(request)
    assert "with Forge" not in notes(request)


def test_a_link_for_two_lines_is_none_for_a_third():
    trips = {
        "Red r": "Weir 23:00, Forge 23:09, Pier 23:12",
        "Blue b": "Moor 23:00, Market 23:09, Zoo 23:12",
        "Green g": "Yard 23:00, Market 23:10, Dock 23:20",
    }
    request = imported(gtfs=feed(trips), walks=HEADER + "Forge,Market,Red,Blue,300,")
    assert [key for key in walks(request) if "Red" in key] == ["Forge Red>Blue", "Market Blue>Red"]


def test_a_later_table_wins_and_a_table_of_lines_needs_no_station():
    assert walks(corrected("Hub,,Red,Blue,,true", "Hub,,,,45,"))["Hub Red>Blue"] == 45
    by_lines = "From line,To line,Walk (min)\nRed,Blue,2.5"
    assert walks(imported(gtfs=CITY, walks=by_lines))["Hub Blue>Red"] == 150


def test_a_timetable_table_is_corrected_in_the_same_way():
    table = workbook(rows_of("车站,to station,走行时间(秒)\nCross,,75\nPort,Dock,240"))
    times = TIMETABLE + "Green,west,Dock,24:20,24:20\nGreen,west,Yard,24:30,24:30"
    assert walks(imported(times, walks=table)) == {
        "Cross Red>Blue": 75,
        "Cross Blue>Red": 75,
        "Port Red>Green": 240,
    }


def test_the_template_lists_doubts_first_with_distances_and_sources():
    assert template(CITY).splitlines() == [
        "station,to_station,from_line,from_platform,to_line,to_platform,walk_s,forbidden,"
        "distance_m,source,to_confirm",
        "Forge,Gate,,,,,220,,111,guessed; walk: estimated from the distance,true",
        'Forge,Market,,,,,,,445,"near, not linked",true',
        "Hub,,,,,,,,0,default,",
    ]
    assert "Forge,Gate,,,,,,true,111,walks table," in template(CITY, HEADER + "Gate,Forge,,,,true")


TRUNK = feed(
    {
        "Red out": "a 23:00, X 23:03, Y 23:06, Z 23:09, b 23:12",
        "Red back": "b 23:00, Z 23:03, Y 23:06, X 23:09, a 23:12",
        "Blue out2": "c 23:05, X 23:08, Y 23:11, Z 23:14, d 23:17",
        "Blue back2": "d 23:05, Z 23:08, Y 23:11, X 23:14, c 23:17",
    },
    transfers=[
        "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_route_id",
        "Z,Z,2,100,Red,Blue",
        "X,X,3,,Blue,Red",
    ],
)


@pytest.mark.parametrize("files", [CITY, TRUNK])
def test_the_template_as_it_is_changes_nothing(files):
    before, after = imported(gtfs=files), imported(gtfs=files, walks=template(files))
    assert before | {"metadata": None} == after | {"metadata": None}


def test_an_unedited_row_stays_a_guess_and_overrides_no_earlier_table():
    assert template(CITY, template(CITY)) == template(CITY)
    assert template(TRUNK, template(TRUNK)) == template(TRUNK)
    told = imported(gtfs=CITY, walks=template(CITY))["metadata"]["import_note_details"]
    assert "guessed_links" in [note["code"] for note in told]
    earlier = HEADER + "Forge,Gate,,,90,"
    assert walks(imported(gtfs=CITY, walks=[earlier, template(CITY)]))["Forge Red>Green"] == 90
    confirmed = template(CITY).replace("distance,true", "distance,")
    assert "Forge,Gate,,,,,220,,111,walks table,\r" in template(CITY, confirmed)


def test_the_template_keeps_a_link_without_a_walk_and_a_ban_one_way():
    table = HEADER + "Hub,,,,,false\nForge,Gate,,,,true\nGate,Forge,,,70,"
    listed = template(CITY, table)
    assert "Forge,Gate,,,,,,true" in listed
    assert "Hub,,,,,,,false" in listed
    assert template(CITY, listed).splitlines()[1:3] == listed.splitlines()[1:3]
    assert imported(gtfs=CITY, walks=listed)["walks"] == imported(gtfs=CITY, walks=table)["walks"]


def test_only_a_correction_overrides_the_walk_of_a_flow():
    flows = "station,from_line,to_line,passengers,walk_s\nHub,Red,Blue,5,60"
    table = "station,walk_s,forbidden,source\nHub,{},false,{}"
    for walk_s, source, used in ((360, "", 60), (360, "correction", 360), ("", "correction", None)):
        request = imported(gtfs=CITY, flows=flows, walks=table.format(walk_s, source))
        assert walks(request) == {"Hub Red>Blue": used}


def test_an_edited_row_of_the_template_replaces_its_link():
    rows = list(csv.DictReader(io.StringIO(template(TRUNK))))
    for row in rows:
        row["walk_s"] = row["walk_s"].replace("100", "40")
    edited = "\n".join(",".join(each) for each in (rows[0], *(r.values() for r in rows)))
    before, after = (
        [each.get("walk_s") for each in imported(gtfs=TRUNK, walks=table)["walks"]]
        for table in (None, edited)
    )
    assert 100 in before
    assert after == [40 if each == 100 else each for each in before]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (HEADER + "Hubb,,,,90,", 'row 2, column A (station): There is no station "Hubb". Did you'),
        (HEADER + "Hub,,Red,Green,90,", '(to_line): Line "Green" does not call at "Hub"'),
        (HEADER + "Hub,,Rde,,90,", 'There is no line "Rde"'),
        (HEADER + "Hub,,,,-1,", "To rule a change out, set forbidden"),
        (HEADER + "Hub,,,,90,\nHub,,,,95,", "row 3: Row 2 says otherwise"),
        (HEADER + "Hub,,,,90,\n,,Red,Blue,95,", "needs a station, or * for wherever"),
        (HEADER + "Hub,,,,90,perhaps", "neither true nor false"),
        ("station,from_platform,walk_s\nHub,9,90", '"Hub" has no platform "9"'),
        ("station,to_station\nForge,Market", "needs a column headed walk_s, walk_min or forbidden"),
        ("station,walk\nHub,3", "could be minutes or seconds"),
    ],
)
def test_faults_in_a_walks_table(table, said):
    with pytest.raises(BadInputError) as raised:
        imported(gtfs=CITY, walks=table)
    assert said in str(raised.value)
    assert raised.value.faults[0].input == "walks"


def test_namesakes_are_told_apart_by_their_lines_or_refused():
    trips = {"Red r": "a 23:00, R 23:10, b 23:20", "Blue b": "c 23:00, B 23:10, d 23:20"}
    files = feed(trips, stops=["R,86 St,40,8,", "B,86 St,41,8,"])
    request = imported(gtfs=files, walks=HEADER + "86 St,,Red,Blue,300,")
    assert walks(request) == {"86 St (Red) Red>Blue": 300, "86 St (Blue) Blue>Red": 300}
    said = refusal(gtfs=files, walks=HEADER + "86 St,,,,300,")
    assert 'could be "86 St (Blue)" or "86 St (Red)"' in said


def test_rows_that_change_nothing_are_told():
    table = HEADER + "Hub,,,,90,\nGate,Forge,,,60,\nForge,Market,,,,"
    said = notes(imported(gtfs=CITY, walks=table, routes=("Red,Blue",)))
    assert "were not chosen: 3." in said
    assert "change nothing: 4." in said
    assert "a header and no rows" in notes(corrected(""))


@pytest.mark.parametrize(
    "table",
    [
        "호선,환승역명,환승노선,환승소요시간(초)\nRed,Hub,Blue,95",
        "Station,Line,Connecting line,Walk time (mm:ss)\nHub,Red,Blue,01:35",
        "from_stop_id,min_transfer_time\nHub,95",
    ],
)
def test_walks_under_the_headers_that_they_are_published_with(table):
    transfers = imported(gtfs=CITY, walks=table)["transfers"]
    assert [row["walk_s"] for row in transfers if row["station"] == "Hub"] == [95, 95]
