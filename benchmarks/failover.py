"""A primary and its replica on loopback, behind one name."""

import signal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.stack import PASSWORD, RedisServer, Stack, wait_for


class ReplicatedRedis:
    """`url` links to the primary's socket. Like a name in DNS, it moves only new connections."""

    def __init__(self, stack: Stack) -> None:
        # A socket's path must be short.
        self._sockets = Path(stack.enter_context(TemporaryDirectory()))
        self._names = ["one", "other"]
        self.primary, self.replica = (
            stack.redis(unixsocket=self._sockets / name, masterauth=PASSWORD)
            for name in self._names
        )
        self.url = f"unix://:{PASSWORD}@{self._sockets}/primary"
        self._point_name()
        self.follow()

    def follow(self) -> None:
        """Make the replica follow, as it forgets to at a restart, and wait until it does."""
        self.replica.store.redis.replicaof("127.0.0.1", self.primary.port)
        wait_for(lambda: _replication(self.primary).get("slave0", {}).get("state") == "online")
        wait_for(lambda: _replication(self.replica)["master_link_status"] == "up")
        # After a full copy the replica writes its log anew, and until then a kill would lose it.
        wait_for(lambda: not _is_rewriting(self.replica))

    def fail_over(self) -> None:
        """Redis's own, planned failover: the old primary stays up, read-only, with its clients."""
        self.follow()
        self.primary.store.redis.execute_command("FAILOVER")
        wait_for(lambda: _replication(self.primary)["master_failover_state"] == "no-failover")
        assert _replication(self.replica)["role"] == "master"
        self._swap()

    def replace_silent_primary(self) -> None:
        """As when its machine vanishes: its connections stay open, and nothing answers on them."""
        self.primary.signal_all(signal.SIGSTOP)
        self.replica.store.redis.replicaof("NO", "ONE")
        self._swap()

    def _swap(self) -> None:
        self.primary, self.replica = self.replica, self.primary
        self._names.reverse()
        self._point_name()

    def _point_name(self) -> None:
        (link := self._sockets / "next").symlink_to(self._names[0])
        link.replace(self._sockets / "primary")


def _replication(server: RedisServer) -> Any:
    return server.store.redis.info("replication")


def _is_rewriting(server: RedisServer) -> bool:
    figures: Any = server.store.redis.info("persistence")
    return bool(figures["aof_rewrite_in_progress"] or figures["aof_rewrite_scheduled"])
