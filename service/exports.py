"""/v1/jobs/{id}/gtfs: a job's plan, written into the feed that it came from."""

import json
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import Any

from flask import Response, send_file

from formats.gtfs.export.write import export_feed
from formats.importing.inputs import INPUTS, Input
from formats.results.parts import open_result
from schemas.message_schema import worded
from schemas.messages import Message
from schemas.sentences import Level
from service.backend import backend
from service.crowds import Work, heavy_work
from service.routes import ABOUT_A_BODY, ApiRoutes
from service.stored import stored
from service.uploads import form_body, uploaded

routes = ApiRoutes("exports", __name__, url_prefix="/v1/jobs", description="Plans, as feeds.")

_PARTS = {
    "gtfs": Input("The feed that the request came from."),
    "encoding": INPUTS["encoding"],
    "words": Input("Give any text to get each note as an object: code, level, words.", parse=str),
}
_NOTES = "Lastlink-Notes"
_HEADERS = {_NOTES: "What was written, as a JSON list of sentences."}
_FORM = form_body(_PARTS, required=["gtfs"])
# By default nginx refuses a reply whose headers pass 4 kB.
_LONGEST_HEADER_BYTES = 2_500
_SHORTEST_NOTE = 100


@routes.serves(
    "POST /<job_id>/gtfs",
    "application/zip",
    (*ABOUT_A_BODY, 404, 409),
    headers=_HEADERS,
    requestBody=_FORM,
)
def export_gtfs(job_id: str) -> Response:
    """The feed with the plan in it, on the nights that run the imported timetable."""
    plan = stored("result", job_id)
    with uploaded(_PARTS) as form, ExitStack() as unless_sent:
        feed, written = form.file("gtfs"), unless_sent.enter_context(TemporaryFile())
        encoding = form.encoding()
        with heavy_work(Work.UPLOAD, form.size(plan.size)):
            result = open_result(plan.whole())
            notes = export_feed(result, feed, written, backend().caps, encoding)
        size = written.tell()
        written.seek(0)
        reply = send_file(written, "application/zip", as_attachment=True, download_name="gtfs.zip")
        unless_sent.pop_all()
    reply.content_length = size
    header = _as_header([*form.notes, *notes], any(form.texts["words"]))
    reply.headers.update({"Cache-Control": "no-store", _NOTES: header})
    return reply


def _as_header(notes: list[Message], in_words: bool) -> str:
    """JSON spells everything in ASCII, and has no line breaks."""

    def shown(note: Message) -> Any:
        brief = {key: worded(note)[key] for key in ("code", "level", "words")}
        return brief if in_words else str(note)

    # What does not fit is cut from the end.
    notes.sort(key=lambda note: note.level is not Level.WARNING)
    while len(header := json.dumps([*map(shown, notes)])) > _LONGEST_HEADER_BYTES:
        last = notes.pop()
        if len(text := last.for_planner() if in_words else str(last)) > _SHORTEST_NOTE:
            code = "stored_warning" if last.level is Level.WARNING else "stored_note"
            notes.append(Message(code, text=f"{text[: len(text) // 2]}…"))
    return header
