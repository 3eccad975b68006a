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
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

CITY = Path(__file__).with_name("city.json")
REPORT = Path("report.html")


def call(url: str, document: Any = None) -> bytes:
    body = document and json.dumps(document).encode()
    request = Request(url, body, {"Content-Type": "application/json"})
    with build_opener(ProxyHandler({})).open(request, timeout=60) as reply:
        return reply.read()


def solve(service: str, request: dict[str, Any]) -> tuple[Any, bytes]:
    """The result and the report, with the suggested settings wherever the request has none."""
    suggested = json.loads(call(f"{service}/v1/validate", request))["suggested"]
    print(f"POST /v1/validate: suggested {json.dumps(suggested)}")
    request = request | {
        key: request.get(key, {}) | value if isinstance(value, dict) else value
        for key, value in suggested.items()
    }
    job = json.loads(call(f"{service}/v1/jobs", request))
    address, said = f"{service}/v1/jobs/{job['id']}", None
    print(f"POST /v1/jobs: job {job['id']}")
    while True:
        stage = job["status"] if job["preparing"] is None else "preparing the solver, once"
        if stage != said:
            print(f"  {(said := stage)}", flush=True)
        if job["status"] not in ("queued", "running"):
            return json.loads(call(f"{address}/result")), call(f"{address}/report")
        time.sleep(0.2)
        job = json.loads(call(address))


def main() -> None:
    # The demo asks only that nobody be worse off, and leaves the other settings to Lastlink.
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
    riders, changes = result["journeys"], result["changes"]
    minutes, gain = changes["total_delay_s"] / 60, riders["home"] - riders["current"]
    print(f"\n{result['name']}")
    print(f"For {minutes:g} minutes of later running in all, {gain:,.0f} more riders get home.")
    print(f"Last trains moved: {changes['trains_moved']} of {len(result['timetable'])}.")
    print(f"Pairs of stations that must leave earlier: {riders['pairs_worse']:,}.")
    most = result["passengers"]["upper_bound"] - riders["current"]
    print(f"No plan within the limits gains more than {most:,.0f}.")
    print(f"The report is in {REPORT.resolve()}")


if __name__ == "__main__":
    main()
