"""On macOS, Celery starts its slots as fresh interpreters. Here it is made to."""

from benchmarks.stack import LASTLINK
from tests.networks import lasting, two_lines

SPAWNING = (
    *LASTLINK[: LASTLINK.index("-m")],
    "-c",
    "import billiard, lastlink.cli; billiard.set_start_method('spawn'); lastlink.cli.main()",
)


def test_spawned_slots_run_jobs_log_and_hand_back(stack):
    url = stack.redis().url
    api, worker = stack.serve(slots=0, redis_url=url), stack.worker(SPAWNING, redis_url=url)
    done, unfinished = api.submit(two_lines()), api.submit(lasting())
    api.await_workers()
    assert any("spawn_main" in " ".join(each.cmdline()) for each in worker.family())
    assert api.ended(done)["status"] == "succeeded"
    api.solving(unfinished)
    assert worker.stop() == 0
    assert api.job(unfinished)["status"] == "queued"
    assert worker.events("job.handed_back", job_id=unfinished)
