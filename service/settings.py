"""How the API meets its callers."""

import re
from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Network

PATH_PREFIX = re.compile(r"(/[\w.~@:+-]+)*/?", re.ASCII)


@dataclass(frozen=True, slots=True)
class ApiSettings:
    """Each field is also a setting: `stall_s` is `LASTLINK_STALL_S`."""

    api_keys: tuple[str, ...] = ()
    api_processes: int = 2
    max_waiting_calls: int = 16
    max_wait_s: float = 15.0
    max_job_waiters: int = 200
    stall_s: float = 60.0
    keep_alive_s: int = 650
    trusted_proxies: tuple[IPv4Network | IPv6Network, ...] = ()
    path_prefix: str = ""
