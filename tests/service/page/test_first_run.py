"""The first job after an install."""

from playwright.sync_api import expect

from benchmarks.evening import evening
from benchmarks.stack import wait_for
from tests.service.page.planner import visit


def test_it_tells_of_preparing_the_solver_and_can_be_stopped(browser, stack, empty_cache):
    server = stack.serve(slots=1)
    with visit(browser, f"{server.url}/") as planner:
        job_id = server.submit(evening(4, 1))
        planner.page.goto(f"{server.url}/#run/{job_id}")
        planner.sees("Preparing the solver")
        job = server.job_when(job_id, lambda job: job["preparing"])
        assert (job["status"], job["progress"]) == ("running", None)
        expect(planner.page.locator("#progress-bar[value^='0.']")).to_be_visible()
        planner.press("Stop")
        job = server.ended(job_id)
    assert (job["status"], job["preparing"], job["progress"]) == ("cancelled", None, None)
    assert len(server.events("job.preparing", job_id=job_id)) == 1
    # The idle worker takes over.
    kernels = stack.folder / "cache/kernels"
    done = {*kernels.iterdir()}
    assert wait_for(lambda: {*kernels.iterdir()} - done)
