"""What one attempt makes of a job."""

import sys

import pytest

from tests.networks import lasting, timed_line, two_lines
from worker.job import Status
from worker.task import Slot


@pytest.mark.parametrize("interrupted", ["request_json", "finish"])
def test_a_slot_that_exits_hands_its_job_back(stack, monkeypatch, interrupted):
    """These moments are too brief for a real signal to be aimed at."""
    store = stack.redis().store
    job, _ = store.submit(two_lines())
    monkeypatch.setattr(store, interrupted, lambda *_: sys.exit())
    with pytest.raises(SystemExit):
        Slot(store, stopping=lambda: False).run_next_job()
    assert store.job(job.id).status is Status.QUEUED


def test_the_last_progress_has_todays_figure_too(server):
    job = server.ended(server.submit(lasting(0.05)))
    figures = server.result(job["id"])["passengers"]
    assert job["progress"]["current"] == figures["current"] > 0
    assert job["progress"]["connected"] == figures["connected"]


def subtly_infeasible():
    """Three of four trains must leave earlier. Any one may stay, but each route needs one to."""
    routes = {"W": "ab", "X": "ab", "Y": "cd", "Z": "cd"}
    return {
        "lines": [
            timed_line(line, "out", (start, "23:00"), (end, "23:10"))
            for line, (start, end) in routes.items()
        ],
        "demand": [{"passengers": 1, "periods": [{"from": "22:00", "until": "24:00"}]}],
        "limits": {"max_advance_s": 60},
        "max_total_delay_s": -180,
        "options": {"keep_current": True, "generations": 1},
    }


def test_an_infeasible_job_has_the_solves_own_faults(stack):
    store = stack.redis().store
    job, _ = store.submit(subtly_infeasible())
    Slot(store, stopping=lambda: False).run_next_job()
    [fault] = store.job(job.id).faults
    assert fault.message.find("origin") in ("a", "c")


def test_rules_that_only_the_search_finds_to_conflict_fail_the_job_as_infeasible(server):
    job = server.ended(server.submit(subtly_infeasible()))
    assert (job["status"], job["error_code"], job["attempts"]) == ("failed", "infeasible", 1)
    assert "keep_current" in job["error"]
    assert job["error"] in server.result(job["id"])["detail"]
    assert not server.events("job.error", job_id=job["id"])


def test_a_crash_of_the_solver_is_one_fault(stack, monkeypatch):
    store = stack.redis().store
    job, _ = store.submit(two_lines())
    monkeypatch.setattr("worker.task.solve", lambda *_: {}["lines"])
    Slot(store, stopping=lambda: False).run_next_job()
    failed = store.job(job.id)
    assert failed.error == "The solver failed: KeyError: 'lines'"
    assert [fault.message.code for fault in failed.faults] == ["solver_error"]
