"""Giving up on a file part-way, once nobody waits for what is made of it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

_LOOK_EVERY_S = 0.25


class Stopped(BaseException):
    """Not an `Exception`, since readers take any of those for damage to the file."""


class _Watch:
    def __init__(self, must_stop: Callable[[], bool]) -> None:
        self.must_stop, self.due = must_stop, monotonic() + _LOOK_EVERY_S


_watch: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def stopping_when(must_stop: Callable[[], bool]) -> Iterator[None]:
    token = _watch.set(_Watch(must_stop))
    try:
        yield
    finally:
        _watch.reset(token)


def may_stop() -> None:
    """For any loop that a file can make long. It is cheap enough to call for each row."""
    if (watch := _watch.get()) and monotonic() > watch.due:
        watch.due = monotonic() + _LOOK_EVERY_S
        if watch.must_stop():
            raise Stopped
