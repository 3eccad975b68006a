"""The sandbox's other side: reads tasks from standard input, a socket, and answers on it."""

import resource
import sys
import time
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection

from solver.native.orphans import die_with_parent
from solver.native.tasks import Compilation, CostNetwork, LinearProgram

_MOST_MEMORY_BYTES = 2 * 2**30
_OVERRUN_S = 30
_DONE_BY = {
    LinearProgram: "solver.native.highs",
    CostNetwork: "solver.native.toulbar",
    Compilation: "solver.jit.compiler",
}


def main() -> None:
    die_with_parent()
    _limit(resource.RLIMIT_CORE, 0)
    _limit(resource.RLIMIT_AS, _MOST_MEMORY_BYTES)
    pipe = Connection(sys.stdin.fileno())
    while True:
        task, seconds = pipe.recv()
        # Where a parent's death sends no signal, this is what ends an orphan.
        _limit(resource.RLIMIT_CPU, int(time.process_time() + seconds) + _OVERRUN_S)
        try:
            pipe.send(import_module(_DONE_BY[type(task)]).solve(task, seconds, pipe.send))
            pipe.send(None)
        except Exception as error:
            pipe.send(f"{type(error).__name__}: {error}")


def _limit(kind: int, most: int) -> None:
    with suppress(ValueError, OSError):
        resource.setrlimit(kind, (most, resource.getrlimit(kind)[1]))


if __name__ == "__main__":
    main()
