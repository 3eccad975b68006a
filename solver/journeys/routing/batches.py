"""Sharing slow figures out among threads, in batches small enough to stop between."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

_Batch = TypeVar("_Batch")
_Answer = TypeVar("_Answer")


class OutOfTimeError(Exception):
    pass


class Workers(NamedTuple):
    threads: int
    must_stop: Callable[[], bool]
    """Asked before each batch, on the caller's thread."""

    def check_time(self) -> None:
        if self.must_stop():
            raise OutOfTimeError

    @contextmanager
    def meanwhile(self, work: Callable[[], _Answer]) -> Iterator[Future[_Answer]]:
        """Work that is never cut short. With only one thread, it comes first."""
        with ThreadPoolExecutor(1) as core:
            answer = core.submit(work)
            if self.threads == 1:
                answer.result()
            yield answer

    def map(
        self, work: Callable[[_Batch], _Answer], batches: Iterable[_Batch]
    ) -> Iterator[_Answer]:
        """The answers in order, until `OutOfTimeError`."""
        running: deque[Future[_Answer]] = deque()
        with ThreadPoolExecutor(self.threads) as cores:
            for batch in batches:
                self.check_time()
                running.append(cores.submit(work, batch))
                if len(running) > self.threads:
                    yield running.popleft().result()
            yield from (each.result() for each in running)
