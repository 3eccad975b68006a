"""/openapi.json and its browser at /docs, both under whatever path prefix the caller sees."""

import json
from importlib.metadata import version
from typing import Any

from flask import Flask, Response, render_template, request, url_for
from flask_smorest import Api
from flask_swagger_ui import get_swaggerui_blueprint


class _Api(Api):
    # Each view lists its own errors, as problem+json.
    DEFAULT_ERROR_RESPONSE_NAME = None


def describe(app: Flask, needs_key: bool) -> Api:
    """The blueprints that are registered with the answer appear in the description."""
    app.config.update(
        API_TITLE="Lastlink", API_VERSION=version("lastlink"), OPENAPI_VERSION="3.1.0"
    )
    api = _Api(app, spec_kwargs={"security": [{"key": []}] if needs_key else [{}, {"key": []}]})
    api.spec.components.security_scheme("key", {"type": "http", "scheme": "bearer"})

    @app.get("/openapi.json")
    def description() -> Response:
        servers = {"servers": [{"url": request.script_root}]} if request.script_root else {}
        written = app.json.dumps(api.spec.to_dict() | servers, indent=2)
        return Response(written, mimetype="application/json")

    # The library's blueprint serves the scripts. Its own page would have fixed addresses.
    app.register_blueprint(get_swaggerui_blueprint("/docs", "/openapi.json"))
    scripts = app.view_functions["swagger_ui.show"]

    def browser(path: str = "index.html") -> Any:
        return _page() if path == "index.html" else scripts(path)

    app.view_functions["swagger_ui.show"] = browser
    app.add_url_rule("/docs", "docs", browser)
    return api


def _page() -> str:
    config = {
        "dom_id": "#swagger-ui",
        "url": url_for("description"),
        "layout": "BaseLayout",
        "deepLinking": True,
        # By default Swagger UI would send the API's address to an online validator.
        "validatorUrl": None,
    }
    return render_template(
        "index.template.html",
        base_url=url_for("docs"),
        app_name="Lastlink API",
        config_json=json.dumps(config).replace("<", r"\u003c"),
    )
