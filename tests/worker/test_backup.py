"""The manual's own commands back jobs up, and bring them back."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from benchmarks.stack import PASSWORD
from tests.networks import two_lines
from worker.job import Status
from worker.task import Slot

pytestmark = pytest.mark.skipif(not shutil.which("redis-cli"), reason="Redis is not installed.")


def follow_the_manual(heading, folder, **variables):
    manual = (Path(__file__).parents[2] / "docs/deploying.md").read_text()
    [commands] = re.findall(rf"### {heading}\n[^#]*?```sh\n(.*?)```", manual, re.DOTALL)
    named = {name: str(value) for name, value in variables.items()}
    subprocess.run(["sh", "-ec", commands], cwd=folder, env=os.environ | named, check=True)


@pytest.mark.parametrize("binary", [None, "redis-server"])
@pytest.mark.parametrize("disk_was_lost", [False, True])
def test_a_restored_redis_has_the_jobs_and_keeps_them(stack, binary, disk_was_lost):
    redis = stack.redis(binary)
    store = redis.store
    (done, _), (queued, _) = store.submit(two_lines()), store.submit(two_lines())
    Slot(store, stopping=lambda: False).run_next_job()
    result = store.packed("result", done.id)
    address = {"HOST": "127.0.0.1", "PORT": redis.port, "REDISCLI_AUTH": PASSWORD}
    follow_the_manual("Backing up", stack.folder, **address)
    store.delete(done.id)

    redis.stop()
    if disk_was_lost:
        shutil.rmtree(redis.folder / "appendonlydir")
    follow_the_manual("Restoring", stack.folder, DIR=redis.folder)
    redis.start()
    Slot(store, stopping=lambda: False).run_next_job()
    redis.kill()
    redis.start()
    assert store.packed("result", done.id) == result
    assert [store.job(job.id).status for job in (done, queued)] == [Status.SUCCEEDED] * 2
