"""The memory that one API process takes for each call about a very large city."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import click

from benchmarks.evening import evening
from benchmarks.runs import print_table
from benchmarks.stack import FINAL, Server
from service.downloads import DOWNLOADS

LINES = 120
MOST_MB = 400
SHEETS = 150
"""About as many as a URL can name."""

_SAMPLE_EVERY_S = 0.005


def finished_city(api: Server) -> str:
    job_id = api.submit(
        evening(LINES, seed=1) | {"options": {"model": "journeys", "time_limit_s": 30}}
    )
    while api.call("GET", f"/v1/jobs/{job_id}?wait=30").json()["status"] not in FINAL:
        pass
    api.stop()
    return job_id


def measure_downloads(api: Server, job_id: str) -> None:
    """One process makes them all, so what it keeps adds up. Fails if one adds over `MOST_MB`."""
    job, process = f"/v1/jobs/{job_id}", api.api_process()
    idle_mb, rises = process.memory_info().rss / 1e6, []

    def row(name: str, method: str, path: str, **more: Any) -> list[str]:
        started, peak_mb = time.monotonic(), 0
        with ThreadPoolExecutor(1) as caller:
            call = caller.submit(api.call, method, path, **more)
            while not call.done():
                peak_mb = max(peak_mb, process.memory_info().rss / 1e6)
                time.sleep(_SAMPLE_EVERY_S)
        reply, took_s = call.result(), time.monotonic() - started
        reply.raise_for_status()
        rises.append(peak_mb - idle_mb if method == "GET" else 0)
        sizes = len(reply.content) / 1e6, int(reply.headers["Content-Length"]) / 1e6
        time.sleep(0.3)
        memory = peak_mb - idle_mb, process.memory_info().rss / 1e6 - idle_mb
        figures = [f"{each:.1f}" for each in (*sizes, took_s)] + [f"{each:.0f}" for each in memory]
        return [name, *figures]

    def rows() -> Any:
        request = api.call("GET", f"{job}/request").content
        stations = json.loads(request)["demand"][0]["stations"]
        queries = dict.fromkeys(["request", "result", *DOWNLOADS, f"compare/{job_id}"], None)
        queries["sheets"] = {"station": stations[:SHEETS]}
        queries["journey"] = {"from": stations[0], "to": stations[-1]}
        get = partial(row, method="GET")
        yield get("result?fields=", path=f"{job}/result?fields=passengers")
        for part, query in queries.items():
            yield get(part.partition("/")[0], path=f"{job}/{part}", params=query)
        files = {"request": request, "proposal": api.call("GET", f"{job}/result").content}
        yield row("the result as a proposal", "POST", "/v1/proposals", files=files)
        yield row("a rerun", "POST", f"{job}/rerun")

    header = ["call", "MB", "MB sent", "seconds", "peak above idle (MB)", "kept (MB)"]
    print_table(f"{api.job(job_id)['name']}. Idle: {idle_mb:.0f} MB", header, rows())
    if max(rises) > MOST_MB:
        raise click.ClickException(f"A download took over {MOST_MB} MB.")
