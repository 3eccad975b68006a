"""What every call gets: an id, a line in the log, and its place in the metrics."""

import re
import time
from uuid import uuid4

from flask import Flask, Response, g, request

from service.backend import backend
from service.queries import unused_query
from service.routes import REQUEST_ID, WARNINGS, operation
from worker.events import log_event, request_id

_USABLE_ID = re.compile(r"[\w.:=+/@-]{1,200}", re.ASCII)


def follow_calls(app: Flask) -> None:
    app.before_request(_begin)
    app.after_request(_finish)
    app.teardown_request(_forget)


def _forget(_: BaseException | None) -> None:
    request_id.set(None)


def _begin() -> None:
    g.started, g.waited_s = time.monotonic(), 0.0
    given = request.headers.get(REQUEST_ID, "")
    request_id.set(given if _USABLE_ID.fullmatch(given) else uuid4().hex)


def _finish(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers[REQUEST_ID] = request_id.get() or ""
    response.headers.setdefault("Cache-Control", "no-store")
    if warnings := unused_query():
        response.headers[WARNINGS] = warnings
    seconds, called = time.monotonic() - g.started, operation()
    backend().tally.count(
        called.id if called else "other", response.status_code, seconds - g.waited_s
    )
    log_event(
        "request",
        method=request.method,
        path=request.path,
        status=response.status_code,
        ms=round(1000 * seconds, 1),
        job_id=g.get("job_id") or (request.view_args or {}).get("job_id"),
        query_ignored=bool(warnings) or None,
    )
    return response
