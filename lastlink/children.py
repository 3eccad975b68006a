"""The processes that `serve` starts, watches and stops."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from math import inf
from pathlib import Path

from schemas.messages import Message
from solver.native.orphans import die_with_parent
from worker.events import log_event

_SHORT_LIFE_S = 30
_MOST_SHORT_LIVES = 4
_STOP_S = 10
_PACE_S = 2


class ChildFailedError(Exception):
    pass


@dataclass
class Child:
    name: str
    command: Sequence[str]
    environment: dict[str, str] = field(default_factory=dict)
    inherited: Sequence[int] = ()
    """File descriptors that it keeps open."""
    log: Path | None = None
    excused: Callable[[], bool] = lambda: False
    """Asked when it has died: whether that had a cause which may pass."""
    _process: subprocess.Popen[bytes] | None = None
    _started: float = 0.0
    _short_lives: int = 0
    _restart_at: float = inf

    def start(self) -> None:
        self._started, self._restart_at = time.monotonic(), inf
        self._process = subprocess.Popen(
            self.command,
            env=os.environ | self.environment,
            pass_fds=self.inherited,
            stdin=subprocess.DEVNULL,
            cwd=_working_folder(),
            # Ctrl-C must not reach Valkey before the worker has handed its jobs back.
            process_group=0,
            preexec_fn=partial(die_with_parent, signal.SIGTERM),
        )
        log_event("child.started", child=self.name, child_pid=self._process.pid)

    def keep_alive(self) -> None:
        """Restart it if it has died, unless it keeps failing of its own accord."""
        if time.monotonic() > self._restart_at:
            self.start()
        if self._process is None or (status := self._process.poll()) is None:
            return
        log_event("child.died", logging.WARNING, child=self.name, status=status)
        self.wait()
        if self.excused():
            self._restart_at = self._started + _PACE_S
            return
        was_killed = status in (0, -signal.SIGKILL, -signal.SIGTERM)
        was_short = time.monotonic() - self._started < _SHORT_LIFE_S
        self._short_lives = self._short_lives + 1 if was_short and not was_killed else 0
        if self._short_lives >= _MOST_SHORT_LIVES:
            raise ChildFailedError(
                Message("keeps_exiting", child=self.name, status=status, log=self.log)
            )
        self.start()

    def terminate(self) -> None:
        if self._process is not None:
            self._process.terminate()

    def wait(self) -> None:
        """Give it time to end, then kill whatever is left of its group."""
        if self._process is None:
            return
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_STOP_S)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._process = None


def _working_folder() -> Path:
    """Ours, so that relative paths in the settings hold, unless it is gone or closed to us."""
    with suppress(OSError):
        if os.access(Path.cwd(), os.X_OK):
            return Path.cwd()
    return Path("/")
