"""Multipart forms, spooled to disk, since a whole city's feed is too large to keep in memory."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import IO, Any, NamedTuple

from flask import request
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge
from werkzeug.sansio import multipart

from formats.importing.inputs import Input
from formats.sheets.source import File
from schemas.faults import BadInputError, Fault, Faults, pointer, suggestion
from schemas.messages import Message, Notes
from service.backend import backend
from service.bodies import open_body
from service.replies import TEXT

ABOUT_AN_UPLOAD = (400, 401, 403, 408, 413, 422, 503)

_MOST_PARTS = 500
_LONGEST_FILE_NAME = 100
_CHUNK_BYTES = 2**16
_LONGEST_TEXT_BYTES = 2**18
_LONGEST_HEAD_BYTES = 2**20


class Form(NamedTuple):
    """By the name of the part. Those left empty, as a browser's form sends them, are absent."""

    files: dict[str, list[File]]
    texts: dict[str, list[str]]
    notes: Notes
    """What the caller should know about the call itself."""

    def file(self, name: str) -> File:
        """A part that must be given once."""
        if len(found := self.files.get(name, [])) != 1:
            message = Message("part_not_once", part=name, count=len(found))
            raise BadInputError([Fault(message, pointer(name), name)])
        return found[0]


class _SpooledPart(NamedTuple):
    name: str
    file_name: str
    content: IO[bytes]


def form_body(inputs: Mapping[str, Input], required: Iterable[str] = ()) -> dict[str, Any]:
    """The form in OpenAPI's terms."""
    parts = {}
    for name, about in inputs.items():
        one: dict[str, Any] = TEXT | ({"format": "binary"} if about.is_file else {})
        one |= {"enum": about.choices} if about.choices else {}
        shape = {"type": "array", "items": one} if about.is_file and about.repeats else one
        parts[name] = shape | {"description": about.description}
    schema = {"type": "object", "properties": parts, "required": list(required)}
    return {"required": True, "content": {"multipart/form-data": {"schema": schema}}}


@contextmanager
def uploaded(inputs: Mapping[str, Input]) -> Iterator[Form]:
    """The call's form. Its files are gone when the block ends."""
    with ExitStack() as spooled:
        yield _sorted(_parts(spooled), inputs)


def _parts(spooled: ExitStack) -> list[_SpooledPart]:
    parts: list[_SpooledPart] = []
    for event in _events():
        if isinstance(event, multipart.Field | multipart.File):
            file_name = event.filename if isinstance(event, multipart.File) else ""
            content = spooled.enter_context(SpooledTemporaryFile(_CHUNK_BYTES))  # noqa: SIM115
            parts.append(_SpooledPart(event.name or "", file_name[:_LONGEST_FILE_NAME], content))
        elif isinstance(event, multipart.Data):
            parts[-1].content.write(event.data)
    return parts


def _events() -> Iterator[multipart.Event]:
    """Werkzeug's own parser would keep a part without a file name in memory, and decode it."""
    caps = backend().caps
    # Whoever raised the limit on bodies for the sake of a large feed keeps that room.
    body = open_body(max("max_upload_bytes", "max_body_bytes", key=partial(getattr, caps)))
    if request.mimetype != "multipart/form-data":
        raise BadRequest("Send the files as multipart/form-data.")
    try:
        boundary = request.mimetype_params["boundary"].encode("ascii")
        decoder = multipart.MultipartDecoder(boundary, _LONGEST_HEAD_BYTES, max_parts=_MOST_PARTS)
        while not isinstance(event := decoder.next_event(), multipart.Epilogue):
            if isinstance(event, multipart.NeedData):
                decoder.receive_data(body.read(_CHUNK_BYTES) or None)
            else:
                yield event
    except (KeyError, ValueError):
        raise BadRequest("The multipart form is malformed or cut short.") from None
    except RequestEntityTooLarge:
        problem = f"The form has over {_MOST_PARTS} parts, or over a megabyte outside them."
        raise RequestEntityTooLarge(problem) from None


def _sorted(parts: list[_SpooledPart], inputs: Mapping[str, Input]) -> Form:
    form, faults = Form(defaultdict(list), defaultdict(list), Notes()), Faults()
    if request.args:
        form.notes.add("form_query_ignored", names=list(request.args))
    for written, file_name, content in parts:
        name, size = written.replace("-", "_"), content.tell()
        content.seek(0)
        if name not in inputs:
            advice = suggestion(name, inputs)
            faults.add(pointer(written), "unknown_part", part=written, advice=advice)
        elif inputs[name].is_file:
            if size or file_name:
                form.files[name].append(File(file_name or name, content))
        elif size > _LONGEST_TEXT_BYTES:
            faults.add(pointer(written), "long_part", most=_LONGEST_TEXT_BYTES)
        else:
            form.texts[name].append(content.read().decode(errors="replace"))
    faults.raise_any()
    return form
