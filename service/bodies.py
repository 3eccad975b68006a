"""Reading a call's body: within a cap, unpacked if it is gzip, and never for ever."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from gzip import BadGzipFile, GzipFile
from io import BufferedReader, RawIOBase
from itertools import chain
from typing import IO, Any

from flask import request
from werkzeug.exceptions import BadRequest, RequestTimeout

from schemas.faults import NotJsonError, TooLargeError
from schemas.json_input import decode_json
from schemas.load import load_request
from schemas.request import Request
from schemas.request_schema import RequestSchema
from service.backend import backend
from service.crowds import heavy_work, hold_bytes, hold_upload

REQUEST_BODY = {"required": True, "content": {"application/json": {"schema": RequestSchema}}}

_CHUNK_BYTES = 2**18
_GZIP_MARK = b"\x1f\x8b"


def open_body(cap: str) -> IO[bytes]:
    """The body as a stream to be read once. `cap` names the field of `Caps` that bounds it."""
    return _as_stream(_body(cap))


def read_body() -> bytes:
    return b"".join(_body("max_body_bytes"))


@contextmanager
def opened_request() -> Iterator[tuple[Any, Request]]:
    """The JSON document in the body, whatever its declared type, and the request that it holds.

    The block is a turn at heavy work.
    """
    body, caps = read_body(), backend().caps
    with heavy_work(len(body)):
        try:
            document = decode_json(body, caps)
        except NotJsonError:
            if (coding := request.content_encoding or "gzip").lower() in ("gzip", "identity"):
                raise
            raise NotJsonError("unread_encoding", encoding=coding) from None
        yield document, load_request(document, caps)


def _body(cap: str) -> Iterator[bytes]:
    most = getattr(backend().caps, cap)
    if (request.content_length or 0) > most:
        raise _too_large(cap)
    hold_upload()
    sent = _capped(_received(), cap)
    first = next(sent, b"")
    chunks: Iterator[bytes] = chain([first], sent)
    # The mark decides, not the header: curl sends a .gz file without one, and a gateway that
    # unpacks may leave it in place.
    if first.startswith(_GZIP_MARK):
        chunks = _capped(_unpacked(chunks), cap, unpacked=True)
    for chunk in chunks:
        hold_bytes(len(chunk), cap, most)
        yield chunk


def _received() -> Iterator[bytes]:
    try:
        while chunk := request.stream.read(_CHUNK_BYTES):
            yield chunk
    except TimeoutError:
        limit = f"{backend().settings.stall_s:g} s (LASTLINK_STALL_S)"
        raise RequestTimeout(f"No more of the body came for {limit}.") from None
    except OSError:
        raise BadRequest("The body broke off, or its chunks are malformed.") from None


def _unpacked(chunks: Iterator[bytes]) -> Iterator[bytes]:
    try:
        with GzipFile(fileobj=_as_stream(chunks)) as packed:
            while chunk := packed.read(_CHUNK_BYTES):
                yield chunk
    except (BadGzipFile, EOFError, zlib.error):
        raise BadRequest("The body is gzip, but damaged or cut short.") from None


def _capped(chunks: Iterator[bytes], cap: str, unpacked: bool = False) -> Iterator[bytes]:
    """A chunked or packed body declares no length, so it is counted as it comes."""
    left = getattr(backend().caps, cap)
    for chunk in chunks:
        if (left := left - len(chunk)) < 0:
            raise _too_large(cap, unpacked)
        yield chunk


def _too_large(cap: str, unpacked: bool = False) -> TooLargeError:
    return TooLargeError(backend().caps.refusal(cap, "body_bytes", unpacked=unpacked))


def _as_stream(chunks: Iterator[bytes]) -> IO[bytes]:
    class Chunks(RawIOBase):
        rest = memoryview(b"")

        def readable(self) -> bool:
            return True

        def readinto(self, buffer: Any) -> int:
            rest = self.rest or memoryview(next(chunks, b""))
            count = min(len(buffer), len(rest))
            buffer[:count], self.rest = rest[:count], rest[count:]
            return count

    return BufferedReader(Chunks())
