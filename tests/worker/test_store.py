import json
import time
import zlib
from dataclasses import replace

import pytest

from schemas.faults import BadInputError, Fault
from schemas.messages import Message
from schemas.result import Progress
from schemas.sentences import Level
from tests.networks import two_lines
from worker.job import ErrorCode, Status
from worker.store import MOST_LOSSES, QueueFullError, Store, Verdict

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
    assert not store.fail(stale, ErrorCode.SOLVER_ERROR, BadInputError("store_away"))
    assert not store.hand_back(stale)
    assert store.finish(current, Status.SUCCEEDED, {"by": "current"}, PROGRESS)
    assert not store.finish(current, Status.SUCCEEDED, {"by": "a repeat"}, PROGRESS)
    assert zlib.decompress(store.packed("result", job.id)) == b'{"by":"current"}'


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


def test_warnings_and_faults_keep_their_facts_beside_the_released_text(store):
    warnings = (Message("repeated_transfers", count=3),)
    faults = (Fault(Message("unknown_line", line="Red"), "/lines/0"), Fault(Message("blank_name")))
    job, _ = store.submit(two_lines(), warnings=warnings)
    store.fail(store.claim(), ErrorCode.INFEASIBLE, BadInputError(faults))
    failed = store.job(job.id)
    assert (failed.warnings, failed.faults) == (warnings, faults)
    assert failed.error == '/lines/0: Unknown line "Red".\nA name cannot be blank.'
    record = f"lastlink:job:{job.id}"
    assert json.loads(store.redis.hget(record, "warnings")) == [str(warnings[0])]

    # As an earlier release wrote it.
    store.redis.hdel(record, "warning_details", "faults")
    old = store.job(job.id)
    assert [(str(each), each.level) for each in old.warnings] == [(str(warnings[0]), Level.WARNING)]
    assert [(str(each), each.message.level) for each in old.faults] == [(failed.error, Level.ERROR)]


def test_a_job_whose_workers_keep_dying_fails_with_one_fault(store):
    job, _ = store.submit(two_lines())
    assert job.faults == ()
    for _ in range(MOST_LOSSES):
        store.claim()
        [job] = lapse(store)
    assert job.faults == (Fault(Message("worker_lost", attempts=MOST_LOSSES)),)
    assert job.error == str(job.faults[0])
