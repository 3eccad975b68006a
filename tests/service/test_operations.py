import re
import subprocess
import sys

from benchmarks.stack import wait_for
from tests.networks import two_lines


def test_metrics_count_the_whole_service_whichever_process_answers(stack):
    server = stack.serve(slots=0, api_processes=3)
    ids = [server.submit(two_lines()) for _ in range(4)]
    server.call("POST", f"/v1/jobs/{ids[0]}/cancel")
    assert wait_for(lambda: server.metrics()["oldest_queued_job_age_seconds"]) > 0
    for figures in (server.metrics() for _ in range(10)):
        assert (figures["queue_depth"], figures["workers"]) == (3, 0)

    stack.worker(redis_url=re.findall(r"LASTLINK_REDIS_URL=(\S+)", server.log.read_text())[0])
    server.ended(ids[-1])
    server.await_workers()
    expected = {
        "queue_depth": 0,
        "oldest_queued_job_age_seconds": 0,
        "workers": 1,
        "jobs_submitted_total": 4,
        'jobs_finished_total{outcome="succeeded"}': 3,
        'jobs_finished_total{outcome="cancelled"}': 1,
        'solve_seconds_bucket{le="+Inf"}': 3,
    }
    assert expected.items() <= server.metrics().items()

    server.call("GET", "/v1/jobs/none/result")
    server.call("GET", "/no/such/route")
    calls = {
        'calls_total{operation="submit_job",status="202"}': 4,
        'calls_total{operation="get_result",status="404"}': 1,
        'calls_total{operation="other",status="404"}': 1,
        'call_seconds_count{operation="submit_job"}': 4,
    }
    assert wait_for(lambda: calls.items() <= server.metrics().items())
    assert server.metrics()['call_seconds_sum{operation="submit_job"}'] > 0


def test_a_calls_id_reaches_the_log_lines_of_its_job(server):
    accepted = server.call("POST", "/v1/jobs", json=two_lines(), headers={"X-Request-Id": "run-7"})
    job = server.ended(accepted.json()["id"])
    assert accepted.headers["X-Request-Id"] == job["request_id"] == "run-7"
    for event in ("request", "job.queued", "job.started", "job.succeeded"):
        [line] = wait_for(lambda event=event: server.events(event, request_id="run-7"))
        assert line["job_id"] == job["id"]

    unusable = {"X-Request-Id": "two words"}
    rerun = server.call("POST", f"/v1/jobs/{job['id']}/rerun", headers=unusable)
    own = rerun.headers["X-Request-Id"]
    assert re.fullmatch("[0-9a-f]{32}", own)
    assert wait_for(lambda: server.events("job.succeeded", request_id=own))
    assert server.call("GET", "/nowhere").headers["X-Request-Id"] != own


def test_the_api_browser_needs_no_other_host(server):
    page = server.call("GET", "/docs").text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert assets
    assert all(asset.startswith("/docs/") for asset in assets)
    assert {server.call("GET", asset).status_code for asset in assets} == {200}


def test_the_api_and_help_load_no_solver():
    script = "import sys, lastlink.wsgi, lastlink.cli; print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", script], env={"LASTLINK_REDIS_URL": "unix:///unused"}, text=True
    ).split()
    assert "flask" in loaded
    assert not {"numba", "solver.solve", "highspy", "pytoulbar2"} & set(loaded)
