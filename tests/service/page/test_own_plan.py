"""A planner's edited workbook, through the calls that the page makes."""

import json
from io import BytesIO

import pytest
from openpyxl import load_workbook

from tests.networks import two_lines

REQUEST = two_lines(algorithm="check") | {
    "proposal": [{"line": "Blue", "direction": "north", "shift_s": 900}]
}


@pytest.fixture
def book(server):
    job_id = server.ended(server.submit(REQUEST))["id"]
    return load_workbook(BytesIO(server.call("GET", f"/v1/jobs/{job_id}/result.xlsx").content))


def cells(sheet, column):
    """Blue's, under this heading."""
    header, *rows = sheet.rows
    at = [cell.value for cell in header].index(column)
    return [row[at] for row in rows if row[0].value == "Blue"]


def read(server, book):
    book.save(saved := BytesIO())
    files = {"request": ("r.json", json.dumps(REQUEST)), "proposal": ("p.xlsx", saved.getvalue())}
    return server.call("POST", "/v1/proposals", files=files)


def test_shifts_are_scored_as_written_with_their_hold(server, book):
    cells(book["Timetable"], "shift_s")[0].value = 300
    job_id = server.submit(REQUEST | {"proposal": read(server, book).json()["proposal"]})
    server.ended(job_id)
    result = server.result(job_id)
    assert [stop["shift_s"] for stop in result["timetable"][1]["stops"]] == [300, 900, 900]
    assert [each["rule"] for each in result["violations"]] == ["max_hold_s"]


def test_an_edit_of_the_changes_sheet_is_refused(server, book):
    cells(book["Changes"], "Leaves later by (s)")[0].value = 300
    assert read(server, book).status_code == 422
