"""The embedded Valkey: on a Unix socket in a folder that only its owner can enter."""

import fcntl
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, NamedTuple
from urllib.parse import quote

from lastlink.children import Child
from lastlink.disk import Disk
from lastlink.valkey_binary import valkey_binary
from schemas.faults import BadInputError
from worker.connection import connect
from worker.redis_server import DURABLE

_LONGEST_SOCKET_PATH = 100
_LOCK_WAIT_S = 3


class Valkey(NamedTuple):
    server: Child
    url: str
    folder: Path
    disk: Disk

    def keep_alive(self) -> None:
        self.disk.tend()
        self.server.keep_alive()


@contextmanager
def embedded_valkey(data_dir: Path) -> Iterator[Valkey]:
    """The server is not yet started."""
    folder = data_dir.absolute() / "valkey"
    with ExitStack() as stack:
        try:
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            folder.mkdir(exist_ok=True)
            folder.chmod(0o700)
            lock = stack.enter_context((folder / "lock").open("a"))
            socket = folder / "socket"
            if len(bytes(socket)) > _LONGEST_SOCKET_PATH:
                socket = Path(stack.enter_context(TemporaryDirectory(prefix="lastlink-")), "socket")
        except OSError as error:
            raise BadInputError("cannot_keep_data", folder=data_dir, cause=error.strerror) from None
        _acquire(lock, data_dir)
        log = folder / "valkey.log"
        options = DURABLE | {"port": 0, "unixsocket": socket, "unixsocketperm": 700, "dir": folder}
        options |= {"save": "", "logfile": log, "loglevel": "warning"}
        arguments = [part for name, value in options.items() for part in (f"--{name}", str(value))]
        # Valkey holds the lock too, so that it lasts for as long as anything can write.
        command = [valkey_binary(), *arguments]
        url = f"unix://{quote(str(socket))}"
        disk = stack.enter_context(closing(Disk(folder, connect(url))))
        server = Child("valkey", command, {}, [lock.fileno()], log, disk.explains_a_death)
        yield Valkey(server, url, folder, disk)


def _acquire(lock: IO[str], data_dir: Path) -> None:
    """Waits a little, since the server of a `serve` that was just killed is still stopping."""
    deadline = time.monotonic() + _LOCK_WAIT_S
    while True:
        try:
            return fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                raise BadInputError("data_dir_in_use", folder=data_dir) from None
            time.sleep(0.1)
