"""Reading a request's body within the caps."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from flask import request
from werkzeug.exceptions import BadRequest

from schemas.faults import TooLargeError
from schemas.json_input import decode_json
from schemas.load import load_request
from schemas.request import Request
from schemas.request_schema import RequestSchema
from service.backend import backend

REQUEST_BODY = {"required": True, "content": {"application/json": {"schema": RequestSchema}}}

_HEAVY_BYTES = 2**20


def read_body() -> bytes:
    """A chunked body declares no length, so it is read to one byte past the cap and no further."""
    caps = backend().caps
    too_large = TooLargeError(caps.refusal("max_body_bytes", "The body has too many bytes"))
    if (request.content_length or 0) > caps.max_body_bytes:
        raise too_large
    body = bytearray()
    try:
        while chunk := request.stream.read(min(2**18, caps.max_body_bytes + 1 - len(body))):
            body += chunk
            if len(body) > caps.max_body_bytes:
                raise too_large
    except OSError:
        raise BadRequest("The body broke off, or its chunks are malformed.") from None
    return bytes(body)


def read_request() -> tuple[Any, Request]:
    """The JSON document in the body, whatever its declared type, and the request that it holds."""
    body, caps = read_body(), backend().caps
    with one_at_a_time_if_large(len(body)):
        document = decode_json(body, caps)
        return document, load_request(document, caps)


def one_at_a_time_if_large(size: int) -> AbstractContextManager[Any]:
    return backend().heavy_work if size > _HEAVY_BYTES else nullcontext()
