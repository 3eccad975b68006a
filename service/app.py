"""The Flask application."""

import time
from importlib.metadata import version

from flask import Flask, Response, g, request
from flask_smorest import Api
from flask_swagger_ui import get_swaggerui_blueprint

from schemas.caps import Caps
from service import imports, jobs, operations, proposals, results, validation
from service.backend import Backend
from service.crowds import Crowds
from service.guard import guard
from service.page import routes as page
from service.problems import handle_errors
from service.settings import ApiSettings
from worker.events import log_event
from worker.store import Store
from worker.tickets import Tickets


class _Api(Api):
    # Each view lists its own errors, as problem+json.
    DEFAULT_ERROR_RESPONSE_NAME = None


def create_app(store: Store, caps: Caps, settings: ApiSettings) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.extensions["lastlink"] = Backend(store, Tickets(store), caps, settings)
    app.json.sort_keys = app.json.ensure_ascii = False  # type: ignore[attr-defined]
    app.url_map.merge_slashes = False
    app.config.update(
        API_TITLE="Lastlink",
        API_VERSION=version("lastlink"),
        OPENAPI_VERSION="3.1.0",
        OPENAPI_URL_PREFIX="/",
    )
    security: list[dict[str, list[str]]] = [{"key": []}] if settings.api_keys else [{}, {"key": []}]
    api = _Api(app, spec_kwargs={"security": security})
    api.spec.components.security_scheme("key", {"type": "http", "scheme": "bearer"})
    for views in (jobs, results, validation, imports, proposals, operations):
        api.register_blueprint(views.blueprint)
    app.register_blueprint(page.blueprint)
    _add_browser(app)
    handle_errors(app)
    app.before_request(_start_clock)
    app.before_request(guard)
    app.after_request(_finish)
    app.wsgi_app = Crowds(app.wsgi_app, settings.max_waiting_calls)  # type: ignore[method-assign]
    return app


def _add_browser(app: Flask) -> None:
    # By default Swagger UI would send the API's address to an online validator.
    config = {"app_name": "Lastlink API", "layout": "BaseLayout", "validatorUrl": None}
    app.register_blueprint(get_swaggerui_blueprint("/docs", "/openapi.json", config))
    app.add_url_rule("/docs", "docs", app.view_functions["swagger_ui.show"])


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
