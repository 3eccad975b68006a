"""How a Redis URL becomes connections, for the job store and for Celery alike."""

from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any

from redis import Connection, ConnectionPool, ReadOnlyError, Redis
from redis import TimeoutError as RedisTimeoutError
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

_SCRIPT = files("worker").joinpath("store.lua").read_text()
_SLICE_BYTES = 2**18


def connection_options(url: str) -> dict[str, Any]:
    """What the URL says wins over these defaults, as in `Redis.from_url`."""
    defaults = {
        "db": 0,
        "connection_class": Connection,
        "socket_timeout": 2,
        "socket_connect_timeout": 1,
        "retry": Retry(NoBackoff(), 0),
    }
    options: dict[str, Any] = defaults | parse_url(url)  # type: ignore[no-untyped-call]
    return options | {
        "connection_class": _sending_in_slices(options["connection_class"]),
        # Documents are compressed, and every thread of the API may need a connection.
        "decode_responses": False,
        "max_connections": 1_000,
    }


def connect(url: str) -> Redis:
    return Redis(connection_pool=ConnectionPool(**connection_options(url)))


class Operations:
    """Calls the operations of store.lua."""

    def __init__(self, redis: Redis) -> None:
        self._pool, self._script = redis.connection_pool, redis.register_script(_SCRIPT)

    def __call__(self, operation: str, *arguments: str | bytes | int) -> Any:
        try:
            return self._on_the_primary(operation, *arguments)
        except ReadOnlyError:
            # A replica has written nothing, so a second try is safe.
            return self._on_the_primary(operation, *arguments)

    def _on_the_primary(self, *arguments: str | bytes | int) -> Any:
        try:
            return self._script(args=arguments)
        except (ReadOnlyError, RedisTimeoutError):
            # After a failover the name leads to the new primary, but only for new connections.
            self._pool.update_active_connections_for_reconnect()
            self._pool.disconnect(inuse_connections=False)
            raise


@cache
def _sending_in_slices(base: Any) -> Any:
    """Python's timeout covers a whole `sendall`, which a large result on a slow link outlasts."""

    class Sliced(base):
        def send_packed_command(self, command: Iterable[bytes], check_health: bool = True) -> None:
            slices = [
                memoryview(part)[start : start + _SLICE_BYTES]
                for part in command
                for start in range(0, len(part), _SLICE_BYTES)
            ]
            super().send_packed_command(slices, check_health)

    return Sliced
