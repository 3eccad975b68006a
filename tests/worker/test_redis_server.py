"""A Redis that cannot keep jobs is named, and what it drops harms no other job."""

import logging
import shutil
from dataclasses import replace

import pytest

from benchmarks.stack import LASTLINK, Program, free_port, wait_for
from tests.networks import two_lines
from worker.connection import connect
from worker.redis_server import warn_unless_durable
from worker.store import Store
from worker.task import Slot

RECOMMENDED = "~lastlink:* +@all -@dangerous +info"
LOSING = {"appendonly": "no", "appendfsync": "everysec", "maxmemory_policy": "allkeys-lru"}


@pytest.mark.parametrize(
    ("acl", "warned_of", "unchecked"),
    [
        ("~* +@all", {"appendonly", "appendfsync", "maxmemory-policy"}, 0),
        (RECOMMENDED, {"appendonly", "maxmemory-policy"}, 1),
        (RECOMMENDED.removesuffix(" +info"), set(), 3),
    ],
)
def test_a_redis_that_can_lose_jobs_is_warned_of(stack, caplog, acl, warned_of, unchecked):
    redis = stack.redis(**LOSING)
    redis.store.redis.execute_command("ACL", "SETUSER", "user", "on", ">word", *acl.split())
    with caplog.at_level(logging.INFO, "lastlink"):
        warn_unless_durable(connect(f"redis://user:word@127.0.0.1:{redis.port}"))
    told = [record.fields["detail"].facts for record in caplog.records]
    assert {facts["setting"] for facts in told if "setting" in facts} == warned_of
    assert sum(len(facts.get("settings", ())) for facts in told) == unchecked


def test_evicted_jobs_leave_the_list_and_the_others_go_on(stack):
    """The keys are deleted here, since Redis picks those that it evicts by chance."""
    redis = stack.redis()
    api, store = stack.serve(slots=0, redis_url=redis.url), redis.store
    running = api.submit(two_lines())
    Store(replace(store.settings, lease_s=0.001)).claim()
    keyed, emptied, whole, *unlisted = [store.submit(two_lines(), str(n))[0].id for n in range(6)]
    store.redis.delete(*(f"lastlink:job:{each}" for each in (running, keyed, *unlisted)))
    store.redis.delete(f"lastlink:request:{emptied}")

    assert store.reap() == []
    assert api.call("GET", "/readyz").json()["errors"][0]["code"] == "no_worker"
    page = api.call("GET", "/v1/jobs?limit=1").json()
    assert ([job["id"] for job in page["jobs"]], bool(page["next"])) == ([whole], True)
    assert api.metrics()["jobs_evicted_total"] == 5
    assert store.submit(two_lines(), "0")[1]

    for _ in range(2):
        Slot(store, stopping=lambda: False).run_next_job()
    assert (api.job(emptied)["error_code"], api.job(whole)["status"]) == ("data_lost", "succeeded")
    store.redis.delete(f"lastlink:result:{whole}")
    for path in (f"{emptied}/request", f"{whole}/result"):
        assert api.call("GET", f"/v1/jobs/{path}").json()["errors"][0]["code"] == "data_lost"
    # The API of release 0.1 fails on a code that it does not know.
    assert not store.redis.hexists(f"lastlink:job:{emptied}", "error_code")


@pytest.mark.parametrize(
    ("binary", "database"), [(None, 0), ("redis-server", 0), ("redis-server", 1)]
)
def test_a_cluster_is_refused_with_the_cause(stack, binary, database):
    if binary and not shutil.which(binary):
        pytest.skip("redis-server is not installed.")
    redis = stack.redis(binary, cluster_enabled="yes", cluster_port=free_port())
    command, log = [*LASTLINK, "serve", "--port", "0"], stack.folder / "serve.log"
    stack.programs.append(serve := Program(command, log, redis_url=redis.database(database)))
    wait_for(lambda: serve.process.poll() or "listening" in log.read_text())
    assert serve.process.poll() == 2
    assert "Redis Cluster" in log.read_text()
