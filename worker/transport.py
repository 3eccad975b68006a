"""Kombu's Redis transport, on the store's connections and with one key: the list of tickets."""

from typing import Any

from kombu.transport import redis, virtual
from kombu.utils.json import dumps

from worker.connection import Operations, connection_options


class Channel(redis.Channel):
    # Kombu would keep unacknowledged messages and bindings under keys that every Celery app in the
    # database shares. Tickets need neither: the reapers make up for any that are lost.
    ack_emulation = False
    supports_fanout = False
    get_table = virtual.Channel.get_table
    priority_steps = (0,)

    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        """Kombu reads a URL in its own way, so it is not given one."""
        options = connection_options(self.connection.client.transport_options["redis_url"])
        self.connection_class = options["connection_class"]
        watched = super()._connparams(asynchronous)["connection_class"]
        return options | {"connection_class": watched}

    def _put(self, queue: str, message: Any, **_: Any) -> None:
        """Through the store's script, which follows a failover and writes to a full Redis."""
        with self.conn_or_acquire() as client:
            Operations(client)("ticket", dumps(message))

    def _size(self, queue: str) -> int:
        """Kombu asks within a transaction, which a full Redis refuses."""
        with self.conn_or_acquire() as client:
            return int(client.llen(queue))


class Transport(redis.Transport):
    Channel = Channel
