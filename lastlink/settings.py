"""The LASTLINK_* environment variables."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any
from urllib.parse import urlsplit

from schemas.caps import Caps
from schemas.faults import BadInputError, quote
from service.settings import ApiSettings
from worker.settings import QueueSettings


@dataclass(frozen=True, slots=True)
class Settings:
    caps: Caps
    queue: QueueSettings
    api: ApiSettings


def read_settings(environment: Mapping[str, str] = os.environ) -> Settings:
    """Each field of each part is one variable. One that is unset or empty keeps its default."""
    parts: list[Any] = []
    for part in (Caps, QueueSettings, ApiSettings):
        given = {}
        for field in fields(part):
            variable = f"LASTLINK_{field.name.upper()}"
            if text := environment.get(variable, "").strip():
                given[field.name] = _READERS[type(field.default)](variable, text)
        parts.append(part(**given))
    return Settings(*parts)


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


def _redis_url(variable: str, text: str) -> str:
    from redis import ConnectionPool, RedisError

    # The value may hold a password, so the message does not repeat it.
    try:
        # This checks the options, and opens nothing.
        ConnectionPool.from_url(text).make_connection()
        usable = urlsplit(text).port != 0
    except (ValueError, TypeError, RedisError):
        usable = False
    if not usable:
        raise BadInputError(
            f"{variable} must look like redis://:PASSWORD@HOST:6379/0, rediss://… or unix:///PATH, "
            "with any special characters in the password percent-encoded."
        )
    return text


_READERS: dict[type, Any] = {int: _whole, float: _positive, tuple: _keys, str: _redis_url}
