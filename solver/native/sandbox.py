"""A child process for a native solver or the compiler, so that none can crash or hold up a job."""

import os
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from solver.native.tasks import Compilation, CostNetwork, LinearProgram

HOST_COMMAND = [sys.executable, "-P", "-m", "solver.native.host"]


class SolverFailedError(Exception):
    pass


class Sandbox:
    """Starts when first used. `close` may come from any thread, and ends a `run` at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._closed = False
        self._host: tuple[subprocess.Popen[bytes], Connection] | None = None

    def start(self) -> Connection:
        with self._lock:
            if self._closed:
                raise SolverFailedError("it was stopped")
            self._host = self._host or _spawn()
            return self._host[1]

    def run(self, task: LinearProgram | CostNetwork | Compilation, seconds: float) -> Iterator[Any]:
        """The solver's findings as it makes them. Read them all before the next `run`."""
        try:
            pipe = self.start()
            pipe.send((task, seconds))
            while (answer := pipe.recv()) is not None:
                if isinstance(answer, str):
                    raise SolverFailedError(answer)
                yield answer
        except (EOFError, OSError) as error:
            raise SolverFailedError("its process died") from error

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._host:
                self._host[0].kill()
                self._host[0].wait()


def _spawn() -> tuple[subprocess.Popen[bytes], Connection]:
    ours, theirs = socket.socketpair()
    search_path = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    settings = {"PYTHONPATH": os.pathsep.join(search_path), "OPENBLAS_NUM_THREADS": "1"}
    with theirs:
        process = subprocess.Popen(
            HOST_COMMAND,
            stdin=theirs.fileno(),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings,
            # Ctrl-C is for the solve, which then ends this process itself.
            start_new_session=True,
        )
    return process, Connection(ours.detach())
