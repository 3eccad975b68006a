"""A planner edits the workbook and checks it, at the command line."""

import json

import pytest
from openpyxl import load_workbook

from tests.commands import lastlink, refused
from tests.report.towns import budgeted, checked

pytestmark = pytest.mark.slow


def test_an_edited_workbook_is_scored_as_written_carried_on_or_refused(tmp_path):
    request, plan = tmp_path / "request.json", tmp_path / "plan.xlsx"
    request.write_text(json.dumps(checked(900, budgeted(1_800))))
    assert lastlink("solve", request, "--xlsx", plan).returncode == 0
    book = load_workbook(plan)
    # Red leaves Mill a minute later, and Blue leaves Park 10 min sooner than in the plan.
    book["Timetable"]["I2"], book["Timetable"]["I5"] = 60, 300
    book.save(plan)
    result = json.loads(lastlink("solve", request, "--proposal", plan, "-o", "-").stdout)
    shifts = [[stop["shift_s"] for stop in train["stops"]] for train in result["timetable"]]
    assert shifts == [[60, 60, 60], [300, 900, 900]]
    assert ("max_hold_s", "Cross") in [(at["rule"], at["station"]) for at in result["violations"]]
    [carried] = result["warning_details"]
    assert (carried["code"], carried["facts"]["train"]) == ("edit_carried_on", "Red (east)")

    book["Changes"]["F2"] = 600
    book.save(plan)
    assert "Make the edit there" in refused("solve", request, "--proposal", plan)


def test_flags_limit_the_gap_and_the_trains_that_change():
    flags = "--max-gap", 1_860, "--max-trains-changed", 0
    run = lastlink("solve", "-", "-o", "-", *flags, stdin=json.dumps(checked(120)))
    broken = [each["rule"] for each in json.loads(run.stdout)["violations"]]
    assert broken == ["max_gap_s", "max_trains_changed"]
