"""Flows without directions, and limits from a spreadsheet."""

import pytest

from schemas.caps import Caps
from schemas.load import load_request
from tests.files import FLOWS, TIMETABLE, feed, imported, notes, refusal, rows_of, workbook

BOTH_WAYS = TIMETABLE + "Red,west,Port,,23:45\nRed,west,Cross,,23:58\nRed,west,Mill,,24:12\n"


def flows(table, timetable=BOTH_WAYS):
    return [
        (row["from_direction"], row["to_direction"], row["passengers"], row.get("walk_s"))
        for row in imported(timetable, table)["transfers"]
    ]


def test_passengers_without_directions_are_shared():
    table = "station,from_line,to_line,passengers\nCross,Red,Blue,90\nCross,Blue,Red,5"
    assert flows(table) == [
        ("east", "north", 45, None),
        ("west", "north", 45, None),
        ("north", "east", 2.5, None),
        ("north", "west", 2.5, None),
    ]
    assert "shared evenly" in notes(imported(BOTH_WAYS, table))


def test_rows_with_one_direction_or_none_among_full_ones():
    table = FLOWS.replace(",150,true", ",,").splitlines()[:2]
    table += ["Cross,Red,,Blue,,10,,", "Cross,Red,west,Blue,,7,,", "Cross,Blue,all,Red,east,3,,"]
    assert [row[:3] for row in flows("\n".join(table))] == [
        ("east", "north", 120.5),
        ("east", "north", 5),
        ("west", "north", 5),
        ("west", "north", 7),
        ("north", "east", 3),
    ]


def test_nobody_changes_from_a_train_that_starts_there():
    timetable = BOTH_WAYS + "Blue,south,Cross,,23:50\nBlue,south,Park,,23:59\n"
    table = "station,from_line,to_line,passengers\nCross,Blue,Red,8"
    assert {row[0] for row in flows(table, timetable)} == {"north"}


def test_a_table_of_walks_counts_each_transfer_once():
    table = "호선,환승역명,환승노선,환승거리,환승소요시간\nRed,Cross,Blue line,150,2:05"
    assert flows(table) == [("east", "north", 1, 125), ("west", "north", 1, 125)]
    assert "each transfer counts 1" in notes(imported(BOTH_WAYS, table))


def test_directions_or_passengers_under_another_header_are_not_overlooked():
    assert '"Leaving=to_direction"' in refusal(TIMETABLE, FLOWS.replace("to_direction", "Leaving"))
    assert '"Load=passengers"' in refusal(TIMETABLE, FLOWS.replace("passengers", "Load"))
    assert 'Did you mean "passengers"' in refusal(
        TIMETABLE, FLOWS, columns=(("Load", "pasengers"),)
    )


def test_a_header_alone_gets_a_note():
    request = imported(TIMETABLE, FLOWS.splitlines()[0])
    assert request["transfers"] == []
    assert "flows.csv has a header and no rows" in notes(request)


@pytest.mark.parametrize(
    "row",
    ["Cross,Rod,east,Blue,north,1", "Cross,Red,east,Blue,north,many", "Mill,Red,east,Blue,north,1"],
)
def test_a_mistake_on_many_rows_is_told_once_and_hides_no_other(row):
    rows = [FLOWS.splitlines()[0], *[row] * 300, "Cross,Red,east,Blue,nord,1"]
    first, second = refusal(TIMETABLE, "\n".join(rows)).splitlines()
    assert first.endswith("Likewise rows 3, 4, 5, 6 and 295 more.")
    assert "row 302" in second


def limits(request):
    return {train.label: train.limits for train in load_request(request, Caps()).trains}


def test_a_limits_table():
    table = """\
line,direction,max_delay (min),max_advance_s,latest_arrival,fixed
all,,10,30,,
red,,5,,,
,West,2.5,,00:14,
Blue,north,,,,yes
"""
    for saved in (table, workbook(rows_of(table), rows_of(BOTH_WAYS))):
        request = imported(BOTH_WAYS, limits=saved)
        assert request["limits"] == {"max_advance_s": 30, "max_delay_s": 600}
        found = {
            label: (each.max_advance_s, each.max_delay_s, each.latest_arrival)
            for label, each in limits(request).items()
        }
        assert found == {
            "Red (east)": (30, 300, None),
            "Red (west)": (30, 150, 24 * 3600 + 14 * 60),
            "Blue (north)": (0, 0, None),
        }


def test_limits_for_a_feed_and_a_direction_that_escapes_its_lines_freeze():
    gtfs = feed({"Red a": "Mill 23:00, Port 23:20", "Red b": "Port 23:05, Mill 23:25"})
    request = imported(gtfs=gtfs, limits="line,direction,fixed\nRed,,yes\nRed,to Port,no")
    delays = {label: each.max_delay_s for label, each in limits(request).items()}
    assert delays == {"Red (to Mill)": 0, "Red (to Port)": 900}


def with_columns(header, cells):
    return TIMETABLE.replace("departure", f"departure,{header}").replace(
        "23:41\n", f"23:41,{cells}\n"
    )


def test_limit_columns_in_the_timetable_and_a_table_that_wins_over_them():
    assert limits(imported(with_columns("fixed", "x")))["Blue (north)"].max_delay_s == 0
    table = with_columns("max_hold_s,step_s,max_delay_s", "60,30,120")
    (red,), (blue,) = (line["directions"] for line in imported(table)["lines"])
    assert "limits" not in red
    assert blue["limits"] == {"max_delay_s": 120, "max_hold_s": 60, "step_s": 30}
    overruled = limits(imported(table, limits="line,max_delay_s\nBlue,240"))["Blue (north)"]
    assert (overruled.max_delay_s, overruled.max_hold_s) == (240, 60)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (
            "line,fixed\nBleu,yes",
            'row 2, column A (line): Unknown line "Bleu". Did you mean "Blue"',
        ),
        ("line,direction,fixed\nBlue,south,yes", 'Line "Blue" has no direction "south"'),
        ("line,max_delay\nBlue,15", "could be minutes or seconds"),
        ("line,max_delay (h)\nBlue,1", "is not clear"),
        ("line,max_delay_s\nBlue,-5", "whole seconds"),
        ("line,max_delay_s\nBlue,60\nBlue,90", "Row 2 gives another max_delay_s"),
        ("line,max_delay_s,fixed\nBlue,60,yes", "A fixed train cannot have max_delay_s"),
        ("line,max_dealy_s\nBlue,60", 'meant to be "max_delay_s"'),
        ("line,colour\nBlue,blue", "needs a column headed max_delay_s"),
        ("line,max_delay_s\nBlue,80000", "The limits of Blue"),
        ("line,curfew,may_cancel\nBlue,23:50,no", "limits.csv: Blue (north) has a curfew"),
        ("line,cost\nBlue,0", "row 2, column B (cost): A cost must be above 0"),
    ],
)
def test_limits_that_are_refused(table, said):
    assert said in refusal(TIMETABLE, limits=table)
