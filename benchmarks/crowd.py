"""A crowd of large calls on loopback, and how long /healthz and polls wait meanwhile."""

import json
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from http.client import HTTPException
from math import inf
from statistics import median

import click

from benchmarks.metro import metro
from benchmarks.runs import print_table
from benchmarks.stack import Server

CALLERS = 60
STALLED = 100
BODY_BYTES = 2_500_000
LONGEST_WAIT_S = 2

_PROBE_EVERY_S = 0.1
_MOST_TRIES = 100


def measure_crowds(api: Server) -> None:
    """Fails if a probe waits too long, or if a caller is neither served nor told to retry."""
    body, rows, faults = _large_request(), [], []
    probed = "/healthz", f"/v1/jobs/{api.submit(metro(2, 1, 4))}"
    for path, stalled in (("/v1/validate", 0), ("/v1/jobs", STALLED)):
        started = time.monotonic()
        answers, waits = _crowd(api, path, body, stalled, probed)
        rows.append(
            [path, str(stalled), f"{time.monotonic() - started:.0f}"]
            + [str(answers[each]) for each in ("served", "told to retry", "neither")]
            + [f"{median(each):.3f}, {max(each):.2f}" for each in waits]
        )
        if answers["served"] < CALLERS or max(map(max, waits)) > LONGEST_WAIT_S:
            faults.append(path)
    header = ["to", "stalled uploads", "seconds", "served", "told to retry", "neither"]
    header += [f"{each}: median, longest (s)" for each in ("/healthz", "a poll")]
    print_table(f"{CALLERS} calls of {len(body) / 1e6:.1f} MB at once", header, rows)
    if faults:
        raise click.ClickException(f"The service did not hold up at {' and '.join(faults)}.")


def _large_request() -> bytes:
    sample = len(json.dumps(metro(100, seed=1)))
    return json.dumps(metro(round(100 * BODY_BYTES / sample), seed=1)).encode()


def _crowd(
    api: Server, path: str, body: bytes, stalled: int, probed: tuple[str, ...]
) -> tuple[Counter[str], list[list[float]]]:
    over = threading.Event()
    with ThreadPoolExecutor(CALLERS + len(probed)) as threads, ExitStack() as held:
        held.callback(over.set)
        for _ in range(stalled):
            sender = held.enter_context(api.connection())
            sender.request("POST", path, body[:1_000], {"Content-Length": str(len(body))})
        probes = [threads.submit(_probe, api, each, over) for each in probed]
        callers = [threads.submit(_call_until_served, api, path, body) for _ in range(CALLERS)]
        answers = Counter(answer for caller in callers for answer in caller.result())
    return answers, [probe.result() for probe in probes]


def _call_until_served(api: Server, path: str, body: bytes) -> list[str]:
    for refusals in range(_MOST_TRIES):
        told = ["told to retry"] * refusals
        try:
            status, retry_after = _call(api, "POST", path, body)
        except (OSError, HTTPException):
            break
        if status in (200, 202):
            return [*told, "served"]
        if status != 503 or retry_after is None:
            break
        time.sleep(int(retry_after))
    return [*told, "neither"]


def _probe(api: Server, path: str, over: threading.Event) -> list[float]:
    """On a new connection each time, as a health check calls. A failure is an endless wait."""
    waits = []
    while not over.wait(_PROBE_EVERY_S):
        started = time.monotonic()
        status, _ = _call(api, "GET", path)
        waits.append(time.monotonic() - started if status == 200 else inf)
    return waits


def _call(api: Server, method: str, path: str, body: bytes | None = None) -> tuple[int, str | None]:
    with api.connection() as connection:
        connection.request(method, path, body)
        reply = connection.getresponse()
        reply.read()
        return reply.status, reply.getheader("Retry-After")
