"""gunicorn's threaded worker, made safe from callers who stall."""

import errno
import socket
import time
from contextlib import suppress
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

from lastlink.settings import read_settings

_STALL_S = read_settings().api.stall_s
_LINGER_S = 30
_LINGER_SILENCE_S = 2


class _Impatient(socket.socket):
    """gunicorn reads and writes without a timeout, so a silent caller would keep a thread."""

    def setblocking(self, flag: bool) -> None:
        self.settimeout(_STALL_S if flag else 0)

    def recv(self, size: int, flags: int = 0) -> bytes:
        try:
            return super().recv(size, flags)
        except TimeoutError:
            raise _stalled() from None

    def sendall(self, data: Any, flags: int = 0) -> None:
        """The usual one times the whole reply, and would cut off a slow download."""
        rest = memoryview(data)
        try:
            while rest:
                rest = rest[self.send(rest, flags) :]
        except TimeoutError:
            raise _stalled() from None


def _stalled() -> TimeoutError:
    # With this number gunicorn drops the connection, and logs no trace.
    return TimeoutError(errno.ECONNRESET, "The caller has stalled")


class Worker(ThreadWorker):
    def handle(self, conn: Any) -> Any:
        if not isinstance(conn.sock, _Impatient):
            conn.sock = _Impatient(fileno=conn.sock.detach())
        stays_open = super().handle(conn)
        if not stays_open:
            _linger(conn.sock)
        return stays_open

    def handle_exit(self, *signalled: Any) -> None:
        self.app.wsgi().extensions["lastlink"].waiters.closing = True
        super().handle_exit(*signalled)


def _linger(connection: socket.socket) -> None:
    """Read what the caller still sends, or a reset would destroy the answer that it has yet to see.

    gunicorn does so for 64 kB only, and in its main loop, which a silent caller stops for 2 s.
    """
    deadline = time.monotonic() + _LINGER_S
    with suppress(OSError):
        connection.shutdown(socket.SHUT_WR)
        connection.settimeout(_LINGER_SILENCE_S)
        while connection.recv(2**20) and time.monotonic() < deadline:
            pass
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RD)
