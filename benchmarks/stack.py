"""The real processes on loopback, under the control of a test, a benchmark or the soak."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, Self, TypeVar
from urllib.parse import urlsplit

import psutil
import requests
from redis import RedisError

from lastlink.valkey_binary import valkey_binary
from worker.redis_server import DURABLE
from worker.settings import QueueSettings
from worker.store import Store

_Found = TypeVar("_Found")

FINAL = ("succeeded", "failed", "cancelled")
LASTLINK = (sys.executable, "-m", "lastlink")
PASSWORD = "for-tests-only"
# Long enough to compile the kernels on a busy machine. It guards against hangs; it times nothing.
PATIENCE_S = 120


def wait_for(look: Callable[[], _Found | None], patience_s: float = PATIENCE_S) -> _Found:
    deadline = time.monotonic() + patience_s
    while not (found := look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Gave up waiting after {patience_s} s.")
        time.sleep(0.02)
    return found


def environment(**settings: Any) -> dict[str, str]:
    """This process's, with `settings` in place of its LASTLINK_* variables."""
    clean = {name: text for name, text in os.environ.items() if not name.startswith("LASTLINK_")}
    return clean | {f"LASTLINK_{name.upper()}": str(value) for name, value in settings.items()}


def is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


class Program:
    """A process and its descendants. The log carries on across restarts."""

    def __init__(self, command: Sequence[str], log: Path, **settings: Any) -> None:
        self.command, self.log, self.settings = command, log, settings
        with ExitStack() as unless_started:
            unless_started.callback(lambda: hasattr(self, "process") and self.kill())
            self.start()
            unless_started.pop_all()

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command, env=environment(**self.settings), stdout=log, stderr=log
            )

    def family(self) -> list[psutil.Process]:
        if self.process.poll() is not None:
            return []
        head = psutil.Process(self.process.pid)
        return [head, *head.children(recursive=True)]

    def signal_all(self, number: signal.Signals) -> None:
        for member in self.family():
            with suppress(psutil.NoSuchProcess):
                member.send_signal(number)

    def kill(self) -> None:
        """As a power cut would: nothing gets to react to the death of anything else."""
        self.signal_all(signal.SIGSTOP)
        self.signal_all(signal.SIGKILL)
        self.process.wait()

    def stop(self, by: signal.Signals = signal.SIGTERM) -> int:
        self.process.send_signal(by)
        return self.process.wait(PATIENCE_S)

    def events(self, event: str, **fields: Any) -> list[dict[str, Any]]:
        *whole_lines, _ = self.log.read_text().split("\n")
        logged = [json.loads(line) for line in whole_lines if line.startswith('{"time"')]
        return [line for line in logged if (fields | {"event": event}).items() <= line.items()]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


class RedisServer(Program):
    """Valkey, or the given binary, on a TCP port and with a password. `more` are its options."""

    def __init__(self, folder: Path, binary: str | None = None, **more: Any) -> None:
        self.folder, self.port = folder, free_port()
        self.url = f"redis://:{PASSWORD}@127.0.0.1:{self.port}/0"
        self.store = Store(QueueSettings(self.url))
        options = DURABLE | {"port": self.port, "bind": "127.0.0.1", "requirepass": PASSWORD}
        options |= {"dir": folder, "save": "", "repl-diskless-sync-delay": 0}
        options |= {name.replace("_", "-"): value for name, value in more.items()}
        flags = [part for name, value in options.items() for part in (f"--{name}", str(value))]
        folder.mkdir(exist_ok=True)
        super().__init__([binary or valkey_binary(), *flags], folder / "redis.log")

    def start(self) -> None:
        super().start()
        wait_for(self._answers)

    def _answers(self) -> bool:
        with suppress(RedisError):
            return bool(self.store.redis.ping())
        return False

    def database(self, number: int) -> str:
        return f"{self.url.removesuffix('/0')}/{number}"


