from datetime import timedelta
from io import BytesIO

import pytest
from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from formats.proposal.read import read_proposal
from formats.results.workbook import result_workbook
from formats.sheets.source import File
from report.rules import in_words
from schemas.caps import Caps
from schemas.messages import Notes
from tests.networks import two_lines
from tests.report.towns import budgeted, checked, renamed, shared_track, solved


def workbook(document, summary=("A plan",)):
    return load_workbook(BytesIO(result_workbook(solved(document)[0], summary, in_words)))


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_sheets_follow_the_result():
    usual = ["Changes", "Timetable", "Connections"]
    assert workbook(two_lines()).sheetnames == ["Summary", *usual]
    journeys = workbook(budgeted(tradeoff=True))
    assert journeys.sheetnames[:7] == ["Summary", *usual, "Largest losses", "Trade-off", "Gaps"]
    assert records(journeys["Gaps"])[0]["Gap in the plan (s)"] == 32 * 60
    assert records(journeys["Largest losses"])[0]["Riders lost"] == 30
    assert (120, 270, 1) in journeys["Trade-off"].values


def test_broken_rules_are_in_the_reports_words():
    [broken] = records(workbook(checked(180))["Broken rules"])
    assert broken["Rule"] == "Budget"
    assert broken["What is wrong"] == "The trains end 3 min later in all; the budget is 2 min."


def test_times_are_time_cells_that_count_on_past_midnight():
    request = shared_track()
    request["lines"][2]["directions"][0]["stops"][-1] |= {"arrival": "00:10", "departure": "00:10"}
    book = workbook(request)
    blue, green = records(book["Changes"])
    assert blue["Leaves in the plan"] == timedelta(hours=23, minutes=3)
    assert (blue["Only makes room"], green["Only makes room"]) == (None, "yes")
    assert records(book["Timetable"])[-1]["arrival"] == timedelta(hours=24, minutes=12)


@pytest.mark.parametrize("name", ["=1+1", "#N/A", "007", "1-2", "西直门", "a\x07b"])
def test_names_stay_text(name):
    book = workbook(renamed(two_lines(), name, "Cross"), [name])
    for cell in (book["Summary"]["A1"], book["Timetable"]["D3"], book["Connections"]["A2"]):
        assert (unescape(cell.value), cell.data_type, cell.number_format) == (name, "s", "@")


def test_the_edited_timetable_comes_back_as_a_proposal():
    book, edited = workbook(two_lines()), BytesIO()
    for row in book["Timetable"].iter_rows(min_row=5):
        for cell in row[4:6]:
            cell.value += timedelta(seconds=30)
    book.save(edited)
    file, request = File("plan.xlsx", edited.getvalue()), solved(two_lines())[1]
    assert read_proposal(file, request, Caps(), Notes()) == [
        {"line": "Blue", "direction": "north", "shift_s": 240}
    ]
