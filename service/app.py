"""The Flask application."""

from flask import Flask

from schemas.caps import Caps
from service import (
    briefs,
    exports,
    imports,
    jobs,
    journeys,
    operations,
    proposals,
    results,
    validation,
)
from service.backend import Backend
from service.calls import follow_calls
from service.crowds import Crowds
from service.description import describe
from service.guard import guard
from service.page import routes as page
from service.problems import handle_errors
from service.proxies import behind_proxies
from service.replies import make_small
from service.settings import ApiSettings
from service.tally import Tally
from service.waiting import Waiters
from worker.store import Store
from worker.tickets import Tickets


def create_app(store: Store, caps: Caps, settings: ApiSettings) -> Flask:
    app = Flask(__name__, static_folder=None)
    waiters = Waiters(store, settings.max_job_waiters)
    app.extensions["lastlink"] = Backend(
        store, Tickets(store), caps, settings, waiters, Tally(store)
    )
    app.json.sort_keys = app.json.ensure_ascii = False  # type: ignore[attr-defined]
    app.url_map.merge_slashes = False
    api = describe(app, needs_key=bool(settings.api_keys))
    of_jobs = jobs, results, briefs, journeys, exports
    for views in (*of_jobs, validation, imports, proposals, operations):
        api.register_blueprint(views.routes)
    app.register_blueprint(page.blueprint)
    handle_errors(app)
    follow_calls(app)
    app.before_request(guard)
    app.after_request(make_small)
    crowds = Crowds(app.wsgi_app, settings)
    app.wsgi_app = behind_proxies(crowds, settings)  # type: ignore[assignment,method-assign]
    return app
