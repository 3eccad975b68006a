"""Start the service, solve the example city over HTTP, save its report, and stop.

`solve` is a whole client, in the standard library alone.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import fill
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

from report.answer import answer
from report.findings import findings
from schemas.result_schema import load_result

CITY = Path(__file__).with_name("city.json")
REPORT = Path("report.html")


def call(url: str, document: Any = None) -> tuple[bytes, int]:
    """The reply, and the seconds to let pass before asking again."""
    body = document and json.dumps(document).encode()
    request = Request(url, body, {"Content-Type": "application/json"})
    with build_opener(ProxyHandler({})).open(request, timeout=60) as reply:
        return reply.read(), int(reply.headers.get("Retry-After", 0))


def solve(service: str, request: dict[str, Any]) -> tuple[Any, bytes]:
    """The result and the report, with the suggested settings wherever the request has none."""
    suggested = json.loads(call(f"{service}/v1/validate", request)[0])["suggested"]
    print(f"POST /v1/validate: suggested {json.dumps(suggested)}")
    request = request | {
        key: request.get(key, {}) | value if isinstance(value, dict) else value
        for key, value in suggested.items()
    }
    job = json.loads(call(f"{service}/v1/jobs", request)[0])
    address = f"{service}/v1/jobs/{job['id']}"
    print(f"POST /v1/jobs: job {job['id']}")
    while job["status"] in ("queued", "running"):
        reply, pause_s = call(f"{address}?wait=10")
        job = json.loads(reply)
        stage = job["status"] if job["preparing"] is None else "preparing the solver, once"
        print(f"GET /v1/jobs/ID?wait=10: {stage}", flush=True)
        time.sleep(pause_s)
    return json.loads(call(f"{address}/result")[0]), call(f"{address}/report")[0]


def main() -> None:
    # The demo asks only that no latest departure get earlier, and leaves the rest to Lastlink.
    city = json.loads(CITY.read_bytes()) | {"options": {"keep_current": True}}
    del city["limits"], city["max_total_delay_s"]
    lastlink = [sys.executable, "-m", "lastlink"]
    with TemporaryDirectory() as folder, (Path(folder) / "log").open("w+") as log:
        print("Starting gunicorn, a Celery worker and Valkey.", flush=True)
        command = [*lastlink, "serve", "--port", "0", "--workers", "1", "--data-dir", folder]
        # The reader's own keys and Redis are left out of it.
        clean = {
            name: text for name, text in os.environ.items() if not name.startswith("LASTLINK_")
        }
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=log, text=True, env=clean
        ) as serve:
            try:
                greeting = serve.stdout.readline() if serve.stdout else ""
                if not greeting:
                    sys.exit(Path(log.name).read_text())
                print(greeting, end="")
                result, report = solve(greeting.split()[-1], city)
            finally:
                serve.terminate()
    REPORT.write_bytes(report)
    plan = load_result(result)
    print(f"\n{plan.name}\n{answer(plan)}\n")
    for finding in findings(plan):
        print(fill(str(finding), 100, subsequent_indent="  "))
    print(f"\nThe report is in {REPORT.resolve()}")


if __name__ == "__main__":
    main()
