"""A slot that is told to exit, at moments too brief for a real signal to be aimed at."""

import sys

import pytest

from tests.networks import two_lines
from worker.job import Status
from worker.task import Slot


@pytest.mark.parametrize("interrupted", ["request_json", "finish"])
def test_a_slot_that_exits_hands_its_job_back(stack, monkeypatch, interrupted):
    store = stack.redis().store
    job, _ = store.submit(two_lines())
    monkeypatch.setattr(store, interrupted, lambda *_: sys.exit())
    with pytest.raises(SystemExit):
        Slot(store, stopping=lambda: False).run_next_job()
    assert store.job(job.id).status is Status.QUEUED
