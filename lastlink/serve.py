"""`lastlink serve`: the API, a worker and a Valkey, kept alive and stopped together."""

import os
import signal
import socket
import sys
import time
from contextlib import ExitStack
from dataclasses import replace
from ipaddress import ip_address
from pathlib import Path

import click

from lastlink.children import Child
from lastlink.embedded import embedded_valkey
from lastlink.settings import AllSettings
from schemas.faults import BadInputError
from worker.redis_server import answers, warn_unless_durable
from worker.store import Store

_PYTHON = (sys.executable, "-P", "-m")
_WATCH_S = 0.05


def serve(settings: AllSettings, host: str, port: int, data_dir: Path, slots: int) -> None:
    signals: list[int] = []
    under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    for each in (signal.SIGINT, signal.SIGTERM, *([] if under_nohup else [signal.SIGHUP])):
        signal.signal(each, lambda number, _: signals.append(number))

    with ExitStack() as stack:
        listener = stack.enter_context(_listen(host, port, bool(settings.api.api_keys)))
        queue, valkey, environment = settings.queue, None, {}
        if not queue.redis_url:
            valkey = stack.enter_context(embedded_valkey(data_dir))
            queue = replace(queue, redis_url=valkey.url)
            environment = {
                "LASTLINK_REDIS_URL": valkey.url,
                "LASTLINK_REDIS_DIR": str(valkey.folder),
            }
            stack.callback(_stop, [valkey.server])
            valkey.server.start()
        store = Store(queue)
        while not answers(store) and valkey and not signals:
            valkey.keep_alive()
            time.sleep(_WATCH_S)
        warn_unless_durable(store.redis)

        clients = _api_and_worker(listener, environment, slots)
        stack.callback(_stop, clients)
        for child in clients:
            child.start()
        _announce(listener, valkey.url if valkey else None, data_dir)
        while not signals:
            if valkey:
                valkey.keep_alive()
            for child in clients:
                child.keep_alive()
            time.sleep(_WATCH_S)


def _listen(host: str, port: int, has_keys: bool) -> socket.socket:
    """Bound here, so that the port is known at once and survives a restart of gunicorn."""
    try:
        found = socket.getaddrinfo(
            host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )
        family, *_, address = min(found, key=lambda each: each[0])
        if not has_keys and not ip_address(address[0]).is_loopback:
            raise BadInputError("keys_needed", address=address[0])
        return socket.create_server(address, family=family, backlog=2_048)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise BadInputError("cannot_listen", host=host, port=port, cause=cause) from None


def _api_and_worker(
    listener: socket.socket, environment: dict[str, str], slots: int
) -> list[Child]:
    port = listener.fileno()
    flags = ["-c", "python:lastlink.gunicorn_config", "-b", f"fd://{port}"]
    gunicorn = [*_PYTHON, "lastlink.api_process", *flags]
    celery = [*_PYTHON, "lastlink", "worker", "--concurrency", str(slots)]
    api = Child("api", gunicorn, environment, [port])
    return [api, Child("worker", celery, environment)] if slots else [api]


def _announce(listener: socket.socket, embedded_url: str | None, data_dir: Path) -> None:
    host, port = listener.getsockname()[:2]
    address = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    click.echo(f"Lastlink is listening on {address}")
    click.echo(f"Open the planner's page at {address}/ or browse the API at {address}/docs")
    if embedded_url:
        click.echo(f"Jobs are kept in {data_dir}. More workers: LASTLINK_REDIS_URL={embedded_url}")


def _stop(children: list[Child]) -> None:
    for child in children:
        child.terminate()
    for child in children:
        child.wait()
