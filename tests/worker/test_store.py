import json
import time
from dataclasses import replace

import pytest

from schemas.result import Progress
from tests.networks import two_lines
from worker.job import ErrorCode, Status
from worker.store import QueueFullError, Store, Verdict

PROGRESS = Progress(1, 2, 0.5, 3, current=0.5)


@pytest.fixture
def store(stack):
    """Its leases lapse at once."""
    return Store(replace(stack.redis().store.settings, lease_s=0.001, max_queued_bytes=1_000))


def lapse(store):
    time.sleep(0.005)
    return store.reap()


def test_a_stale_attempt_writes_nothing(store):
    job, _ = store.submit(two_lines())
    stale = store.claim()
    lapse(store)
    current = store.claim()
    assert store.renew(stale, PROGRESS) is Verdict.STALE
    assert not store.finish(stale, Status.SUCCEEDED, {"by": "stale"}, PROGRESS)
    assert not store.fail(stale, ErrorCode.SOLVER_ERROR, "stale")
    assert not store.hand_back(stale)
    assert store.finish(current, Status.SUCCEEDED, {"by": "current"}, PROGRESS)
    assert not store.finish(current, Status.SUCCEEDED, {"by": "a repeat"}, PROGRESS)
    assert store.result_json(job.id) == b'{"by":"current"}'


def test_handing_back_keeps_the_jobs_place_and_is_no_loss(store):
    first, _ = store.submit(two_lines())
    store.submit(two_lines())
    for _ in range(5):
        attempt = store.claim()
        assert attempt.job_id == first.id
        store.hand_back(attempt)
    store.claim()
    assert [job.status for job in lapse(store)] == [Status.QUEUED]


def test_a_cancelled_job_whose_worker_dies_does_not_run_again(store):
    job, _ = store.submit(two_lines())
    store.claim()
    store.cancel(job.id)
    assert [job.status for job in lapse(store)] == [Status.CANCELLED]
    assert store.claim() is None


def test_the_queue_is_capped_in_bytes_too(store):
    with pytest.raises(QueueFullError, match="LASTLINK_MAX_QUEUED_BYTES"):
        [store.submit(two_lines()) for _ in range(10)]
    store.claim()
    assert store.submit(two_lines())[1]


def test_progress_keeps_the_shape_that_the_first_release_reads(store):
    job, _ = store.submit(two_lines())
    store.renew(store.claim(), PROGRESS)
    assert store.job(job.id).progress == PROGRESS
    written = json.loads(store.redis.hget(f"lastlink:job:{job.id}", "progress"))
    assert set(written) == {"connected", "upper_bound", "seconds", "generation"}
