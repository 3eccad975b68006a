"""The one shape that every error takes: RFC 9457."""

import errno
import logging
from http import HTTPStatus
from typing import Any

from flask import Flask, Response, request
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

MEANINGS = {
    400: "The body is not JSON, or not a complete form.",
    401: "The API key is missing or wrong.",
    403: "The service has no keys, and the call does not come from its own machine.",
    404: "There is no such job.",
    408: "The body stalled, or the caller closed the connection.",
    409: "The job has no such result, or the Idempotency-Key was used with another body.",
    413: "The body is too large.",
    422: "The input is invalid; errors lists every fault.",
    429: "The queue is full. Try again after Retry-After.",
    503: "The service is busy, full or without Redis, as detail says. Try again after Retry-After.",
}
_RETRY_S = {429: 5, 503: 2}
_STATUSES = {NotJsonError: 400, KeyReusedError: 409, TooLargeError: 413, QueueFullError: 429}


class ProblemSchema(Schema):
    type = fields.String(required=True)
    title = fields.String(required=True)
    status = fields.Integer(required=True)
    detail = fields.String(required=True)
    errors = fields.List(fields.Nested(FaultSchema), required=True)


def refusal(status: int, code: str, /, retry_s: int | None = None, **facts: Any) -> HTTPException:
    """To raise, for what is no fault of a document or a file."""
    return HTTPException(response=_problem(status, BadInputError(code, **facts), retry_s))


def handle_errors(app: Flask) -> None:
    app.register_error_handler(BadInputError, _bad_input)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(RedisError, _redis_away)
    app.register_error_handler(OSError, _cannot_spool)
    app.register_error_handler(NoRoomError, _no_room)


def _problem(status: int, error: BadInputError, retry_s: int | None = None) -> Response:
    first, *others = error.faults
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status}
    body["detail"] = f"{first} ({len(others)} more in errors.)" if others else str(first)
    body["errors"] = [*map(worded, error.faults)]
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    if retry_s := retry_s or _RETRY_S.get(status):
        headers["Retry-After"] = str(retry_s)
    return Response(encode_json(body), status, headers, PROBLEM_JSON)


def _bad_input(error: BadInputError) -> Response:
    return _problem(_STATUSES.get(type(error), 422), error)


def _http_error(error: HTTPException) -> Response:
    """One of Flask's own, such as a wrong method, or the 500 for an exception."""
    cause = BadInputError("http_error", status=error.code, cause=error.description)
    no_route = error.code == 404 and request.url_rule is None
    response = _problem(error.code or 500, BadInputError("no_such_route") if no_route else cause)
    response.headers.update([pair for pair in error.get_headers() if pair[0] != "Content-Type"])
    return response


def _cannot_spool(error: OSError) -> Response:
    """The API writes only temporary files. With no usable folder, tempfile raises ENOENT."""
    no_folder = error.errno == errno.ENOENT and error.filename is None
    if not no_folder and error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EROFS):
        raise error
    log_event("tmpdir.no_room", logging.WARNING, cause=str(error))
    return _problem(503, BadInputError("cannot_spool"))


def _no_room(error: NoRoomError) -> Response:
    log_event("redis.full", logging.WARNING, detail=str(error))
    return _problem(503, BadInputError("no_room_for_jobs", cause=error.args[0]), retry_s=10)


def _redis_away(error: RedisError) -> Response:
    log_event("redis.away", logging.WARNING, cause=str(error))
    return _problem(503, BadInputError(cause_of(error, backend().store.settings)))
