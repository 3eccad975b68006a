"""A job's life through real gunicorn, Celery and Valkey."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from uuid import uuid4

import pytest

from benchmarks.stack import PASSWORD, wait_for
from tests.networks import lasting, two_lines
from tests.oracles import check_documents

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_submit_poll_and_fetch(server):
    request = two_lines() | {"metadata": {"ticket": [7, "夜"]}}
    accepted = server.call("POST", "/v1/jobs", json=request)
    job_id = accepted.json()["id"]
    assert accepted.status_code == 202
    assert accepted.headers["Location"] == f"/v1/jobs/{job_id}"

    job = server.ended(job_id)
    assert (job["status"], job["attempts"], job["error"]) == ("succeeded", 1, None)
    assert (job["name"], job["metadata"]) == ("Two lines", {"ticket": [7, "夜"]})
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert "Retry-After" not in server.call("GET", f"/v1/jobs/{job_id}").headers

    result = server.result(job_id)
    check_documents(request, result)
    figures = {"total": 120, "connected": 120, "upper_bound": 120, "current": 0}
    assert result["passengers"] == figures
    assert [train["shift_s"] for train in result["timetable"]] == [0, 210]
    for event in ("job.queued", "job.started", "job.succeeded", "request"):
        assert wait_for(lambda event=event: server.events(event, job_id=job_id))


@pytest.mark.parametrize(
    ("example", "options"),
    [("paper", {"algorithm": "paper"}), ("paper", {}), ("city", {}), ("city", {"model": "scheme"})],
)
def test_the_examples_solve(server, example, options):
    request = json.loads((EXAMPLES / f"{example}.json").read_text()) | {"options": options}
    request.pop("max_total_delay_s", None)  # Only the journeys model takes a budget.
    job_id = server.submit(request)
    assert server.ended(job_id)["status"] == "succeeded"
    result = server.result(job_id)
    check_documents(request, result)
    assert result["optimal"] or options == {"algorithm": "paper"}


def test_a_running_job_reports_progress_and_keeps_its_plan_when_cancelled(server):
    job_id = server.submit(lasting())
    first = server.solving(job_id)["progress"]
    later = server.job_when(job_id, lambda job: job["progress"]["seconds"] > first["seconds"])
    assert first["connected"] <= later["progress"]["connected"] <= later["progress"]["upper_bound"]
    assert server.call("GET", f"/v1/jobs/{job_id}").headers["Retry-After"] == "1"
    assert server.call("GET", f"/v1/jobs/{job_id}/result").status_code == 409

    assert server.call("POST", f"/v1/jobs/{job_id}/cancel").json()["cancel_requested"]
    assert server.ended(job_id)["status"] == "cancelled"
    result = server.result(job_id)
    check_documents(lasting(), result)
    assert result["stop_reason"] == "cancelled"
    assert result["passengers"]["connected"] >= later["progress"]["connected"]


def test_a_job_cancelled_in_the_queue_never_runs_and_deleting_frees_the_slot(server):
    blocker = server.submit(lasting())
    server.solving(blocker)
    cancelled, behind = server.submit(two_lines()), server.submit(two_lines())
    assert server.call("POST", f"/v1/jobs/{cancelled}/cancel").json()["status"] == "cancelled"
    assert server.call("DELETE", f"/v1/jobs/{blocker}").status_code == 204

    assert server.ended(behind)["status"] == "succeeded"
    assert server.job(cancelled)["attempts"] == 0
    assert server.call("GET", f"/v1/jobs/{cancelled}/result").status_code == 409
    assert server.call("GET", f"/v1/jobs/{blocker}").status_code == 404
    assert server.call("DELETE", f"/v1/jobs/{blocker}").status_code == 404


def test_cancelling_a_finished_job_changes_nothing(server):
    job = server.ended(server.submit(two_lines()))
    assert server.call("POST", f"/v1/jobs/{job['id']}/cancel").json() == job


def test_concurrent_submits_with_one_key_make_one_job(server):
    headers = {"Idempotency-Key": str(uuid4())}

    def submit(request):
        return server.call("POST", "/v1/jobs", json=request, headers=headers)

    with ThreadPoolExecutor(8) as callers:
        replies = list(callers.map(submit, [two_lines()] * 16))
    assert {reply.status_code for reply in replies} == {202}
    [job_id] = {reply.json()["id"] for reply in replies}
    assert server.ended(job_id)["attempts"] == 1
    assert submit(dict(reversed(two_lines().items()))).json()["id"] == job_id
    assert submit(two_lines(seed=1)).status_code == 409


def test_listing_pages_newest_first(stack):
    server = stack.serve(slots=0)
    ids = [server.submit(two_lines()) for _ in range(5)]
    server.call("POST", f"/v1/jobs/{ids[1]}/cancel")

    def page(**query):
        body = server.call("GET", "/v1/jobs", params=query).json()
        return [ids.index(job["id"]) for job in body["jobs"]], body["next"]

    listed, cursor = page(limit=3)
    assert listed == [4, 3, 2]
    server.submit(two_lines())
    server.call("DELETE", f"/v1/jobs/{ids[2]}")
    assert page(limit=2, cursor=cursor) == ([1, 0], None)
    assert page(status="cancelled") == ([1], None)


def test_validate_describes_a_request_and_queues_nothing(server):
    before = server.metrics()["jobs_submitted_total"]
    assert server.call("POST", "/v1/validate", json=two_lines()).json() == {
        "model": "timetable",
        "lines": 2,
        "directions": 2,
        "stations": 5,
        "transfers": 1,
        "passengers": {"total": 120, "current": 0},
        "plain_name": "Two lines",
        "timed": True,
        "units": {"journeys": None, "timetable": "passengers"},
        "frozen": [],
        "warnings": [],
        "warning_details": [],
        "import_notes": [],
        "suggested": {
            "options": {"model": "timetable", "time_limit_s": 10},
            "limits": {"step_s": 30, "max_gap_s": 1200},
        },
        "suggested_for_journeys": {},
    }
    assert server.metrics()["jobs_submitted_total"] == before


@pytest.mark.parametrize("kind", ["valkey", "redis-server"])
def test_an_outside_redis_with_a_password(stack, kind):
    if kind == "redis-server" and not shutil.which(kind):
        pytest.skip("redis-server is not installed.")
    redis = stack.redis(shutil.which("redis-server") if kind == "redis-server" else None)
    server = stack.serve(slots=0, redis_url=redis.url)
    job_id = server.submit(two_lines())
    assert server.call("GET", "/readyz").status_code == 503

    worker = stack.worker(redis_url=redis.url)
    assert server.ended(job_id)["status"] == "succeeded"
    check_documents(two_lines(), server.result(job_id))
    server.await_workers()
    assert not (stack.folder / "data").exists()
    assert PASSWORD not in server.log.read_text() + worker.log.read_text()
