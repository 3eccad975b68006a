"""A solve's own files come back as its plan, and an edited one as what the planner meant."""

import json
from datetime import timedelta

import pytest

from formats.proposal.read import read_proposal
from formats.results.tables import timetable_csv
from formats.sheets.source import File
from schemas.caps import Caps
from schemas.clock import format_time, parse_time
from schemas.faults import BadInputError
from schemas.load import load_request
from schemas.messages import Notes
from schemas.result_schema import dump_result
from solver.solve import solve
from tests.files import rows_of, workbook
from tests.networks import random_network, two_lines

TIMES = {"arrival", "departure"}
RED, BLUE = [1, 2, 3], [4, 5, 6]
JOURNEYS = two_lines(model="journeys") | {
    "demand": [{"passengers": 1, "periods": [{"from": "22:00", "until": "24:00"}]}]
}


@pytest.fixture(scope="module")
def result():
    """Blue runs 210 s later, and Red as today."""
    return solve(load_request(two_lines()))


@pytest.fixture
def rows(result):
    return rows_of(timetable_csv(result).decode("utf-8-sig"))


def set_shift(rows, at, seconds):
    for row in at:
        rows[row][8] = str(seconds)


def set_times(rows, at, seconds):
    for row in at:
        rows[row][4:6] = (format_time(parse_time(today) + seconds) for today in rows[row][6:8])


def proposed(content, document=None, notes=None):
    """{line: how far each departure moves}, as the request then reads it."""
    if isinstance(content, list):
        content = "\n".join(map(",".join, content))
    file = File("plan.csv", content.encode() if isinstance(content, str) else content)
    document = document or two_lines()
    proposal = read_proposal(
        file, load_request(document), Caps(), Notes() if notes is None else notes
    )
    request = load_request(document | {"proposal": proposal})
    return {
        train.line: [new - old for new, old in zip(times.departures, train.departures, strict=True)]
        for train, times in zip(request.trains, request.proposal, strict=True)
    }


def plan(red, blue):
    return {"Red": [red] * 3, "Blue": [blue] * 3}


def refusal(content, document=None):
    with pytest.raises(BadInputError) as raised:
        proposed(content, document)
    return str(raised.value)


@pytest.mark.parametrize("seed", range(10))
def test_a_solves_own_files_are_its_plan(seed):
    document = random_network(seed) | {"options": {"algorithm": "ga", "generations": 1}}
    for row in document["transfers"]:
        row["required"] = False
    solved, notes = solve(load_request(document)), Notes()
    planned = {train.line: [stop.shift_s for stop in train.stops] for train in solved.timetable}
    as_json = json.dumps(dump_result(solved))
    for content in (timetable_csv(solved), as_json, as_json.encode("utf-16")):
        assert proposed(content, document, notes) == planned
    assert notes == []


@pytest.mark.parametrize("edit", [set_shift, set_times])
@pytest.mark.parametrize(
    ("train", "seconds", "meant"),
    [
        (RED, 60, plan(60, 210)),
        (RED, -45, plan(-45, 210)),
        (BLUE, 120, plan(0, 120)),
        (BLUE, 300, plan(0, 300)),
        (BLUE, 1200, plan(0, 1200)),
        (BLUE, 0, plan(0, 0)),
    ],
)
def test_the_edited_column_is_the_one_that_is_read(rows, edit, train, seconds, meant):
    edit(rows, train, seconds)
    assert proposed(rows, notes=(notes := Notes())) == meant
    assert f"by the edited {'times' if edit is set_times else 'shift_s'}" in str(notes[0])


def test_one_train_by_its_times_and_another_by_its_shift(rows):
    set_times(rows, RED, 40)
    set_shift(rows, BLUE, 400)
    assert proposed(rows) == plan(40, 400)


def test_a_shift_that_leaves_no_possible_run_carries_on(rows):
    set_shift(rows, BLUE[:1], 400)
    set_shift(rows, RED[1:2], 30)
    notes = Notes()
    assert proposed(rows, notes=notes) == {"Red": [0, 30, 30], "Blue": [400] * 3}
    carried = [note.facts for note in notes if note.code == "edit_carried_on"]
    assert [each["station"] for each in carried] == ["Cross", "Park"]


def test_shifts_that_spell_out_a_possible_run_are_taken_as_written(rows):
    set_shift(rows, BLUE[:2], 60)
    set_shift(rows, RED[:1], 20)
    written = {"Red": [20, 0, 0], "Blue": [60, 60, 210]}
    assert proposed(rows, notes=(notes := Notes())) == written
    assert [note.code for note in notes] == ["read_by_edited"]


def test_an_edit_that_could_be_carried_on_two_ways_is_refused(rows):
    set_shift(rows, BLUE[:1], 400)
    set_shift(rows, BLUE[2:], 500)
    assert "Give shift_s at each of its later stops" in refusal(rows)


