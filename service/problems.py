"""The one shape that every error takes: RFC 9457."""

import errno
import logging
from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from flask import Flask, Response, request
from flask_smorest import Blueprint
from marshmallow import Schema, fields
from redis import RedisError
from werkzeug.exceptions import HTTPException

from schemas.faults import BadInputError, NotJsonError, TooLargeError
from schemas.json_input import encode_json
from schemas.message_schema import FaultSchema, worded
from service.backend import backend
from worker.events import log_event
from worker.redis_server import cause_of
from worker.room import NoRoomError
from worker.store import KeyReusedError, QueueFullError

PROBLEM_JSON = "application/problem+json"

_MEANINGS = {
    400: "The body is not JSON, or not a complete form.",
    401: "The API key is missing or wrong.",
    403: "The service has no keys, and the call does not come from its own machine.",
    404: "There is no such job.",
    408: "The body stalled.",
    409: "The job has no such result, or the Idempotency-Key was used with another body.",
    413: "The body is too large.",
    422: "The input is invalid; errors lists every fault.",
    429: "The queue is full. Try again after Retry-After.",
    503: "The service is busy, full or without Redis, as detail says. Try again after Retry-After.",
}
_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "5"},
    503: {"Retry-After": "2"},
}


class ProblemSchema(Schema):
    type = fields.String(required=True)
    title = fields.String(required=True)
    status = fields.Integer(required=True)
    detail = fields.String(required=True)
    errors = fields.List(fields.Nested(FaultSchema))


def problem(status: int, detail: str, **more: Any) -> Response:
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status}
    headers = _HEADERS.get(status)
    return Response(encode_json(body | {"detail": detail} | more), status, headers, PROBLEM_JSON)


def may_refuse(*statuses: int) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Document a view's errors."""
    answers = {
        each: {"description": _MEANINGS[each], "content": {PROBLEM_JSON: {"schema": ProblemSchema}}}
        for each in statuses
    }
    decorator: Callable[..., Any] = Blueprint.doc(responses=answers)
    return decorator


def handle_errors(app: Flask) -> None:
    app.register_error_handler(BadInputError, _bad_input)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(RedisError, _redis_away)
    app.register_error_handler(OSError, _cannot_spool)
    app.register_error_handler(NoRoomError, _no_room)
    app.register_error_handler(QueueFullError, lambda error: problem(429, str(error)))
    app.register_error_handler(
        KeyReusedError,
        lambda error: problem(409, f"Job {error} has this Idempotency-Key and another body."),
    )


def _bad_input(error: BadInputError) -> Response:
    status = {NotJsonError: 400, TooLargeError: 413}.get(type(error), 422)
    first, *others = error.faults
    detail = f"{first} ({len(others)} more in errors.)" if others else str(first)
    return problem(status, detail, errors=[*map(worded, error.faults)])


def _http_error(error: HTTPException) -> Response:
    no_route = error.code == 404 and request.url_rule is None
    detail = "There is no such route; /docs lists them." if no_route else error.description
    response = problem(error.code or 500, detail or "")
    response.headers.update([pair for pair in error.get_headers() if pair[0] != "Content-Type"])
    return response


def _cannot_spool(error: OSError) -> Response:
    """The API writes only temporary files. With no usable folder, tempfile raises ENOENT."""
    no_folder = error.errno == errno.ENOENT and error.filename is None
    if not no_folder and error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EROFS):
        raise error
    log_event("tmpdir.no_room", logging.WARNING, cause=str(error))
    return problem(503, "The service's temporary folder (TMPDIR) is full or read-only.")


def _no_room(error: NoRoomError) -> Response:
    log_event("redis.full", logging.WARNING, detail=str(error))
    response = problem(503, f"No new job can be accepted. {error}")
    response.headers["Retry-After"] = "10"
    return response


def _redis_away(error: RedisError) -> Response:
    log_event("redis.away", logging.WARNING, cause=str(error))
    return problem(503, str(cause_of(error, backend().store.settings)))
