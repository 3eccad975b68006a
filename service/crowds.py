"""How much large work one API process takes on. What does not fit is told to retry."""

import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from enum import Enum, auto
from itertools import product
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import request
from werkzeug.wsgi import ClosingIterator

from formats.sheets.stopping import Stopped, stopping_when
from service.callers import caller_has_gone
from service.memory import give_back
from service.problems import refusal
from service.settings import ApiSettings

MOST_UPLOADS = 200

_SMALL_BYTES = 2**16
_LARGE_BYTES = 2**20
_ROOM_BYTES = 2**29
_RETRY_S = 5


class Work(Enum):
    """No kind waits for another, so files never hold up a submit."""

    REQUEST = auto()
    UPLOAD = auto()
    DOWNLOAD = auto()


class _Allowance:
    """An amount that threads share. One who is alone may take more than all of it."""

    def __init__(self) -> None:
        self._taken = 0
        self._lock = threading.Lock()

    @contextmanager
    def taking(self, amount: int, most: int, code: str, **facts: Any) -> Iterator[None]:
        with self._lock:
            if self._taken and self._taken + amount > most:
                raise refusal(503, code, _RETRY_S, **facts)
            self._taken += amount
        try:
            yield
        finally:
            with self._lock:
                self._taken -= amount


class Crowds:
    """Wraps the application, so that what a call holds is given back once its reply is sent."""

    def __init__(self, app: WSGIApplication, settings: ApiSettings) -> None:
        self._app, self.settings = app, settings
        self.uploads = _Allowance()
        self.bytes: defaultdict[str, _Allowance] = defaultdict(_Allowance)
        self.lines = {
            each: (_Allowance(), threading.Lock()) for each in product(Work, (False, True))
        }

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with ExitStack() as held:
            environ["lastlink.crowds"] = self, held
            reply = self._app(environ, start_response)
            return ClosingIterator(reply, held.pop_all().close)


@contextmanager
def heavy_work(kind: Work, size: int | None = None) -> Iterator[None]:
    """Wait for a turn at work on `size` bytes, or on an unknown number. Never nest it.

    Documents swell tenfold in memory, and each thread that computes slows the polls, so they take
    turns. Each kind has a line for up to a megabyte, and another for more.
    """
    # A small file can still describe a large network.
    if size is not None and size <= _SMALL_BYTES and kind is not Work.UPLOAD:
        yield
        return
    with _turn(kind, is_large=size is None or size > _LARGE_BYTES), stopping_when(caller_has_gone):
        try:
            yield
        except Stopped:
            raise refusal(408, "caller_gone") from None


@contextmanager
def _turn(kind: Work, is_large: bool) -> Iterator[None]:
    crowds, held = _of_this_call()
    line, turn = crowds.lines[kind, is_large]
    most, most_s = crowds.settings.max_waiting_calls, crowds.settings.max_wait_s
    with line.taking(1, most + 1, "too_many_waiting", limit=most):
        must_wait = turn.locked()
        if not turn.acquire(timeout=min(most_s, threading.TIMEOUT_MAX)):
            raise refusal(503, "waited_too_long", _RETRY_S, limit=most_s)
        try:
            if must_wait and caller_has_gone():
                raise refusal(408, "caller_gone")
            if is_large:
                held.callback(give_back)
            yield
        finally:
            turn.release()


def hold_upload() -> None:
    """Each sender keeps a thread, however slow it is, and some must be left for the polls."""
    crowds, held = _of_this_call()
    held.enter_context(crowds.uploads.taking(1, MOST_UPLOADS, "too_many_uploads"))


def hold_bytes(count: int, kind: str, largest: int = 0) -> None:
    """Count documents of one kind until the reply is sent. A few of the `largest` always fit."""
    crowds, held = _of_this_call()
    most = max(_ROOM_BYTES, 8 * largest)
    held.enter_context(crowds.bytes[kind].taking(count, most, "too_much_data"))


def _of_this_call() -> tuple[Crowds, ExitStack]:
    found: tuple[Crowds, ExitStack] = request.environ["lastlink.crowds"]
    return found
