"""Redis as deployments have it: odd URLs, TLS, an ACL, other tenants, and a failover."""

import json
import shutil
import socket
import subprocess
import threading
import time
from random import Random

import pytest

from benchmarks.failover import ReplicatedRedis
from benchmarks.stack import PASSWORD, Stack, free_port
from tests.commands import refused
from tests.networks import lasting, two_lines
from worker.connection import connect
from worker.settings import QueueSettings
from worker.store import Store
from worker.tickets import QUEUE, Tickets


def add_user(redis, name, password, *rules):
    redis.store.redis.execute_command("ACL", "SETUSER", name, "on", f">{password}", *rules)


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("urls")) as stack:
        server = stack.redis()
        add_user(server, "odd", "a;b/c", "~*", "+@all")
        yield server


@pytest.mark.parametrize(
    ("url", "database"),
    [
        ("redis://:{password}@{address}?db=3", 3),
        ("redis://:{password}@{address}/9?db=4", 4),
        ("redis://{address}/5?password={password}", 5),
        ("redis://odd:a;b%2Fc@{address}/6", 6),
        ("redis://:{password}@{address}/7?socket_timeout=5&max_connections=1&protocol=2", 7),
        ("redis://:{password}@{address}/8?decode_responses=true&client_name=lastlink", 8),
    ],
)
def test_the_store_and_celery_read_a_url_alike(redis, url, database):
    store = Store(QueueSettings(url.format(password=PASSWORD, address=f"127.0.0.1:{redis.port}")))
    job, _ = store.submit(two_lines())
    assert Tickets(store).send()
    assert json.loads(store.request_json(job.id)) == two_lines()
    assert connect(redis.database(database)).exists(QUEUE, f"lastlink:job:{job.id}") == 2


def test_a_database_or_acl_that_cannot_work_is_named(redis):
    assert "no such database" in refused("worker", redis_url=redis.database(99))
    add_user(redis, "narrow", "secret", "~other:*", "+@all")
    assert "ACL" in refused("worker", redis_url=f"redis://narrow:secret@127.0.0.1:{redis.port}")


@pytest.mark.skipif(
    not (shutil.which("redis-server") and shutil.which("openssl")), reason="TLS needs both."
)
def test_tls_with_a_relative_certificate_and_a_narrow_acl(stack, monkeypatch):
    monkeypatch.chdir(stack.folder)
    making = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=r"
    making += " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out ca.pem"
    subprocess.run(making.split(), check=True, capture_output=True)
    files = {"tls_cert_file": stack.folder / "ca.pem", "tls_key_file": stack.folder / "key.pem"}
    redis = stack.redis(
        "redis-server", tls_port=(port := free_port()), tls_auth_clients="no", **files
    )
    add_user(redis, "lastlink", "a;b", "~lastlink:*", "+@all", "-@dangerous")
    url = f"rediss://lastlink:a;b@127.0.0.1:{port}?db=3&socket_timeout=5"

    server = stack.serve(slots=1, redis_url=f"{url}&ssl_ca_certs=ca.pem")
    assert server.ended(server.submit(two_lines()))["status"] == "succeeded"
    assert server.metrics()["jobs_stored"] == 1
    assert {entry["reason"] for entry in redis.store.redis.acl_log()} <= {"command", b"command"}
    assert "a;b" not in server.log.read_text()
    assert not Tickets(Store(QueueSettings(url))).send(), "An unknown certificate was trusted."


def test_another_celery_apps_keys_and_settings_are_left_alone(stack, monkeypatch):
    redis = stack.redis()
    monkeypatch.setenv("CELERY_BROKER_URL", redis.database(1))
    monkeypatch.setenv("CELERY_RESULT_BACKEND", "db+sqlite://")
    monkeypatch.setenv("CELERY_CONFIG_MODULE", "another_app.settings")
    shared = redis.store.redis
    # As Kombu keeps a task that another app's worker has been running for over an hour.
    message = {"body": "", "headers": {}, "properties": {"delivery_info": {}, "delivery_tag": "t"}}
    shared.hset("unacked", "t", json.dumps([message, "", "celery"]))
    shared.zadd("unacked_index", {"t": time.time() - 7_200})

    def others():
        return {
            key: shared.dump(key) for key in shared.keys("*") if not key.startswith(b"lastlink:")
        }

    before, server = others(), stack.serve(slots=1, redis_url=redis.url)
    assert server.ended(server.submit(two_lines()))["status"] == "succeeded"
    assert others() == before


def test_a_failover_is_followed_at_once(stack):
    pair = ReplicatedRedis(stack)
    server = stack.serve(slots=1, redis_url=pair.url, api_processes=1)
    server.ended(server.submit(two_lines()))
    pair.fail_over()
    running = server.submit(lasting())
    server.solving(running)

    pair.fail_over()
    # Cut off, the old primary would answer a poll from stale data.
    pair.replica.store.redis.replicaof("127.0.0.1", free_port())
    unseen, _ = pair.primary.store.submit(two_lines())
    assert server.job(unseen.id)["status"] == "queued"
    assert server.call("POST", f"/v1/jobs/{running}/cancel").status_code == 200
    assert server.ended(running)["attempts"] == 1
    assert server.result(running)["stop_reason"] == "cancelled"
    assert server.ended(unseen.id)["status"] == "succeeded"

    pair.primary.store.redis.replicaof("127.0.0.1", free_port())
    for reply in (server.call("GET", "/readyz"), server.call("POST", "/v1/jobs", json=two_lines())):
        assert (reply.status_code, "read-only replica" in reply.json()["detail"]) == (503, True)


def test_a_primary_that_falls_silent_is_left(stack):
    pair = ReplicatedRedis(stack)
    server = stack.serve(slots=1, redis_url=pair.url, api_processes=1)
    server.ended(server.submit(two_lines()))
    pair.replace_silent_primary()
    assert server.call("GET", "/v1/jobs").status_code == 503
    assert server.ended(server.submit(two_lines()))["status"] == "succeeded"


def test_a_large_value_crosses_a_slow_link(redis):
    """The link takes longer than the timeout of 2 s to carry it, but is never silent."""
    value, seconds = Random(1).randbytes(3 * 2**24), 3

    def relay(source, sink, pause_s_per_byte):
        while chunk := source.recv(2**20):
            sink.sendall(chunk)
            time.sleep(len(chunk) * pause_s_per_byte)

    def link(listener):
        with (
            listener.accept()[0] as near,
            socket.create_connection(("127.0.0.1", redis.port)) as far,
        ):
            threading.Thread(target=relay, args=(far, near, 0), daemon=True).start()
            relay(near, far, seconds / len(value))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**18)
        threading.Thread(target=link, args=(listener,), daemon=True).start()
        slow = connect(f"redis://:{PASSWORD}@127.0.0.1:{listener.getsockname()[1]}/10")
        assert slow.exists(value) == 0
