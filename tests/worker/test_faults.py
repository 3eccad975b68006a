"""Whatever dies, an accepted job ends once and correctly. Every process here is real."""

import os
import signal
import time
from collections import Counter

import pytest

from benchmarks.stack import FINAL, Stack, is_alive, wait_for
from tests.networks import lasting, two_lines
from tests.oracles import check_documents
from worker.tickets import QUEUE

LEASE_S = 2
MID_JOB = lasting(3)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("faults")) as programs:
        redis = programs.redis()
        yield redis, programs.serve(slots=0, redis_url=redis.url)


@pytest.fixture
def redis(shared):
    """Empty, and running, however the test before left it."""
    server, _ = shared
    server.signal_all(signal.SIGCONT)
    if server.process.poll() is not None:
        server.start()
    server.store.redis.flushall()
    return server


@pytest.fixture
def api(shared, redis):
    return shared[1]


@pytest.fixture
def add_worker(stack, redis):
    return lambda: stack.worker(redis_url=redis.url, lease_s=LEASE_S)


def assert_ended_once(api, requests, status="succeeded"):
    """`requests` holds every job that the service has accepted, by id."""
    for job_id, request in requests.items():
        assert api.ended(job_id)["status"] == status
        check_documents(request, api.result(job_id))
    figures = api.metrics()
    endings = sum(figures[f'jobs_finished_total{{outcome="{each}"}}'] for each in FINAL)
    assert endings == figures["solve_seconds_count"] == len(requests)


def pool_child(stack, job_id, attempt):
    [started] = wait_for(lambda: stack.events("job.started", job_id=job_id, attempt=attempt))
    return started["pid"]


def test_a_worker_is_killed(api, add_worker):
    doomed, job_id = add_worker(), api.submit(MID_JOB)
    api.solving(job_id)
    doomed.kill()
    add_worker()
    assert_ended_once(api, {job_id: MID_JOB})
    assert api.job(job_id)["attempts"] == 2


def test_only_a_workers_main_process_is_killed(api, add_worker):
    doomed, job_id = add_worker(), api.submit(lasting())
    api.solving(job_id)
    family = doomed.family()
    doomed.stop(signal.SIGKILL)
    add_worker()
    api.solving(job_id, attempt=2)
    assert wait_for(lambda: not any(map(is_alive, family)))


def test_the_pool_child_alone_is_killed(stack, api, add_worker):
    worker, job_id = add_worker(), api.submit(MID_JOB)
    os.kill(pool_child(stack, job_id, 1), signal.SIGKILL)
    assert_ended_once(api, {job_id: MID_JOB})
    assert api.job(job_id)["attempts"] == 2
    assert worker.process.poll() is None


def test_redis_is_killed_for_longer_than_the_job_and_its_lease(api, redis, add_worker):
    worker, running = add_worker(), api.submit(MID_JOB)
    api.solving(running)
    queued = api.submit(two_lines())
    redis.kill()
    for method, path in [("POST", "/v1/jobs"), ("GET", f"/v1/jobs/{queued}"), ("GET", "/readyz")]:
        reply = api.call(method, path, json=two_lines())
        assert (reply.status_code, reply.headers["Retry-After"]) == (503, "2")
    assert api.call("GET", "/healthz").status_code == 200
    time.sleep(2 * LEASE_S)
    redis.start()

    api.ended(queued)
    later = api.submit(two_lines())
    assert_ended_once(api, {running: MID_JOB, queued: two_lines(), later: two_lines()})
    assert api.job(running)["attempts"] == 1
    assert worker.process.poll() is None


def test_a_frozen_redis_gets_a_503_and_no_hang(api, redis):
    job_id = api.submit(two_lines())
    redis.signal_all(signal.SIGSTOP)
    assert api.call("GET", f"/v1/jobs/{job_id}").status_code == 503
    redis.signal_all(signal.SIGCONT)
    assert api.job(job_id)["status"] == "queued"


def test_the_whole_stack_is_killed(stack):
    server = stack.serve(slots=1, lease_s=LEASE_S)
    done = server.ended(server.submit(two_lines()))
    result, running = server.result(done["id"]), server.submit(MID_JOB)
    server.solving(running)
    requests = {server.submit(two_lines()): two_lines() for _ in range(3)}
    server.kill()
    server.start()
    assert_ended_once(server, requests | {done["id"]: two_lines(), running: MID_JOB})
    assert (server.job(done["id"]), server.result(done["id"])) == (done, result)


