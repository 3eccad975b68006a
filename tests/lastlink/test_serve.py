import signal
import stat

import psutil
import pytest

from benchmarks.stack import LASTLINK, Program, is_alive, wait_for
from tests.commands import refused
from tests.networks import lasting, two_lines


@pytest.mark.parametrize("by", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_stopping_leaves_no_process_and_loses_no_job(stack, by):
    server = stack.serve(slots=1, lease_s=2)
    job_id = server.submit(lasting())
    server.solving(job_id)
    family = server.family()
    assert server.stop(by) == (-by if by == signal.SIGKILL else 0)
    if by == signal.SIGKILL:
        wait_for(lambda: not any(map(is_alive, family)))
    assert not any(map(is_alive, family))
    assert "Traceback" not in server.log.read_text()
    server.start()
    assert server.solving(job_id, attempt=2)["status"] == "running"


def test_a_child_that_dies_is_restarted(stack):
    server = stack.serve(slots=1, lease_s=2)
    for name in ("api", "worker", "valkey"):
        [child] = server.events("child.started", child=name)
        psutil.Process(child["child_pid"]).kill()
        wait_for(lambda name=name: len(server.events("child.started", child=name)) == 2)
        server.await_workers()
        assert server.ended(server.submit(two_lines()))["status"] == "succeeded"


def test_a_child_that_cannot_start_ends_serve_with_its_name(stack):
    damaged = stack.folder / "valkey/appendonlydir/appendonly.aof.manifest"
    damaged.parent.mkdir(parents=True)
    damaged.write_text("damaged\n")
    command = [*LASTLINK, "serve", "--port", "0", "--data-dir", str(stack.folder)]
    stack.programs.append(serve := Program(command, stack.folder / "log"))
    assert serve.process.wait() == 1
    assert "The valkey keeps exiting" in serve.log.read_text()
    assert damaged.read_text() == "damaged\n"


def test_the_embedded_valkey_is_its_owners_alone(server):
    [child] = server.events("child.started", child="valkey")
    assert not psutil.Process(child["child_pid"]).net_connections("inet")
    assert stat.S_IMODE((server.log.parent / "data/valkey").stat().st_mode) == 0o700


def test_what_serve_refuses(server, tmp_path):
    port, data = server.url.rpartition(":")[2], server.log.parent / "data"
    assert "already in use" in refused("serve", "--port", port, "--data-dir", tmp_path)
    assert "Another lastlink serve" in refused("serve", "--port", 0, "--data-dir", data)
    assert "Cannot keep data" in refused("serve", "--port", 0, "--data-dir", server.log)
    everywhere = ("--host", "0.0.0.0", "--port", 0, "--data-dir", tmp_path)
    assert "LASTLINK_API_KEYS" in refused("serve", *everywhere)


def test_a_wrong_redis_password_is_named(stack):
    url = stack.redis().url.replace("@", "wrong@")
    assert "password" in refused("serve", "--port", 0, redis_url=url)
    assert "password" in refused("worker", redis_url=url)


def test_a_worker_needs_a_redis():
    assert "LASTLINK_REDIS_URL" in refused("worker")
