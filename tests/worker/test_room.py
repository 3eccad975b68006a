"""A store that fills refuses new jobs with the cause, and goes on with those that it has."""

import shutil
import signal
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest

from benchmarks.stack import LASTLINK, wait_for
from tests.mounts import small_disk, with_mounts
from tests.networks import two_lines
from worker.room import NoRoomError
from worker.settings import QueueSettings
from worker.store import Store

BULKY = two_lines() | {"metadata": {"filler": Random(1).randbytes(30_000).hex()}}


def fill(server):
    """The jobs that were accepted, and what the first that was not is told."""
    accepted = []
    for _ in range(500):
        reply = server.call("POST", "/v1/jobs", json=BULKY)
        if reply.status_code != 202:
            break
        accepted.append(reply.json()["id"])
    assert (reply.status_code, "Retry-After" in reply.headers) == (503, True)
    assert len(accepted) > 4
    return accepted, reply.json()["detail"]


def limit_memory(redis, room):
    most = redis.store.redis.info("memory")["used_memory"] + room
    redis.store.redis.config_set("maxmemory", most)
    return most


@pytest.mark.parametrize("binary", [None, "redis-server"])
def test_full_memory(stack, binary):
    if binary and not shutil.which(binary):
        pytest.skip("redis-server is not installed.")
    redis = stack.redis(binary)
    server, most = stack.serve(slots=0, redis_url=redis.url), limit_memory(redis, 4_000_000)
    (cancelled, deleted, *others), detail = fill(server)
    assert "maxmemory" in detail

    def is_full_by_every_reading():
        """At any moment Redis may free its clients' buffers, and so have room for another job."""
        if (reply := server.call("POST", "/v1/jobs", json=BULKY)).status_code == 202:
            others.append(reply.json()["id"])
            return False
        return (
            "maxmemory" in reply.json()["detail"]
            and "maxmemory" in server.call("GET", "/readyz").json()["detail"]
            and server.metrics()['room_bytes{kind="memory"}'] < 0
        )

    wait_for(is_full_by_every_reading)

    # Another tenant takes the rest, and the tickets are lost, before any worker has started.
    redis.store.redis.delete("lastlink:tickets")
    redis.store.redis.setrange("other", most, "x")
    assert server.call("POST", f"/v1/jobs/{cancelled}/cancel").json()["status"] == "cancelled"
    assert server.call("DELETE", f"/v1/jobs/{deleted}").status_code == 204
    stack.worker(redis_url=redis.url)
    assert {server.ended(job_id)["status"] for job_id in others} == {"succeeded"}

    redis.store.redis.delete("other")
    assert server.metrics()["redis_memory_bytes"] < most
    assert server.metrics()["jobs_stored"] == len(others) + 1
    for job_id in others:
        server.call("DELETE", f"/v1/jobs/{job_id}")
    assert server.ended(server.submit(BULKY))["status"] == "succeeded"


def test_room_is_set_aside_for_a_result_until_the_job_ends(stack):
    store = Store(QueueSettings(stack.redis().url, max_redis_bytes=100_000_000))
    first, _ = store.submit(two_lines(), "key", result_bytes=60_000_000)
    with pytest.raises(NoRoomError, match="LASTLINK_MAX_REDIS_BYTES"):
        store.submit(two_lines(), result_bytes=60_000_000)
    assert store.submit(two_lines(), "key", result_bytes=60_000_000) == (first, False)
    store.submit(two_lines())
    for end in (store.cancel, store.delete):
        end(first.id)
        first, _ = store.submit(two_lines(), result_bytes=60_000_000)


@pytest.mark.parametrize(
    ("policy", "expiry_s", "evicts"),
    [("allkeys-lru", None, True), ("volatile-lru", 600, True), ("volatile-lru", None, False)],
)
def test_a_redis_that_can_evict_is_never_called_full(stack, policy, expiry_s, evicts):
    redis = stack.redis(maxmemory_policy=policy, maxmemory="100mb")
    redis.store.redis.set("other", "x", ex=expiry_s)
    assert (redis.store.usage().tightest() is None) == evicts


def test_full_disk(stack):
    data = stack.folder / "data"
    server = stack.serve(1, with_mounts(LASTLINK, small_disk(data, "16m")))
    accepted, detail = fill(server)
    assert "disk" in detail
    assert {server.ended(job_id)["status"] for job_id in accepted} == {"succeeded"}

    def delete_one():
        return server.call("DELETE", f"/v1/jobs/{accepted.pop()}").status_code == 204

    while len(accepted) > 20:
        assert delete_one()
    assert server.ended(server.submit(BULKY))["status"] == "succeeded"
    assert not server.events("child.died")

    other = Path(f"/proc/{server.process.pid}/root{data}/other")
    take_the_rest(other, server)
    wait_for(lambda: shutil.disk_usage(other).free > 2**18 and server.call("GET", "/v1/jobs").ok)
    for reply in (server.call("POST", "/v1/jobs", json=BULKY), server.call("GET", "/readyz")):
        assert (reply.status_code, "disk" in reply.json()["detail"]) == (503, True)
    assert delete_one()

    # With the ballast gone too, Valkey exits when its log needs another block.
    take_the_rest(other, server)
    wait_for(lambda: not delete_one())
    wait_for(lambda: server.events("disk.full"))
    assert "disk" in server.call("POST", "/v1/jobs", json=BULKY).json()["detail"]
    other.unlink()
    wait_for(lambda: server.call("GET", "/readyz").ok)
    assert server.ended(server.submit(BULKY))["status"] == "succeeded"
    assert server.job(accepted[0])["status"] == "succeeded"


def take_the_rest(file, server):
    """As another program on the same small disk, and too quickly for `serve` to give way."""
    server.process.send_signal(signal.SIGSTOP)
    with suppress(OSError), file.open("ab", buffering=0) as opened:
        opened.write(bytes(2**24))
    server.process.send_signal(signal.SIGCONT)
