"""How gunicorn runs the API."""

import logging
from typing import Any

from lastlink.logs import JsonLines
from lastlink.settings import read_settings

wsgi_app = "lastlink.wsgi:app"
preload_app = True
workers = read_settings().api.api_processes
# Threads, so that polls are answered while a large body trickles in.
worker_class = "gthread"
threads = 16
timeout = 120
graceful_timeout = 3
loglevel = "warning"
control_socket_disable = True


def on_starting(_: Any) -> None:
    for handler in logging.getLogger("gunicorn.error").handlers:
        handler.setFormatter(JsonLines())
