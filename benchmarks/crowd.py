"""Crowds of large or waiting calls on loopback, and how long other calls take meanwhile."""

import json
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from http.client import HTTPException
from io import BytesIO
from math import inf
from select import select
from statistics import median
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import click
from openpyxl import Workbook

from benchmarks.metro import metro
from benchmarks.runs import print_table
from benchmarks.stack import Server

CALLERS = 60
STALLED = 100
BODY_BYTES = 2_500_000
LONGEST_WAIT_S = 2
WAITERS = 200
WORKBOOK_ROWS = 560_000

_PROBE_EVERY_S = 0.1
_MOST_TRIES = 100
_PROBING_S = 5
_TIMETABLE = "line,direction,station,departure\nRed,east,Mill,23:40\nRed,east,Port,23:50\n"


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


def measure_waiters(api: Server) -> None:
    """Fails if a probe takes over three times its quiet median plus half a second."""
    jobs = [api.submit(metro(2, 1, 4)) for _ in range(WAITERS)]
    probed = "/healthz", f"/v1/jobs/{jobs[0]}"
    quiet = _probed_for_a_while(api, probed)
    with ExitStack() as held:
        callers = [held.enter_context(api.connection()) for _ in jobs]
        for caller, job_id in zip(callers, jobs, strict=True):
            caller.request("GET", f"/v1/jobs/{job_id}?wait=30")
        crowded = _probed_for_a_while(api, probed)
        answered, delays = len(select([each.sock for each in callers], [], [], 0)[0]), []
        for caller, job_id in zip(callers, jobs, strict=True):
            _call(api, "POST", f"/v1/jobs/{job_id}/cancel")
            ended = time.monotonic()
            caller.getresponse().read()
            delays.append(time.monotonic() - ended)
    header = ["call", "quiet median (ms)", "median (ms)", "longest (ms)", "ratio of medians"]
    rows = (
        [
            name,
            *(f"{1000 * s:.1f}" for s in (median(alone), median(beside), max(beside))),
            f"{median(beside) / median(alone):.2f}",
        ]
        for name, alone, beside in zip(("/healthz", "a poll"), quiet, crowded, strict=True)
    )
    print_table(f"Beside {WAITERS - answered} callers who wait", header, rows)
    click.echo(f"\nEach heard of its job's end within {max(delays):.2f} s.")
    if answered or any(max(b) > 3 * median(a) + 0.5 for a, b in zip(quiet, crowded, strict=True)):
        raise click.ClickException("The service did not hold up beside callers who wait.")


def measure_long_upload(api: Server) -> None:
    def timed(path: str, **body: Any) -> tuple[int, float]:
        started = time.monotonic()
        return api.call("POST", path, **body).status_code, time.monotonic() - started

    others = {
        "a submit of 2.5 MB": partial(timed, "/v1/jobs", data=_large_request()),
        "a small import": partial(timed, "/v1/imports", files={"timetable": _TIMETABLE}),
    }
    book, alone = _long_workbook(), {name: call()[1] for name, call in others.items()}
    with ThreadPoolExecutor(1 + len(others)) as threads:
        upload = threads.submit(timed, "/v1/imports", files={"timetable": book})
        time.sleep(0.3)
        beside = {name: threads.submit(call) for name, call in others.items()}
    rows = [["the workbook", str(upload.result()[0]), f"{upload.result()[1]:.2f}", ""]]
    for name, call in beside.items():
        status, took_s = call.result()
        rows.append([name, str(status), f"{took_s:.2f}", f"{took_s / alone[name]:.1f}"])
    header = ["call", "status", "seconds", "ratio to the call alone"]
    print_table(f"While a workbook of {WORKBOOK_ROWS:,} rows is imported", header, rows)


def _long_workbook() -> bytes:
    """The rows go straight into its XML, since openpyxl takes a minute to write them."""
    book = Workbook()
    book.active.append(["line", "direction", "station", "departure"])
    book.save(short := BytesIO())
    cells = "<c><v>1</v></c><c><v>2</v></c><c><v>{}</v></c><c><v>0.95</v></c>"
    rows = "".join(f"<row>{cells.format(nth)}</row>" for nth in range(WORKBOOK_ROWS)).encode()
    with ZipFile(short) as source, ZipFile(long := BytesIO(), "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(
                name, source.read(name).replace(b"</sheetData>", rows + b"</sheetData>")
            )
    return long.getvalue()


def _probed_for_a_while(api: Server, paths: tuple[str, ...]) -> list[list[float]]:
    over = threading.Event()
    with ThreadPoolExecutor(len(paths)) as threads:
        probes = [threads.submit(_probe, api, path, over) for path in paths]
        time.sleep(_PROBING_S)
        over.set()
    return [probe.result() for probe in probes]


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
