"""The workbook as a planner edits it: trains added and cancelled, and its Changes sheet."""

import shutil
import subprocess
from datetime import timedelta
from io import BytesIO

import pytest
from openpyxl import load_workbook

from formats.proposal.read import read_proposal
from formats.results.workbook import result_workbook
from formats.sheets.source import File
from report.rules import in_words
from schemas.caps import Caps
from schemas.faults import BadInputError
from schemas.load import load_request
from schemas.messages import Notes
from tests.report.towns import reworked, solved

DOCUMENT = reworked()
DOCUMENT["proposal"].append({"line": "Red", "direction": "east", "shift_s": 45})
REQUEST = load_request(DOCUMENT)
AS_EXPORTED = {"east": 45, "late": 60}


@pytest.fixture(scope="module")
def exported():
    return result_workbook(solved(DOCUMENT)[0], ["A plan"], in_words)


@pytest.fixture
def book(exported):
    return load_workbook(BytesIO(exported))


def edit(sheet, train, column, value, rows=slice(None)):
    at = [cell.value for cell in sheet[1]].index(column)
    for row in [row for row in sheet.iter_rows() if row[1].value == train][rows]:
        row[at].value = value


def saved(book):
    book.save(file := BytesIO())
    return file.getvalue()


def running(content):
    """{train: how far its first departure moves}, for those that run."""
    proposal = read_proposal(File("plan.xlsx", content), REQUEST, Caps(), Notes())
    plan = load_request(DOCUMENT | {"proposal": proposal}).proposal
    return {
        train.direction: times.departures[0] - train.departures[0]
        for train, times in zip(REQUEST.trains, plan, strict=True)
        if times.runs
    }


def refusal(book):
    with pytest.raises(BadInputError) as raised:
        running(saved(book))
    return str(raised.value)


def test_it_tells_the_plan_and_comes_back_as_it(book, exported):
    assert [(row[1], *row[3:5], *row[-2:]) for row in book["Changes"].values][1:3] == [
        ("north", timedelta(hours=23, minutes=1), None, "cancelled", "Park"),
        ("late", None, timedelta(hours=23, minutes=21), "added", None),
    ]
    assert [row[1] for row in book["Notice"].values] == ["Station", "Park", "Cross"]
    assert running(exported) == AS_EXPORTED


@pytest.mark.parametrize("rows", [slice(None), slice(1)])
def test_runs_adds_and_cancels_in_all_rows_or_the_first(book, rows):
    for train, runs in {"east": "no", "late": "No", "spare": "yes", "north": True}.items():
        edit(book["Timetable"], train, "runs", runs, rows)
    edit(book["Timetable"], "spare", "shift_s", 120, rows)
    assert running(saved(book)) == {"spare": 120, "north": 0}


@pytest.mark.parametrize(
    ("train", "column", "value", "said"),
    [
        ("east", "runs", "no", "runs at some stops and not at others"),
        ("spare", "runs", "yes", "runs at some stops and not at others"),
        ("north", "shift_s", 60, "its runs is still no"),
    ],
)
def test_what_could_be_read_two_ways_is_refused(book, train, column, value, said):
    edit(book["Timetable"], train, column, value, slice(1, None))
    assert said in refusal(book)


def test_a_short_table_adds_and_cancels():
    table = b"line,direction,runs\nBlue,north,no\nRed,spare,yes"
    assert running(table) == {"east": 0, "spare": 0}


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("Leaves in the plan", timedelta(hours=23, minutes=5)),
        ("Leaves later by (s)", 300),
        ("Then held at", "Cross +60 s"),
        ("Ends in the plan", None),
        ("Ends later by (s)", 0),
        ("Change", "cancelled"),
    ],
)
def test_an_edit_of_the_changes_is_refused(book, column, value):
    edit(book["Changes"], "east", column, value)
    said = refusal(book)
    assert f"({column}): This does not fit Red (east) on the Timetable sheet" in said


def test_a_row_taken_from_the_changes_or_added_to_them_is_refused(book):
    book["Changes"].append(["Red", "spare", None, None, None, 60])
    book["Changes"].delete_rows(2)
    said = refusal(book)
    assert "Blue (north) is missing here" in said
    assert "This does not fit Red (spare)" in said


def test_the_changes_may_follow_an_edit_of_the_timetable(book):
    edit(book["Timetable"], "east", "shift_s", 90)
    edit(book["Changes"], "east", "Leaves later by (s)", 90)
    assert running(saved(book)) == AS_EXPORTED | {"east": 90}


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_one_that_libreoffice_saved(book, tmp_path):
    edit(book["Timetable"], "east", "shift_s", "=2*60")
    edit(book["Timetable"], "north", "runs", "yes")
    book.save(tmp_path / "plan.xlsx")
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", "saved", "plan.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    content = (tmp_path / "saved/plan.xlsx").read_bytes()
    assert running(content) == {"east": 120, "late": 60, "north": 0}
