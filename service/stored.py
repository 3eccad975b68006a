"""A job's documents, counted against the process's memory before they are fetched."""

from service.backend import backend
from service.crowds import hold_bytes

# zlib makes a request or a result about this much smaller.
_PACKING = 8


def stored_request(job_id: str) -> bytes | None:
    hold_bytes(_PACKING * backend().store.packed_size("request", job_id), "stored")
    return backend().store.request_json(job_id)


def stored_result(job_id: str) -> bytes | None:
    hold_bytes(_PACKING * backend().store.packed_size("result", job_id), "stored")
    return backend().store.result_json(job_id)
