import json
import os
import pty
import signal
import subprocess
from pathlib import Path

import pytest

from benchmarks.stack import LASTLINK
from tests.commands import lastlink, refused
from tests.networks import lasting, two_lines
from tests.oracles import check_documents
from tests.report.detour import detour
from tests.report.towns import budgeted

pytestmark = pytest.mark.slow


@pytest.fixture
def request_file(tmp_path):
    (tmp_path / "request.json").write_text(json.dumps(two_lines()))
    return tmp_path / "request.json"


def test_a_summary_for_people_and_a_result_file(request_file, tmp_path):
    run = lastlink("solve", request_file, "-o", tmp_path / "result.json")
    assert (run.returncode, run.stderr) == (0, "")
    assert "connects 120 of 120 passengers, against 0 today" in run.stdout
    assert "proven best" in run.stdout
    check_documents(two_lines(), json.loads((tmp_path / "result.json").read_text()))


def test_pipes_carry_json_alone_and_flags_override_options():
    flags = ("--model", "scheme", "--algorithm", "paper", "--seed", 5, "--time-limit", 60)
    run = lastlink("solve", "-", "-o", "-", *flags, stdin=json.dumps(two_lines(seed=1)))
    result = json.loads(run.stdout)
    assert (result["model"], result["algorithm"], result["seed"]) == ("scheme", "paper", 5)


def test_suggested_settings_fill_in_what_the_request_and_the_flags_leave_open():
    demand = [{"passengers": 1, "periods": [{"from": "22:00", "until": "24:00"}]}]
    request = json.dumps(two_lines(generations=1) | {"demand": demand, "transfers": []})
    run = lastlink("solve", "-", "-o", "-", "--suggested", "--step", 60, stdin=request)
    said = "Set as suggested: model journeys, time_limit_s 10, tradeoff true, robust true"
    settings, warning = run.stderr.splitlines()
    assert settings == f"{said}, max_gap_s 1200, max_total_delay_s 600."
    assert warning.startswith("Warning: The timetable gives no platforms")
    assert json.loads(run.stdout)["timetable"][0]["limits"]["step_s"] == 60
    run = lastlink("solve", "-", "--suggested", "--total-delay", "none", stdin=request)
    assert run.stderr == f"{said}, step_s 30, max_gap_s 1200.\n"


def test_flags_ask_for_a_robust_plan_its_lateness_and_the_controllers_sheet(tmp_path):
    flags = "--robust", "--late-running", "poor", "--connections-csv", tmp_path / "waits.csv"
    result = json.loads(
        lastlink("solve", "-", "-o", "-", *flags, stdin=json.dumps(budgeted())).stdout
    )
    assert (result["settings"]["robust"], result["late_nights"]["levels"]) == (True, ["poor"])
    assert "max_wait_s" in (tmp_path / "waits.csv").read_text()
    assert "needs a request with demand" in refused(
        "solve", "-", *flags[1:], stdin=json.dumps(two_lines())
    )


def test_bad_input_exits_2_and_touches_no_file(request_file, tmp_path):
    written = request_file.read_text()
    assert "No such file" in refused("solve", tmp_path / "missing.json")
    assert "line 1, column 2" in refused("solve", "-", "-o", request_file, stdin="{")
    assert "/options/time_limit_s" in refused("solve", request_file, "--time-limit", 0)
    assert "Only the journeys model keeps" in refused("solve", request_file, "--total-delay", -60)
    assert "no folder" in refused("solve", request_file, "-o", tmp_path / "no/result.json")
    assert "named twice" in refused("solve", request_file, "-o", request_file)
    assert request_file.read_text() == written


def test_a_terminal_gets_a_progress_bar_and_ctrl_c_keeps_the_best_plan(request_file, tmp_path):
    request_file.write_text(json.dumps(lasting()))
    screen, terminal = pty.openpty()
    command = [*LASTLINK, "solve", request_file, "-o", tmp_path / "result.json"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal) as solving:
        os.close(terminal)
        shown = b""
        while b"connected, bound" not in shown:
            shown += os.read(screen, 1_000)
        solving.send_signal(signal.SIGINT)
    os.close(screen)
    assert solving.returncode == 130
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["stop_reason"] == "cancelled"
    check_documents(lasting(), result)


def test_only_the_first_solve_tells_of_preparing_the_solver(empty_cache):
    city = Path(__file__).parents[2] / "examples/city.json"
    first, second = (lastlink("solve", city, "--algorithm", "check") for _ in range(2))
    assert (first.stderr.count("Preparing the solver"), second.stderr) == (1, "")
    assert first.returncode == second.returncode == 0


def test_station_sheets_are_checked_before_the_solve(request_file, tmp_path):
    sheets, request = ("--sheets", tmp_path / "sheets.html"), json.dumps(detour())
    assert "needs a request with demand" in refused("solve", request_file, *sheets)
    mistaken = refused("solve", "-", *sheets, "--sheets-for", "Mil", stdin=request)
    assert 'Did you mean "Mill"?' in mistaken
    assert lastlink("solve", "-", *sheets, "--sheets-for", "Mill", stdin=request).returncode == 0
    assert sheets[1].read_text(encoding="utf-8").count("<article") == 1