class Server(Program):
    """`lastlink serve`, with a client for it."""

    def start(self) -> None:
        earlier = len(self._addresses())
        super().start()
        wait_for(lambda: len(self._addresses()) > earlier or self.process.poll() is not None)
        if self.process.poll() is not None:
            raise RuntimeError(self.log.read_text())
        self.url = self._addresses()[-1]
        self.headers = {}
        if keys := self.settings.get("api_keys"):
            self.headers["Authorization"] = f"Bearer {keys.split(',')[0]}"
        self.call("GET", "/healthz")

    def _addresses(self) -> list[str]:
        return re.findall(
            r"listening on (\S+)\n", self.log.read_text() if self.log.exists() else ""
        )

    def call(self, method: str, path: str, **more: Any) -> requests.Response:
        with requests.Session() as session:
            session.trust_env = False
            session.headers.update(self.headers)
            return session.request(method, self.url + path, timeout=PATIENCE_S, **more)

    def connection(self) -> closing[HTTPConnection]:
        """For timing, where `call` would add too much of its own."""
        return closing(HTTPConnection(urlsplit(self.url).netloc, timeout=PATIENCE_S))

    def submit(self, document: dict[str, Any]) -> str:
        reply = self.call("POST", "/v1/jobs", json=document)
        reply.raise_for_status()
        return str(reply.json()["id"])

    def job(self, job_id: str) -> Any:
        return self.call("GET", f"/v1/jobs/{job_id}").json()

    def result(self, job_id: str) -> Any:
        return self.call("GET", f"/v1/jobs/{job_id}/result").json()

    def job_when(self, job_id: str, holds: Callable[[Any], Any]) -> Any:
        return wait_for(lambda: job if "id" in (job := self.job(job_id)) and holds(job) else None)

    def ended(self, job_id: str) -> Any:
        return self.job_when(job_id, lambda job: job["status"] in FINAL)

    def solving(self, job_id: str, attempt: int = 1) -> Any:
        return self.job_when(job_id, lambda job: job["attempts"] >= attempt and job["progress"])

    def await_workers(self, count: int = 1) -> None:
        wait_for(lambda: self.call("GET", "/readyz").json().get("workers", 0) >= count)

    def api_process(self) -> psutil.Process:
        """For a service that has only one."""
        [process] = psutil.Process(
            self.events("child.started", child="api")[-1]["child_pid"]
        ).children()
        return process

    def metrics(self) -> dict[str, float]:
        lines = self.call("GET", "/metrics").text.splitlines()
        samples = [line.split() for line in lines if not line.startswith("#")]
        return {name.removeprefix("lastlink_"): float(value) for name, value in samples}


class Stack(ExitStack):
    """Starts programs in one folder, and kills whichever are left at the end."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder
        self.programs: list[Program] = []

    def __enter__(self) -> Self:
        self.callback(lambda: [program.kill() for program in reversed(self.programs)])
        return self

    def redis(self, binary: str | None = None, **options: Any) -> RedisServer:
        folder = self.folder / f"redis-{len(self.programs)}"
        self.programs.append(redis := RedisServer(folder, binary, **options))
        return redis

    def serve(self, slots: int, lastlink: Sequence[str] = LASTLINK, **settings: Any) -> Server:
        flags = ["--port", "0", "--workers", str(slots), "--data-dir", str(self.folder / "data")]
        server = Server([*lastlink, "serve", *flags], self._log(), **settings)
        self.programs.append(server)
        return server

    def worker(self, lastlink: Sequence[str] = LASTLINK, **settings: Any) -> Program:
        command = [*lastlink, "worker", "--concurrency", "1"]
        self.programs.append(worker := Program(command, self._log(), **settings))
        return worker

    def events(self, event: str, **fields: Any) -> list[dict[str, Any]]:
        return [line for program in self.programs for line in program.events(event, **fields)]

    def _log(self) -> Path:
        return self.folder / f"{len(self.programs)}.log"
