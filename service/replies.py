"""Small replies: gzip for a caller who takes it, and a 304 for one who has the reply already."""

from hashlib import sha256

from flask import Response, g, request
from werkzeug.exceptions import HTTPException

from service.crowds import hold_bytes
from service.packed import Packed

JSON = "application/json"

_WORTH_PACKING_BYTES = 1_024


def packed_reply(
    content: Packed, media_type: str, headers: dict[str, str] | None = None
) -> Response:
    """However slowly it is read, only its packed form is held."""
    hold_bytes(len(content.deflated), "replies")
    reply = Response(content.chunks(), headers=headers, mimetype=media_type)
    reply.content_length = content.size
    if _takes_gzip(reply):
        _set_gzipped(reply, content)
    return reply


def attachment(name: str, content: Packed, media_type: str = "text/csv") -> Response:
    disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
    return packed_reply(content, media_type, disposition)


def unless_unchanged(*sources: Packed, made_by: str = "") -> None:
    """Tags the reply by what it is made from, and answers 304 before the work of making it."""
    marks = [(each.size, each.crc) for each in sources]
    g.etag = _tag(repr((marks, made_by, request.query_string)).encode())
    if request.if_none_match.contains_weak(g.etag):
        raise HTTPException(response=Response(status=304))


def make_small(reply: Response) -> Response:
    """For every reply. Tags are weak, since the gzip and the plain form share one."""
    is_in_memory = not reply.is_streamed and not reply.content_encoding
    is_a_read = request.method in ("GET", "HEAD") and reply.status_code in (200, 304)
    if is_a_read and (tag := g.get("etag") or (is_in_memory and _tag(reply.get_data()))):
        reply.set_etag(tag, weak=True)
        if request.if_none_match.contains_weak(tag):
            reply.status_code = 304
    reply.vary.add("Accept-Encoding")
    if is_in_memory and reply.status_code != 304 and _takes_gzip(reply):
        _set_gzipped(reply, Packed.of([reply.get_data()]))
    return reply


def _takes_gzip(reply: Response) -> bool:
    media_type = reply.mimetype or ""
    is_text = media_type.startswith("text/") or media_type.endswith("json")
    is_large = (reply.content_length or 0) >= _WORTH_PACKING_BYTES
    return is_text and is_large and request.accept_encodings["gzip"] > 0


def _set_gzipped(reply: Response, content: Packed) -> None:
    reply.set_data(content.gzipped())
    reply.content_encoding = "gzip"


def _tag(content: bytes) -> str:
    return sha256(content).hexdigest()[:32]
