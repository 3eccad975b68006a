"""One structured log line for each thing that happens."""

import logging
from contextvars import ContextVar
from typing import Any

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
"""For every line that is logged: the call being answered, or the one that queued the job."""

_log = logging.getLogger("lastlink")


def log_event(event: str, level: int = logging.INFO, *, trace: bool = False, **fields: Any) -> None:
    _log.log(level, event, extra={"fields": fields}, exc_info=trace or None)