@pytest.mark.parametrize("meanwhile", ["finished", "deleted"])
def test_a_worker_frozen_past_its_lease_wakes_and_writes_nothing(api, redis, add_worker, meanwhile):
    sleeper, job_id = add_worker(), api.submit(MID_JOB)
    api.solving(job_id)
    sleeper.signal_all(signal.SIGSTOP)
    if meanwhile == "finished":
        add_worker()
        assert_ended_once(api, {job_id: MID_JOB})
    else:
        api.call("DELETE", f"/v1/jobs/{job_id}")
    before = api.job(job_id), api.result(job_id)

    sleeper.signal_all(signal.SIGCONT)
    wait_for(lambda: sleeper.events("job.superseded", job_id=job_id))
    assert (api.job(job_id), api.result(job_id)) == before
    assert len(redis.store.redis.keys(f"*{job_id}*")) == (3 if meanwhile == "finished" else 0)


def test_a_job_that_kills_its_worker_fails_after_three_attempts(stack, api, add_worker):
    add_worker()
    poison = api.submit(lasting())
    for attempt in (1, 2, 3):
        # As the kernel does to a job that exhausts the memory.
        os.kill(pool_child(stack, poison, attempt), signal.SIGKILL)
    job = api.ended(poison)
    assert (job["status"], job["attempts"], job["error_code"]) == ("failed", 3, "worker_lost")
    assert "3 attempts" in job["error"]
    assert wait_for(lambda: stack.events("job.failed", request_id=job["request_id"]))
    assert job["error"] in api.result(poison)["detail"]
    assert api.ended(api.submit(two_lines()))["status"] == "succeeded"


def test_a_job_that_raises_fails_at_once(api, redis, add_worker):
    job, _ = redis.store.submit({"lines": "never validated"})
    add_worker()
    failed = api.ended(job.id)
    assert (failed["status"], failed["attempts"]) == ("failed", 1)
    assert failed["error_code"] == "solver_error"


def test_cancel_racing_completion(api, add_worker):
    add_worker()
    api.await_workers()
    request, endings = lasting(0.05), Counter()
    for step in range(30):
        job_id = api.submit(request)
        time.sleep(step * 0.005)
        answered = api.call("POST", f"/v1/jobs/{job_id}/cancel").json()
        job, result = api.ended(job_id), api.result(job_id)
        endings[job["status"]] += 1
        assert answered["status"] not in FINAL or answered == job
        if job["attempts"]:
            check_documents(request, result)
            assert (result["stop_reason"] == "cancelled") == (job["status"] == "cancelled")
        else:
            assert (job["status"], result["status"]) == ("cancelled", 409)
    figures = api.metrics()
    for status in FINAL:
        assert figures[f'jobs_finished_total{{outcome="{status}"}}'] == endings[status]


def test_a_lost_queue_message_is_made_good(api, redis, add_worker):
    job_id = api.submit(two_lines())
    assert redis.store.redis.delete(QUEUE) == 1
    add_worker()
    assert_ended_once(api, {job_id: two_lines()})


@pytest.mark.parametrize("whole_group", [False, True])
def test_sigterm_hands_the_job_back(stack, api, redis, whole_group):
    worker, job_id = stack.worker(redis_url=redis.url, lease_s=3_600), api.submit(lasting())
    api.solving(job_id)
    if whole_group:
        worker.signal_all(signal.SIGTERM)
    else:
        worker.process.terminate()
    assert worker.process.wait() == 0
    assert api.job(job_id)["status"] == "queued"
    assert (api.metrics()["lost_attempts_total"], api.metrics()["workers"]) == (0, 0)


def test_a_cancel_just_before_sigterm_keeps_the_plan(api, add_worker):
    worker, job_id = add_worker(), api.submit(lasting())
    api.solving(job_id)
    api.call("POST", f"/v1/jobs/{job_id}/cancel")
    worker.stop()
    assert_ended_once(api, {job_id: lasting()}, "cancelled")


def test_a_long_job_starts_once_and_holds_up_no_short_one(api, add_worker):
    add_worker(), add_worker()
    api.await_workers(2)
    long = api.submit(lasting())
    api.solving(long)
    for job_id in [api.submit(two_lines()) for _ in range(6)]:
        assert api.ended(job_id)["status"] == "succeeded"
    job = api.job_when(long, lambda job: job["progress"]["seconds"] > 2.5 * LEASE_S)
    assert (job["status"], job["attempts"]) == ("running", 1)


def test_finished_jobs_expire_with_their_index_entries(stack, api, redis):
    stack.worker(redis_url=redis.url, retention_s=0.5)
    reply = api.call("POST", "/v1/jobs", json=two_lines(), headers={"Idempotency-Key": "k"})
    wait_for(lambda: stack.events("job.expired", job_id=reply.json()["id"]))
    # The counts of calls arrive a moment after the calls.
    left = set(redis.store.redis.keys("lastlink:*")) - {b"lastlink:calls"}
    assert left == {b"lastlink:counts", b"lastlink:workers"}
