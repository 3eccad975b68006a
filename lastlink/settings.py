"""The LASTLINK_* environment variables."""

import logging
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from schemas.caps import Caps
from schemas.faults import BadInputError, suggestion
from schemas.messages import Message
from service.settings import PATH_PREFIX, ApiSettings
from worker.events import log_event
from worker.settings import QueueSettings


@dataclass(frozen=True, slots=True)
class AllSettings:
    caps: Caps
    queue: QueueSettings
    api: ApiSettings


_PREFIX = "LASTLINK_"
_PARTS = (Caps, QueueSettings, ApiSettings)
# docker-compose.yml reads this one, from the same shell.
_OF_COMPOSE = "PORT"


def read_settings(environment: Mapping[str, str] = os.environ) -> AllSettings:
    """Each field of each part is one variable. One that is unset or empty keeps its default."""
    parts: list[Any] = []
    for part in _PARTS:
        given = {}
        for field in fields(part):
            variable = _PREFIX + field.name.upper()
            if text := environment.get(variable, "").strip():
                read = _READERS.get(field.name, _positive if field.type is float else _whole)
                given[field.name] = read(variable, text)
        parts.append(part(**given))
    return AllSettings(*parts)


def warn_of_unknown_settings() -> None:
    known = [field.name.upper() for part in _PARTS for field in fields(part)]
    for variable in sorted(os.environ):
        name = variable.removeprefix(_PREFIX)
        if name != variable and name not in (*known, _OF_COMPOSE):
            detail = Message("unknown_setting", variable=variable, advice=suggestion(name, known))
            log_event("setting.unknown", logging.WARNING, detail=detail)


def _positive(variable: str, text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = 0
    if not 0 < number < 1e12:
        raise BadInputError("setting_not_positive", variable=variable, text=text)
    return number


def _whole(variable: str, text: str) -> int:
    number = _positive(variable, text)
    if not number.is_integer():
        raise BadInputError("setting_not_whole", variable=variable, text=text)
    return int(number)


def _keys(variable: str, text: str) -> tuple[str, ...]:
    keys = tuple(filter(None, (key.strip() for key in text.split(","))))
    if not keys or not all(key.isascii() and key.isprintable() for key in keys):
        raise BadInputError("bad_api_keys", variable=variable)
    return keys


def _networks(variable: str, text: str) -> tuple[IPv4Network | IPv6Network, ...]:
    written = ["0.0.0.0/0", "::/0"] if text == "*" else text.replace(",", " ").split()
    try:
        return tuple(ip_network(each, strict=False) for each in written)
    except ValueError:
        raise BadInputError("bad_proxies", variable=variable, text=text) from None


def _path_prefix(variable: str, text: str) -> str:
    if not PATH_PREFIX.fullmatch(text):
        raise BadInputError("bad_path_prefix", variable=variable, text=text)
    return text.rstrip("/")


def _redis_url(variable: str, text: str) -> str:
    from redis import RedisError

    from worker.connection import connect

    # The value may hold a password, so the message does not repeat it.
    try:
        pool = connect(text).connection_pool
        # This checks the options, and opens nothing.
        pool.make_connection()
        usable = urlsplit(text).port != 0
    except (ValueError, TypeError, RedisError):
        usable = False
    if not usable:
        raise BadInputError("bad_redis_url", variable=variable)
    for option in ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile"):
        if (file := pool.connection_kwargs.get(option)) and not os.access(file, os.R_OK):
            raise BadInputError(
                "unreadable_certificate", option=option, variable=variable, file=file
            )
    return text


_READERS: dict[str, Callable[[str, str], Any]] = {
    "api_keys": _keys,
    "trusted_proxies": _networks,
    "path_prefix": _path_prefix,
    "redis_url": _redis_url,
    "redis_dir": lambda _, text: Path(text),
}
