"""The planner's loop on the command line: solve, check an own plan, compare."""

import json

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from lastlink.cli import main
from tests.networks import two_lines
from tests.report.towns import budgeted, crossing, renamed


@pytest.fixture
def run(tmp_path, monkeypatch):
    """In this process, since each new one would load the solver again."""
    monkeypatch.chdir(tmp_path)

    def run(command, request=None, exits=0):
        if request:
            (tmp_path / "request.json").write_text(json.dumps(request))
        ran = CliRunner().invoke(main, command.split(), catch_exceptions=False, color=True)
        assert ran.exit_code == exits, ran.output
        return ran.stderr if exits else ran.stdout

    return run


def test_flags_set_the_rules_and_every_file_is_written(run, tmp_path):
    rules = "--model journeys --total-delay 170 --step 50 --margin 10 --tradeoff"
    outputs = "-o a.json --report a.html --latest-csv a.csv --xlsx a.xlsx"
    said = run(f"solve request.json {rules} {outputs}", crossing(model="timetable"))
    assert "For 2.5 minutes of later running in all, 270 more riders get home," in said
    result = json.loads((tmp_path / "a.json").read_text())
    assert (result["settings"]["margin_s"], result["settings"]["max_total_delay_s"]) == (10, 170)
    assert result["tradeoff"]
    assert "Mill,Hill,22:30:00,23:00:00,1800" in (tmp_path / "a.csv").read_text("utf-8")
    assert 'id="tradeoff"' in (tmp_path / "a.html").read_text("utf-8")
    assert load_workbook(tmp_path / "a.xlsx")["Summary"]["A2"].value in said


def test_a_requests_budget_can_be_lifted(run):
    assert "budget" in run("solve request.json --model timetable", budgeted(), exits=2)
    assert "connects 120" in run("solve request.json --model timetable --total-delay none")
    assert "neither whole seconds nor none" in run("solve request.json --total-delay 2m", exits=2)


def test_a_plan_is_checked_under_other_limits_and_compared(run, tmp_path):
    run("solve request.json -o a.json --xlsx a.xlsx", budgeted())
    check = "solve request.json --algorithm check --proposal"
    checked = CliRunner().invoke(main, f"{check} a.xlsx".split())
    assert "Your plan keeps every rule" in checked.stdout
    assert "Not read as" not in checked.stderr
    assert "- Most delay: Blue (north) runs 120 s late" in run(f"{check} a.json --max-delay 60")
    run("solve request.json --total-delay 0 -o b.json")
    said = run("compare a.json b.json --report both.html")
    assert "In B, 270 fewer riders get home than in A." in said
    assert "Budget for all trains together: in A, 2 min; in B, 0 min." in said
    assert "The trains that differ" in (tmp_path / "both.html").read_text("utf-8")
    assert "request.json is not a result" in run("compare a.json request.json", exits=2)


def test_what_cannot_be_written_is_refused_before_the_solve(run, tmp_path):
    advice = run("solve request.json -o a.json --timetable-csv plan.xlsx", two_lines(), exits=2)
    assert "Name it plan.csv, or use --xlsx" in advice
    assert "needs a request with demand" in run("solve request.json --latest-csv a.csv", exits=2)
    assert [each.name for each in tmp_path.iterdir()] == ["request.json"]


def test_a_name_cannot_steer_the_terminal(run):
    said = run("solve request.json", renamed(two_lines(), "a\x1b[2J\nb", "Two lines"))
    assert said.startswith("a [2J b\n")
