"""Logs as JSON, one line each, on standard error."""

import json
import logging
from datetime import UTC, datetime

from worker.events import request_id


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "pid": record.process,
        }
        if hasattr(record, "fields"):
            line["event"] = str(record.msg)
            line |= {key: value for key, value in record.fields.items() if value is not None}
        else:
            line |= {"event": record.name, "detail": record.getMessage()}
        if call := request_id.get():
            line["request_id"] = call
        if record.exc_info:
            line["trace"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def log_as_json() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("lastlink").setLevel(logging.INFO)
    logging.captureWarnings(True)
