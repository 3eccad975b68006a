"""A job's request and result, from the store."""

import json
from functools import cache
from typing import TypeVar

from schemas.load import load_request
from schemas.request import Request
from service.backend import backend
from service.crowds import hold_bytes
from service.packed import Packed
from service.problems import refusal
from worker.job import Status
from worker.store import Document

_Found = TypeVar("_Found")

POLL_S = 1


def existing(found: _Found | None) -> _Found:
    if not found:
        raise refusal(404, "no_such_job")
    return found


def stored(document: Document, job_id: str) -> Packed:
    """It is counted against the process's memory before it is fetched."""
    store = backend().store
    # The record is read first, so that a job that ends in between is never called resultless.
    job = existing(store.job(job_id))
    hold_bytes(store.packed_size(document, job_id), "stored")
    if packed := store.packed(document, job_id):
        return Packed.from_zlib(packed)
    existing(store.job(job_id))
    if document == "request" or job.status is Status.SUCCEEDED:
        raise refusal(404, "data_lost", document=document)
    may_come = not job.status.is_final
    facts = {"may_come": may_come, "status": job.status, "cause": job.error}
    raise refusal(409, "no_result", POLL_S if may_come else None, **facts)


def open_request(asked: Packed) -> Request:
    """With no caps: lowering one must not lock away the jobs that passed the old one."""
    # Equal numbers share one object, which matters with millions of pairs.
    return load_request(json.loads(asked.whole(), parse_float=cache(float)))
