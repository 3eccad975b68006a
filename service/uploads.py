"""Multipart forms, spooled to disk, since a whole city's feed is too large to keep in memory."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from os import SEEK_END
from tempfile import SpooledTemporaryFile
from typing import IO, Any, NamedTuple
from zipfile import ZipFile

from flask import request
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.sansio import multipart

from formats.importing.inputs import Input, Sources
from formats.sheets.decoding import checked_encoding
from formats.sheets.source import File
from schemas.faults import BadInputError, Fault, Faults, blamed_on, pointer, suggestion
from schemas.messages import Message, Notes
from service.backend import backend
from service.bodies import GZIP_MARK, body_chunks
from service.problems import refusal
from service.routes import BINARY, TEXT

_MOST_PARTS = 500
_LONGEST_FILE_NAME = 100
_MOST_IN_MEMORY_BYTES = 2**16
_LONGEST_TEXT_BYTES = 2**18
_LONGEST_HEAD_BYTES = 2**20
_LARGEST_SIZED_BYTES = 2**20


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

    def size(self, beside: int = 0) -> int | None:
        """Of the files unpacked, with other bytes `beside` them. None if it is not quickly told."""
        sizes = [_unpacked_size(file) for files in self.files.values() for file in files]
        return None if None in sizes else beside + sum(filter(None, sizes))

    def encoding(self) -> str | None:
        with blamed_on("encoding"):
            named = Sources.of({}, self.texts).encoding
            return named and checked_encoding(named)


def form_body(inputs: Mapping[str, Input], required: Iterable[str] = ()) -> dict[str, Any]:
    """The form in OpenAPI's terms."""
    parts = {}
    for name, about in inputs.items():
        one: dict[str, Any] = BINARY if about.is_file else TEXT
        one = one | {"enum": about.choices} if about.choices else one
        shape = {"type": "array", "items": one} if about.is_file and about.repeats else one
        parts[name] = shape | {"description": about.description}
    schema = {"type": "object", "properties": parts, "required": list(required)}
    return {"required": True, "content": {"multipart/form-data": {"schema": schema}}}


@contextmanager
def uploaded(inputs: Mapping[str, Input]) -> Iterator[Form]:
    """The call's form. Its files are gone when the block ends."""
    with ExitStack() as spooled:
        parts: list[tuple[Any, IO[bytes]]] = []
        for event in _events():
            if isinstance(event, multipart.Field | multipart.File):
                content = spooled.enter_context(SpooledTemporaryFile(_MOST_IN_MEMORY_BYTES))
                parts.append((event, content))
            elif isinstance(event, multipart.Data):
                content.write(event.data)
        yield _sorted(parts, inputs)


def _unpacked_size(file: File) -> int | None:
    with file.opened() as stream:
        mark, size = stream.read(2), stream.seek(0, SEEK_END)
        if mark == GZIP_MARK or size > _LARGEST_SIZED_BYTES:
            return None
        # Whatever is wrong with an archive, its reader will say.
        with suppress(Exception):
            return sum(member.file_size for member in ZipFile(stream).infolist())
    return size


def _events() -> Iterator[multipart.Event]:
    """Werkzeug's own parser would keep a part without a file name in memory, and decode it."""
    caps = backend().caps
    # Whoever raised the limit on bodies for the sake of a large feed keeps that room.
    body = body_chunks(max("max_upload_bytes", "max_body_bytes", key=partial(getattr, caps)))
    if request.mimetype != "multipart/form-data":
        raise refusal(400, "not_a_form")
    try:
        boundary = request.mimetype_params["boundary"].encode("ascii")
        decoder = multipart.MultipartDecoder(boundary, _LONGEST_HEAD_BYTES, max_parts=_MOST_PARTS)
        while not isinstance(event := decoder.next_event(), multipart.Epilogue):
            if isinstance(event, multipart.NeedData):
                decoder.receive_data(next(body, None))
            else:
                yield event
    except (KeyError, ValueError):
        raise refusal(400, "damaged_form") from None
    except RequestEntityTooLarge:
        raise refusal(413, "large_form", most=_MOST_PARTS) from None


def _sorted(parts: list[tuple[Any, IO[bytes]]], inputs: Mapping[str, Input]) -> Form:
    form, faults = Form(defaultdict(list), defaultdict(list), Notes()), Faults()
    if request.args:
        form.notes.add("form_query_ignored", names=list(request.args))
    for head, content in parts:
        written, file_name = head.name or "", getattr(head, "filename", "")[:_LONGEST_FILE_NAME]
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
