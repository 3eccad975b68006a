"""How gunicorn runs the API."""

import logging
import os
import resource
from contextlib import suppress
from typing import Any

from lastlink.logs import JsonLines
from lastlink.settings import read_settings

_settings = read_settings().api

wsgi_app = "lastlink.wsgi:app"
preload_app = True
workers = _settings.api_processes
worker_class = "lastlink.gunicorn_worker.Worker"
# A thread that waits costs little, and starts only when needed. service/crowds.py bounds how many
# can be held by uploads and heavy work, so that a poll always finds one.
threads = 500 + _settings.max_job_waiters
worker_connections = threads + 500
keepalive = _settings.keep_alive_s
timeout = 120
graceful_timeout = 3
loglevel = "warning"
control_socket_disable = True
# The workers' heartbeat files. /tmp may be read-only, or on the disk that fills.
worker_tmp_dir = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None


def on_starting(_: Any) -> None:
    for handler in logging.getLogger("gunicorn.error").handlers:
        handler.setFormatter(JsonLines())
    # Each call may also hold a connection to Redis, and a spooled upload.
    _allow_open_files(4 * worker_connections)


def _allow_open_files(wanted: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < wanted:
        with suppress(ValueError, OSError):
            most = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))
