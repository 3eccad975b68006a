"""One structured log line for each thing that happens."""

import logging
from typing import Any

_log = logging.getLogger("lastlink")


def log_event(event: str, level: int = logging.INFO, *, trace: bool = False, **fields: Any) -> None:
    _log.log(level, event, extra={"fields": fields}, exc_info=trace or None)
