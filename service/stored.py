"""A job's documents, counted against the process's memory before they are fetched."""

from flask import abort
from werkzeug.exceptions import NotFound

from service.backend import backend
from service.crowds import hold_bytes
from service.jobs import NO_SUCH_JOB, existing, polling_headers
from service.problems import problem

# zlib makes a request or a result about this much smaller.
_PACKING = 8


def submitted_request(job_id: str) -> bytes:
    store = backend().store
    existing(store.job(job_id))
    hold_bytes(_PACKING * store.packed_size("request", job_id), "stored")
    stored = store.request_json(job_id)
    if stored is None:
        raise NotFound(NO_SUCH_JOB)
    return stored


def finished_result(job_id: str) -> bytes:
    """Answers 409 for a job that has none."""
    store = backend().store
    # The record is read first, so that a job that ends in between is never called resultless.
    job = existing(store.job(job_id))
    hold_bytes(_PACKING * store.packed_size("result", job_id), "stored")
    stored = store.result_json(job_id)
    if stored is None:
        lacks = "has no result" if job.status.is_final else "has no result yet"
        detail = f"The job {lacks}: its status is {job.status}. {job.error or ''}"
        refusal = problem(409, detail.strip())
        refusal.headers.update(polling_headers(job))
        abort(refusal)
    return stored
