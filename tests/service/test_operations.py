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