def test_an_edited_arrival_is_not_dropped_for_an_edited_shift(rows):
    rows[BLUE[1]][4] = "23:12:00"
    set_shift(rows, BLUE, 300)
    assert "by its times, but 300 s later by shift_s" in refusal(rows)


def test_one_edited_time_is_taken_as_written(rows):
    set_times(rows, BLUE[1:2], 240)
    assert proposed(rows, JOURNEYS)["Blue"] == [210, 240, 210]


def test_both_edited(rows):
    set_times(rows, BLUE, 100)
    set_shift(rows, BLUE, 150)
    assert "row 5: Blue (north) runs 100 s later by its times, but 150 s later" in refusal(rows)
    set_shift(rows, BLUE, 100)
    assert proposed(rows) == plan(0, 100)


def test_without_the_copy_of_its_shifts_the_planner_is_asked(rows):
    set_shift(rows, BLUE, 0)
    assert "210 s later by its times, but as today by shift_s" in refusal(rows, JOURNEYS)
    assert proposed([row[:4] + row[6:] for row in rows], JOURNEYS) == plan(0, 0)
    set_shift(rows, BLUE, "")
    assert proposed(rows, JOURNEYS) == plan(0, 210)


@pytest.mark.parametrize("edit", [set_shift, set_times])
def test_a_workbook_remembers_what_it_held(rows, edit):
    rows = [[*rows[0], "exported_shift_s"], *([*row, row[8]] for row in rows[1:])]
    edit(rows, BLUE, 0)
    edit(rows, RED, 3_600)
    for row in rows[1:]:
        row[4:8] = (timedelta(seconds=parse_time(cell)) for cell in row[4:8])
    changes = [["Line", "Direction", "Later by"], ["Blue", "north", 210]]
    assert proposed(workbook(changes, rows), JOURNEYS) == plan(3_600, 0)


def test_a_short_table_of_shifts():
    assert proposed("line,direction,shift_s\nblue,North,-30") == plan(0, -30)
    assert proposed("line;direction;shift (min)\nRed;east;1,5") == plan(90, 0)
    assert proposed("line,direction,shift_s\nRed,east,+2 min\nBlue,north,-45 s") == plan(120, -45)
    assert proposed('[{"line": "Red", "direction": "east", "shift_s": 9}]') == plan(9, 0)


def test_sorted_rows_and_times_after_midnight(rows):
    set_times(rows, BLUE, 3_000)
    set_shift(rows, BLUE, 3_000)
    text = "\n".join(map(",".join, [rows[0], *rows[:0:-1]]))
    assert proposed(text.replace(",24:", ",0:")) == plan(0, 3_000)


def test_an_edit_that_is_not_read_is_said(rows, result):
    rows[5][9] = "60"
    edited = dump_result(result)
    edited["timetable"][0]["shift_s"] = 60
    for content, said in ((rows, "hold_s is not read"), (json.dumps(edited), "Red (east)")):
        assert proposed(content, notes=(notes := Notes())) == plan(0, 210)
        assert said in str(notes[0])


@pytest.mark.parametrize(
    ("row", "column", "cell", "said"),
    [
        (4, 0, "Bleu", 'row 5, column A (line): Unknown line "Bleu". Did you mean "Blue"'),
        (5, 3, "Quay", 'Blue (north) does not call at "Quay"'),
        (5, 7, "23:08", "The request has 23:09:00 here. The table is for another timetable"),
        (5, 4, "22:00", "Blue (north) runs backwards at Cross"),
        (5, 8, "1.5", '"1.5" is not a whole number of seconds'),
        (6, 3, "Cross", "Row 6 is also for Blue (north)"),
    ],
)
def test_bad_cells(rows, row, column, cell, said):
    rows[row][column] = cell
    assert said in refusal(rows)


def test_files_that_are_no_plan(rows):
    assert 'Blue (north) has no time at "Hill"' in refusal(rows[:-1])
    assert "needs a column headed shift_s" in refusal([row[:4] for row in rows])
    assert "plan.csv is not a result" in refusal(json.dumps(two_lines()))
    assert "plan.csv: This is not JSON" in refusal("{")


def test_a_train_that_only_made_room_is_put_back_by_either_column():
    document = two_lines()
    blue = document["lines"][1]["directions"]
    for stop in blue[0]["stops"]:
        stop["platform"] = "1"
    later = [
        stop | {key: format_time(parse_time(stop[key]) + 300) for key in stop.keys() & TIMES}
        for stop in blue[0]["stops"]
    ]
    blue.append({"id": "behind", "stops": later})
    exported = timetable_csv(solve(load_request(document))).decode("utf-8-sig")
    assert rows_of(exported)[-1][8] != "0"
    for edit in (set_shift, set_times):
        edit(rows := rows_of(exported), [7, 8, 9], 0)
        assert proposed(rows, document)["Blue"] == [0, 0, 0]
