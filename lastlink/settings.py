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
from schemas.sentences import quote
from service.settings import PATH_PREFIX, ApiSettings
from worker.events import log_event
from worker.settings import QueueSettings


@dataclass(frozen=True, slots=True)
class Settings:
    caps: Caps
    queue: QueueSettings
    api: ApiSettings


_PREFIX = "LASTLINK_"
_PARTS = (Caps, QueueSettings, ApiSettings)
# docker-compose.yml reads this one, from the same shell.
_OF_COMPOSE = "PORT"


def read_settings(environment: Mapping[str, str] = os.environ) -> Settings:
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
    return Settings(*parts)


def warn_of_unknown_settings() -> None:
    known = [field.name.upper() for part in _PARTS for field in fields(part)]
    for variable in sorted(os.environ):
        name = variable.removeprefix(_PREFIX)
        if name != variable and name not in (*known, _OF_COMPOSE):
            detail = f"{variable} is not a setting, and is ignored.{suggestion(name, known)}"
            log_event("setting.unknown", logging.WARNING, detail=detail)


def _positive(variable: str, text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = 0
    if not 0 < number < 1e12:
        raise BadInputError(f"{variable} must be a number above 0, not {quote(text)}.")
    return number


def _whole(variable: str, text: str) -> int:
    number = _positive(variable, text)
    if not number.is_integer():
        raise BadInputError(f"{variable} must be a whole number, not {quote(text)}.")
    return int(number)


def _keys(variable: str, text: str) -> tuple[str, ...]:
    keys = tuple(filter(None, (key.strip() for key in text.split(","))))
    if not keys or not all(key.isascii() and key.isprintable() for key in keys):
        raise BadInputError(f"{variable} must be keys of printable ASCII, with commas between.")
    return keys


def _networks(variable: str, text: str) -> tuple[IPv4Network | IPv6Network, ...]:
    written = ["0.0.0.0/0", "::/0"] if text == "*" else text.replace(",", " ").split()
    try:
        return tuple(ip_network(each, strict=False) for each in written)
    except ValueError:
        raise BadInputError(
            f"{variable} must be addresses or networks such as 10.0.0.0/8, with commas between, "
            f"or *; not {quote(text)}."
        ) from None


def _path_prefix(variable: str, text: str) -> str:
    if not PATH_PREFIX.fullmatch(text):
        raise BadInputError(f"{variable} must be a path such as /lastlink, not {quote(text)}.")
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
        raise BadInputError(
            f"{variable} must look like redis://:PASSWORD@HOST:6379/0, rediss://… or unix:///PATH, "
            "with any special characters in the password percent-encoded."
        )
    for option in ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile"):
        if (file := pool.connection_kwargs.get(option)) and not os.access(file, os.R_OK):
            raise BadInputError(f"{option} in {variable} is {quote(file)}, which cannot be read.")
    return text


_READERS: dict[str, Callable[[str, str], Any]] = {
    "api_keys": _keys,
    "trusted_proxies": _networks,
    "path_prefix": _path_prefix,
    "redis_url": _redis_url,
    "redis_dir": lambda _, text: Path(text),
}
