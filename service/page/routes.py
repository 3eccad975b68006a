"""GET / and the files behind it. They hold no users' data, so they need no key."""

from base64 import b64encode
from dataclasses import asdict
from hashlib import sha256
from importlib.resources import files
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from flask import Blueprint, Response, render_template

from formats.importing.inputs import INPUTS, Sources
from formats.sheets.durations import LONGEST_WALK_IN_MINUTES
from report.document import CONTENT_POLICY
from report.late_words import LEVEL_NAMES
from report.rules import PROMISES
from schemas.clock import SERVICE_DAY_STARTS_S
from schemas.lateness import USUAL_LEVEL
from schemas.message_schema import worded
from schemas.messages import Message
from schemas.request import FREEZING, Limits, Model, Options, Request
from schemas.sentences import label

blueprint = Blueprint(
    "page", __name__, static_folder="static", static_url_path="/page", template_folder="templates"
)

_PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "frame-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_FRAME_SCRIPT = (files("service.page") / "templates/frame.js").read_text(encoding="utf-8")
_FRAME_HASH = b64encode(sha256(_FRAME_SCRIPT.encode()).digest()).decode()
# The report's policy ends with its script-src, which gains the frame's own script.
_FRAME_POLICY = (
    f"{CONTENT_POLICY} 'sha256-{_FRAME_HASH}'; "
    "sandbox allow-scripts allow-modals; frame-ancestors 'self'"
)
_ROLES = {name: about.repeats for name, about in INPUTS.items() if about.is_file}
_MESSAGES = {
    "negative-budget": Message("budget_is_a_sum"),
    "small-budget": Message("budget_below_any_extra"),
    "later-curfew": Message("some_curfews_later"),
    "own-curfew": Message("own_curfew_later"),
    "clash": Message("settings_clash"),
    "part": Message("part_of_a_clash"),
}
# The page keeps no label, default or advice of its own.
_KNOWN = {
    "label": label,
    "promises": PROMISES,
    "levels": LEVEL_NAMES,
    "messages": {name: worded(message) for name, message in _MESSAGES.items()},
    "longest_walk_min": LONGEST_WALK_IN_MINUTES,
    "roles": _ROLES | {"request": False},
    "conventions": {"freezing": FREEZING, "dayStarts": SERVICE_DAY_STARTS_S},
    "defaults": asdict(Sources())
    | asdict(Request((), (), Options(Model.JOURNEYS)))
    | asdict(Options(Model.JOURNEYS))
    | asdict(Limits())
    | {"late_running": USUAL_LEVEL},
}


@blueprint.route("/")
def page() -> Response:
    html = render_template("page.html", **_KNOWN)
    return Response(html, headers={"Content-Security-Policy": _PAGE_POLICY})


@blueprint.route("/page/frame")
def frame() -> Response:
    """An empty sandbox under the report's own policy, which the page fills with a report.

    A frame cannot send the key to fetch a report itself, and one made from a blob would inherit
    the page's policy, which forbids the report's inline styles.
    """
    html = f"<!doctype html><title>Report</title><script>{_FRAME_SCRIPT}</script>"
    return Response(html, headers={"Content-Security-Policy": _FRAME_POLICY})


@blueprint.route("/page/example-feed.zip")
def example_feed() -> Response:
    """The files are links to those in examples/feed, which a wheel turns into copies."""
    with ZipFile(packed := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for file in sorted((files("service.page") / "example_feed").iterdir(), key=str):
            archive.writestr(file.name, file.read_bytes())
    return Response(packed.getvalue(), mimetype="application/zip")
