"""Reading a call's body: within a cap, unpacked if it is gzip, and never for ever."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from gzip import BadGzipFile, GzipFile
from io import BufferedReader, RawIOBase
from itertools import chain
from typing import Any

from flask import request

from schemas.faults import NotJsonError, TooLargeError
from schemas.json_input import decode_json
from schemas.load import load_request
from schemas.request import Request
from schemas.request_schema import RequestSchema
from service.backend import backend
from service.crowds import Work, heavy_work, hold_bytes, hold_upload
from service.problems import refusal

REQUEST_BODY = {"required": True, "content": {"application/json": {"schema": RequestSchema}}}
GZIP_MARK = b"\x1f\x8b"

_CHUNK_BYTES = 2**18


@contextmanager
def opened_request() -> Iterator[tuple[Any, Request]]:
    """The JSON document in the body, whatever its declared type, and the request that it holds.

    The block is a turn at heavy work.
    """
    body = whole_body()
    with heavy_work(Work.REQUEST, len(body)):
        document = decoded(body)
        yield document, load_request(document, backend().caps)


def whole_body() -> bytes:
    return b"".join(body_chunks("max_body_bytes"))


def decoded(body: bytes) -> Any:
    try:
        return decode_json(body, backend().caps)
    except NotJsonError:
        if (coding := request.content_encoding or "gzip").lower() in ("gzip", "identity"):
            raise
        raise NotJsonError("unread_encoding", encoding=coding) from None


def body_chunks(cap: str) -> Iterator[bytes]:
    """`cap` names the field of `Caps` that bounds the body."""
    most = getattr(backend().caps, cap)
    if (request.content_length or 0) > most:
        raise _too_large(cap)
    hold_upload()
    sent = _capped(_received(), cap)
    first = next(sent, b"")
    chunks: Iterator[bytes] = chain([first], sent)
    # The mark decides, not the header: curl sends a .gz file without one, and a gateway that
    # unpacks may leave it in place.
    if first.startswith(GZIP_MARK):
        chunks = _capped(_unpacked(chunks), cap, unpacked=True)
    for chunk in chunks:
        hold_bytes(len(chunk), cap, most)
        yield chunk


def _received() -> Iterator[bytes]:
    try:
        while chunk := request.stream.read(_CHUNK_BYTES):
            yield chunk
    except TimeoutError:
        raise refusal(408, "body_stalled", limit=backend().settings.stall_s) from None
    except OSError:
        raise refusal(400, "body_broke_off") from None


def _unpacked(chunks: Iterator[bytes]) -> Iterator[bytes]:
    try:
        with GzipFile(fileobj=BufferedReader(_ChunkStream(chunks))) as packed:
            while chunk := packed.read(_CHUNK_BYTES):
                yield chunk
    except (BadGzipFile, EOFError, zlib.error):
        raise refusal(400, "damaged_gzip") from None


def _capped(chunks: Iterator[bytes], cap: str, unpacked: bool = False) -> Iterator[bytes]:
    """A chunked or packed body declares no length, so it is counted as it comes."""
    left = getattr(backend().caps, cap)
    for chunk in chunks:
        if (left := left - len(chunk)) < 0:
            raise _too_large(cap, unpacked)
        yield chunk


def _too_large(cap: str, unpacked: bool = False) -> TooLargeError:
    return TooLargeError(backend().caps.refusal(cap, "body_bytes", unpacked=unpacked))


class _ChunkStream(RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._chunks, b""))
        count = min(len(buffer), len(rest))
        buffer[:count], self._rest = rest[:count], rest[count:]
        return count
