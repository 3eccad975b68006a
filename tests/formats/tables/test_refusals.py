"""What cannot be read for certain is refused, with its file, row, column and cause."""

from datetime import datetime

import pytest

from schemas.caps import Caps
from tests.files import FLOWS, TIMETABLE, imported, notes, refusal, rows_of, workbook


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("23:55,", "23.55,", 'row 3, column D (arrival): "23.55" is not a time'),
        ("23:55,", "23:35,", "row 3, column D (arrival): Times run backwards"),
        ("23:40,23:40", "11:40,11:40", "row 3, column D (arrival): Too long a wait"),
        ("23:55,23:55:30", ",", "row 3, column E (departure): The train has times at other"),
        ("east,Cross", "east,", "row 3, column C (station): This cell needs a value"),
        ("east,Cross", "east,#REF!", "row 3, column C (station): The spreadsheet shows"),
        ("Blue,north,Park", "Blue,,Park", "row 5, column B (direction): This cell needs"),
        ("east,Cross", 'east,"Cross', "row 3: A quotation mark is not closed"),
        ("east,Cross", "east,Cross, North", "row 3: There are more cells than headers"),
        ("direction", "way", "row 1: A timetable table needs a column headed direction"),
        ("arrival", "arival", 'row 1, column D: Is "arival" meant to be "arrival"?'),
        ("arrival", "Station", "row 1: Columns C (station) and D (Station) mean the same"),
    ],
)
def test_timetables(old, new, said):
    assert f"times.csv, {said}" in refusal(TIMETABLE.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            ",Blue,north,120",
            ",Bleu,north,120",
            'D (to_line): Unknown line "Bleu". Did you mean "Blue"',
        ),
        ("Cross,Red", "Cros,Red", 'A (station): Unknown station "Cros". Did you mean "Cross"'),
        ("120.5", "many", 'F (passengers): "many" is not a number'),
        ("120.5", "nan", 'F (passengers): "nan" is not a number'),
        ("120.5", "-3", "F (passengers): Must be 0 or more"),
        ("120.5", "", "F (passengers): This cell needs a value"),
        ("120.5", '"1,205"', 'F (passengers): "1,205" could be 1.205 or 1205'),
        ("150", "150 m", 'G (walk_s): "150 m" is not a number'),
        ("150", "00:03", "G (walk_s): These could be minutes or seconds"),
        ("150", "0:45:00", 'G (walk_s): "0:45:00" is very long'),
        ("true", "perhaps", 'H (required): "perhaps" is neither true nor false'),
    ],
)
def test_flows(old, new, said):
    assert f"flows.csv, row 2, column {said}" in refusal(TIMETABLE, FLOWS.replace(old, new))


@pytest.mark.parametrize(
    "table",
    [
        "Station,101,103\nAsh,2305,2320\nBirch,2308,2323",
        "Train,Ash,Birch\n101,2305,2308\n103,2320,2323",
    ],
)
def test_times_without_a_colon_are_named_as_the_cause(table):
    for file in (table, workbook(rows_of(table))):
        assert 'row 3, column C: "2323" could be a time or a train' in refusal(file)


def test_station_codes_are_not_taken_for_times_without_a_colon():
    assert "needs a column headed" in refusal("Way,Code\nup,2305\nup,2306\nup,2307\nup,2308")


def test_a_point_is_not_taken_for_granted_between_semicolons():
    flows = FLOWS.replace(",", ";").replace("120.5", "1.205")
    assert "could be 1.205 or 1205" in refusal(TIMETABLE, flows)


def test_a_row_of_totals_is_not_a_flow():
    assert "row 4, column E (to_direction)" in refusal(TIMETABLE, FLOWS + ",,,,,1320.5,,")


def test_a_walk_without_a_unit():
    assert "minutes or seconds" in refusal(
        TIMETABLE, FLOWS.replace("walk_s", "walk").replace("150", "3")
    )


@pytest.mark.parametrize("header", ["Walks (min)", "walk (m)", "walk_min (s)", "walk [minutos]"])
def test_a_walk_with_a_doubtful_unit(header):
    assert "is not clear" in refusal(TIMETABLE, FLOWS.replace("walk_s", header))


def test_an_endless_walk():
    flows = FLOWS.replace("walk_s", "walk_min").replace("150", "1e308")
    assert "row 2: Must be 0 or more, and at most 86,400" in refusal(TIMETABLE, flows)


def test_merged_passengers_are_not_counted_twice():
    flows = workbook(rows_of(FLOWS), merges=["F2:F3"])
    assert "row 3, column F (passengers): This cell is merged" in refusal(TIMETABLE, flows)


def test_trains_that_look_wrong_are_pointed_out():
    twice = TIMETABLE + "Blue,north,Park,24:11,\nBlue,north,Cross,24:24,"
    assert "Check Blue (north). A stretch is run twice" in notes(imported(twice))
    assert "read as morning" in notes(
        imported(TIMETABLE.replace("23:", "11:").replace("24:", "12:"))
    )
    assert "Check" not in notes(imported(TIMETABLE))


def test_a_conflict_names_the_tables_rows():
    said = refusal(TIMETABLE, "Title\n" + FLOWS.replace("1200,,", "1200,,yes"))
    assert "row 3, row 4 cannot all hold" in said


def test_every_fault_is_reported_together():
    said = refusal(TIMETABLE.replace("23:55,", "soon,").replace("Hill", ""))
    assert {line.split(", ")[1] for line in said.splitlines()} == {"row 3", "row 7"}


def test_workbooks():
    def with_cell(value, column):
        rows = rows_of(TIMETABLE)
        rows[2][column] = value
        return workbook(rows)

    assert "row 3, column D (arrival): This formula has no saved" in refusal(with_cell("=E2", 3))
    assert "a date or time, not a name" in refusal(with_cell(datetime(2026, 1, 2), 0))
    book = workbook(rows_of(TIMETABLE))
    assert "Both" in refusal(workbook(rows_of(TIMETABLE), rows_of(TIMETABLE)))
    assert "damaged" in refusal(book[:-100])
    assert "LASTLINK_MAX_WORKBOOK_BYTES" in refusal(book, caps=Caps(max_workbook_bytes=1_000))


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (b"", "is empty"),
        (b"line,direction,station\n", "no rows"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old .xls"),
        (b"%PDF-1.7\n\x00\x01", "not a CSV, TSV or XLSX"),
    ],
)
def test_files_that_hold_no_table(table, said):
    assert said in refusal(table)


def test_what_is_passed_over_is_said():
    said = notes(
        imported(
            TIMETABLE.replace("departure", "departure,driver").replace("north,Cross", "north,cross")
        )
    )
    assert 'Columns not used: "driver"' in said
    assert 'Read "cross" as "Cross"' in said
