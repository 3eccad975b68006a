"""Every table finds a station or a line by the same rules."""

import pytest

from formats.proposal.read import read_proposal
from formats.sheets.source import File
from schemas.caps import Caps
from schemas.faults import near_match
from schemas.load import load_request
from schemas.messages import Notes
from tests.files import TIMETABLE, imported, notes, refusal, trains

NETWORK = TIMETABLE.replace("Cross", "King Road").replace("Red", "1")
TABLES = {
    "trips": "origin,destination,hour,passengers\n{station},Port,21,40\n{station},Port,22,30",
    "flows": "station,from_line,to_line,passengers\n{station},{line},Blue,7",
    "walks": "station,from_line,to_line,walk_s\n{station},{line},Blue,75",
    "limits": "line,max_delay_s\n{line},120",
}


@pytest.mark.parametrize("kind", TABLES)
def test_an_import_reads_a_loose_name_as_the_networks_and_says_so(kind):
    exact, loose = (
        imported(NETWORK, **{kind: TABLES[kind].format(station=station, line=line)})
        for station, line in (("King Road", "1"), ("King Rd", "Line 1"))
    )
    assert loose | {"metadata": None} == exact | {"metadata": None}
    assert ('"King Rd" as "King Road"' in notes(loose)) == ("{station}" in TABLES[kind])
    assert ('"Line 1" as "1"' in notes(loose)) == ("{line}" in TABLES[kind])


@pytest.mark.parametrize("kind", TABLES)
def test_an_import_refuses_a_name_that_fits_nothing(kind):
    table = TABLES[kind].format(station="Nowhere", line="Nowhere")
    assert '"Nowhere"' in refusal(NETWORK, **{kind: table})


def test_a_proposal_reads_loose_names_too():
    plan = File("plan.csv", b"line,direction,station,shift_s\nLine 1,East,King Rd,60")
    proposal = read_proposal(plan, load_request(imported(NETWORK)), Caps(), said := Notes())
    assert proposal == [{"line": "1", "direction": "east", "shift_s": 60}]
    assert [note.code for note in said] == ["names_read_as"]


@pytest.mark.parametrize("spelling", ["1호선", "一号线", "地铁1号线", "Ligne 1", "Line No. 01"])
def test_a_line_with_or_without_its_word(spelling):
    for ours, theirs in (("1", spelling), (spelling, "1")):
        limits = f"line,max_delay_s\n{theirs},120"
        line = imported(TIMETABLE.replace("Red", ours), limits=limits)["lines"][0]
        assert (line["id"], line["limits"]) == (ours, {"max_delay_s": 120})


def test_a_timetable_that_spells_a_line_in_two_ways():
    request = imported(TIMETABLE.replace("Red", "1호선", 2).replace("Red", "1"))
    assert trains(request)["1호선 east"] == "Mill 23:40, Cross 23:55:30, Port 24:10"


@pytest.mark.parametrize(
    ("one", "other"),
    [("复兴门", "复兴门站"), ("新宿", "新宿駅"), ("시청역", "시청"), ("Cross", "Cross Station")],
)
def test_two_lines_meet_at_a_station_with_or_without_its_word(one, other):
    request = imported(
        TIMETABLE.replace("east,Cross", f"east,{one}").replace("h,Cross", f"h,{other}")
    )
    assert [row["station"] for row in request["transfers"]] == [one, one]
    assert f'"{other}" as "{one}"' in notes(request)


def test_a_train_that_calls_at_both_keeps_them_apart():
    request = imported(TIMETABLE.replace("Mill", "北京").replace("Port", "北京站"))
    assert trains(request)["Red east"] == "北京 23:40, Cross 23:55:30, 北京站 24:10"


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("上行", "上行方向"),
        ("up", "上行"),
        ("上り", "Up"),
        ("inner loop", "内环"),
        ("east", "Eastbound"),
        ("to 东湖", "往东湖方向"),
        ("开往东湖站", "东湖"),
    ],
)
def test_a_direction_in_other_words(ours, theirs):
    limits = f"line,direction,max_delay_s\nRed,{theirs},120"
    request = imported(TIMETABLE.replace("east", ours), limits=limits)
    assert request["lines"][0]["directions"][0]["limits"] == {"max_delay_s": 120}


def test_the_opposite_direction_is_neither_taken_nor_offered():
    limits = "line,direction,max_delay_s\nRed,下行方向,120"
    said = refusal(TIMETABLE.replace("east", "上行方向"), limits=limits)
    assert 'no direction "下行方向"' in said
    assert "Did you mean" not in said


@pytest.mark.parametrize(
    ("written", "known", "offered"),
    [
        ("Bleu", ["Blue", "Red"], "Blue"),
        ("Kings Cros", ["King's Cross", "Kingsway"], "King's Cross"),
        ("Port", ["to Port", "to Portland"], "to Port"),
        ("Angel", ["Antioch", "Langley"], None),
        ("Oak Street", ["Elm Street"], None),
        ("Line 12", ["Line 1", "Line 13"], None),
        ("eastbound", ["westbound"], None),
        ("复兴门", ["建国门", "复兴路"], None),
        ("Mall", ["Mill", "Hall"], None),
        ("a", ["Park"], None),
    ],
)
def test_a_near_match_is_offered_only_when_it_is_close(written, known, offered):
    assert near_match(written, known) == offered
