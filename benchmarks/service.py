"""The service on loopback: scaling out, status polls, listing, crowds and memory.

Two services that are compared take turns, so that a slow spell of the machine falls on both.
"""

import gc
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import click

from benchmarks.crowd import measure_crowds, measure_long_upload, measure_waiters
from benchmarks.downloads import finished_city, measure_downloads
from benchmarks.metro import metro
from benchmarks.runs import print_table
from benchmarks.stack import Server, Stack, wait_for
from solver.warm import compile_all
from worker.settings import QueueSettings
from worker.store import Store

BATCH = 6
ROUNDS = 6
POLLS_PER_S = 500
POLLING_S = 10
CLIENTS = 10
STORED = (100, 10_000)


def scaling(stack: Stack) -> None:
    redis, services = stack.redis(), []
    for workers in (1, 2):
        url = redis.database(workers)
        api = stack.serve(slots=0, redis_url=url)
        for _ in range(workers):
            stack.worker(redis_url=url)
        api.await_workers(workers)
        services.append((api, Store(QueueSettings(url))))
    turns = [[_batch(*each) for each in services] for _ in range(ROUNDS)]
    one, two = map(sum, zip(*turns, strict=True))
    speed_ups = [alone / together for alone, together in turns]
    print_table(
        f"{ROUNDS} batches of {BATCH} equal jobs",
        ["one worker (s)", "two workers (s)", "speed-up", "worst batch", "best batch"],
        [[f"{each:.2f}" for each in (one, two, one / two, min(speed_ups), max(speed_ups))]],
    )


def _batch(api: Server, store: Store) -> float:
    options = {"model": "scheme", "algorithm": "ga", "threads": 1, "generations": 100}
    request = metro(28, seed=1) | {"options": options | {"time_limit_s": 600}}
    due = store.census().counts.get("succeeded", 0) + BATCH
    started = time.monotonic()
    for _ in range(BATCH):
        api.submit(request)
    wait_for(lambda: store.census().counts.get("succeeded") == due)
    return time.monotonic() - started


def polls(stack: Stack) -> None:
    api, rows, medians = stack.serve(slots=1), [], []
    for transfers, lines in ((100, 4), (10_000, 280)):
        job = api.ended(api.submit(metro(lines, 1, transfers) | {"options": {"time_limit_s": 0.5}}))
        started = time.monotonic() + 0.1
        with ThreadPoolExecutor(CLIENTS) as clients:
            client = partial(_poll, api, f"/v1/jobs/{job['id']}", started)
            waits = [1000 * wait for each in clients.map(client, range(CLIENTS)) for wait in each]
        rate = len(waits) / (time.monotonic() - started)
        medians.append(median(waits))
        figures = rate, medians[-1], quantiles(waits, n=100)[-1], medians[-1] / medians[0]
        rows.append([f"{transfers:,}", *map(format, figures, (".0f", ".1f", ".1f", ".2f"))])
    header = [
        "transfers in the job",
        "polls a second",
        "median (ms)",
        "p99 (ms)",
        "ratio of medians",
    ]
    print_table(f"Status polls for {POLLING_S} s", header, rows)


def _poll(api: Server, path: str, started: float, client: int) -> list[float]:
    """A wait counts from when the poll was due, so a stall is not hidden by polling less."""
    waits = []
    with api.connection() as connection:
        for poll in range(client, POLLS_PER_S * POLLING_S, CLIENTS):
            due = started + poll / POLLS_PER_S
            time.sleep(max(0, due - time.monotonic()))
            _get(connection, path)
            waits.append(time.monotonic() - due)
    return waits


def listing(stack: Stack) -> None:
    redis, request, connections = stack.redis(), metro(2, 1, 4), []
    for database, stored in enumerate(STORED):
        url = redis.database(database)
        api, store = stack.serve(slots=0, redis_url=url), Store(QueueSettings(url))
        for _ in range(stored):
            store.submit(request)
        connections.append(stack.enter_context(api.connection()))
    turns = [[1000 * _get(each, "/v1/jobs") for each in connections] for _ in range(500)]
    medians = [median(waits) for waits in zip(*turns, strict=True)]
    rows = (
        [f"{stored:,}", f"{each:.1f}", f"{each / medians[0]:.2f}"]
        for stored, each in zip(STORED, medians, strict=True)
    )
    print_table("Listing a page of 50", ["stored jobs", "median (ms)", "ratio"], rows)


def _get(connection: HTTPConnection, path: str) -> float:
    started = time.monotonic()
    connection.request("GET", path)
    reply = connection.getresponse()
    body = reply.read()
    if reply.status != 200:
        raise RuntimeError(body)
    return time.monotonic() - started


def crowd(stack: Stack) -> None:
    measure_crowds(stack.serve(slots=0))


def waiters(stack: Stack) -> None:
    measure_waiters(stack.serve(slots=0, api_processes=1))


def upload(stack: Stack) -> None:
    measure_long_upload(stack.serve(slots=0, api_processes=1))


def downloads(stack: Stack) -> None:
    url = stack.redis().url
    job_id = finished_city(stack.serve(slots=1, redis_url=url))
    measure_downloads(stack.serve(slots=0, api_processes=1, redis_url=url), job_id)


_MEASURES = {
    each.__name__: each for each in (scaling, polls, listing, crowd, waiters, upload, downloads)
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(_MEASURES)))
def main(names: tuple[str, ...]) -> None:
    """Take the named measures, or all of them."""
    compile_all()
    # The client's own pauses would count as the service's.
    gc.freeze()
    for name in names or _MEASURES:
        with TemporaryDirectory() as folder, Stack(Path(folder)) as programs:
            _MEASURES[name](programs)


if __name__ == "__main__":
    main()
