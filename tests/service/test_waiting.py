"""GET /v1/jobs/{id}?wait=S"""

import json
from contextlib import ExitStack
from select import select

import pytest

from benchmarks.stack import Stack, wait_for
from tests.networks import two_lines


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    """With no worker, a job ends only when it is cancelled."""
    with Stack(tmp_path_factory.mktemp("waiting")) as stack:
        yield stack.serve(slots=0, api_processes=1, max_job_waiters=3)


def retry_after(api, job_id, wait=0.001):
    return api.call("GET", f"/v1/jobs/{job_id}", params={"wait": wait}).headers.get("Retry-After")


def fill(api, callers, job_ids):
    """A call for each job, all waiting. One that meets the probe in its place is made again."""
    connections = [callers.enter_context(api.connection()) for _ in job_ids]
    for connection, job_id in zip(connections, job_ids, strict=True):
        connection.request("GET", f"/v1/jobs/{job_id}?wait=1000")

    def is_full():
        for connection, job_id in zip(connections, job_ids, strict=True):
            if select([connection.sock], [], [], 0.02)[0]:
                connection.getresponse().read()
                connection.request("GET", f"/v1/jobs/{job_id}?wait=1000")
        return retry_after(api, job_ids[0]) == "1"

    wait_for(is_full)
    return connections


def test_one_call_gives_the_finished_job(server):
    # The first job may wait for the compiler.
    server.ended(server.submit(two_lines()))
    job_id = server.submit(two_lines())
    reply = server.call("GET", f"/v1/jobs/{job_id}?wait=30")
    assert (reply.json()["status"], "Retry-After" in reply.headers) == ("succeeded", False)


def test_when_the_time_is_up_the_caller_may_ask_again_at_once(api):
    job_id = api.submit(two_lines())
    assert (retry_after(api, job_id, 0.1), retry_after(api, job_id, 0)) == ("0", "1")
    for wrong in ("soon", "-1", "nan"):
        [fault] = api.call("GET", f"/v1/jobs/{job_id}?wait={wrong}").json()["errors"]
        assert (fault["pointer"], fault["code"]) == ("/wait", "bad_query")


def test_each_waiter_hears_of_its_own_job_and_those_past_the_limit_do_not_wait(api):
    cancelled, deleted, left = job_ids = [api.submit(two_lines()) for _ in range(3)]
    with ExitStack() as callers:
        first, second, third = fill(api, callers, job_ids)
        assert api.call("GET", f"/v1/jobs/{left}?wait=30").json()["status"] == "queued"
        api.call("POST", f"/v1/jobs/{cancelled}/cancel")
        assert json.load(first.getresponse())["status"] == "cancelled"
        api.call("DELETE", f"/v1/jobs/{deleted}")
        assert second.getresponse().status == 404
        assert not select([third.sock], [], [], 0.2)[0]
        api.call("DELETE", f"/v1/jobs/{left}")
        third.getresponse()


def test_a_caller_who_hangs_up_frees_its_place(api):
    job_id = api.submit(two_lines())
    with ExitStack() as callers:
        fill(api, callers, [job_id] * 3)
    assert wait_for(lambda: retry_after(api, job_id) == "0", patience_s=20)


@pytest.mark.parametrize(("victim", "status"), [("redis", 503), ("api", 200)])
def test_a_waiter_is_answered_when_redis_or_the_api_stops(stack, victim, status):
    redis = stack.redis()
    api = stack.serve(slots=0, api_processes=1, max_job_waiters=1, redis_url=redis.url)
    with ExitStack() as callers:
        [waiter] = fill(api, callers, [api.submit(two_lines())])
        (redis if victim == "redis" else api).stop()
        assert waiter.getresponse().status == status
