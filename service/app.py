"""The Flask application."""

import time

from flask import Flask, Response, g, request

from schemas.caps import Caps
from service import exports, imports, jobs, journeys, operations, proposals, results, validation
from service.backend import Backend
from service.crowds import Crowds
from service.description import describe
from service.guard import guard
from service.page import routes as page
from service.problems import handle_errors
from service.proxies import behind_proxies
from service.settings import ApiSettings
from worker.events import log_event
from worker.store import Store
from worker.tickets import Tickets


def create_app(store: Store, caps: Caps, settings: ApiSettings) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.extensions["lastlink"] = Backend(store, Tickets(store), caps, settings)
    app.json.sort_keys = app.json.ensure_ascii = False  # type: ignore[attr-defined]
    app.url_map.merge_slashes = False
    api = describe(app, needs_key=bool(settings.api_keys))
    for views in (jobs, results, journeys, exports, validation, imports, proposals, operations):
        api.register_blueprint(views.routes)
    app.register_blueprint(page.blueprint)
    handle_errors(app)
    app.before_request(_start_clock)
    app.before_request(guard)
    app.after_request(_finish)
    crowds = Crowds(app.wsgi_app, settings)
    app.wsgi_app = behind_proxies(crowds, settings)  # type: ignore[assignment,method-assign]
    return app


def _start_clock() -> None:
    g.started = time.monotonic()


def _finish(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers.setdefault("Cache-Control", "no-store")
    log_event(
        "request",
        method=request.method,
        path=request.path,
        status=response.status_code,
        ms=round(1000 * (time.monotonic() - g.started), 1),
        job_id=g.get("job_id") or (request.view_args or {}).get("job_id"),
    )
    return response
