"""Schemathesis looks for a 500, or a reply that /openapi.json does not describe."""

import os
import subprocess
import sys

import pytest
import schemathesis

from tests.networks import two_lines

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)


def test_generated_calls_stay_within_the_spec(stack):
    server = stack.serve(slots=0)
    # No job ends here, so a generated wait would only pass the time.
    (stack.folder / "schemathesis.toml").write_text('[parameters]\n"query.wait" = 0.001\n')
    examples, seed = os.environ.get("FUZZ_EXAMPLES", "15"), os.environ.get("FUZZ_SEED", "1")
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis as main; main()"]
    command += ["run", f"{server.url}/openapi.json", "--checks", CHECKS]
    # Readiness rightly answers 503 here, where there is no worker.
    command += ["--exclude-path", "/readyz", "--suppress-health-check", "all"]
    command += ["--max-examples", examples, "--seed", seed]
    run = subprocess.run(command, cwd=stack.folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert len(server.events("request")) > 100


@pytest.mark.parametrize("model", ["scheme", "timetable", "journeys"])
def test_a_finished_jobs_replies_stay_within_the_spec(server, model):
    spec = schemathesis.openapi.from_dict(server.call("GET", "/openapi.json").json())
    demand = [{"passengers": 1, "periods": [{"from": "22:00", "until": "24:00"}]}]
    request = two_lines(model=model, generations=1)
    request |= {"demand": demand} if model == "journeys" else {}
    job_id = server.ended(server.submit(request))["id"]
    for path in [path for path, routes in spec.raw_schema["paths"].items() if "get" in routes]:
        query = "?from=Mill&to=Port" if path.endswith("journey") else ""
        reply = server.call("GET", path.format(job_id=job_id, other_id=job_id) + query)
        needs_demand = path.endswith(("journey", "sheets", "latest.csv", "connections.csv"))
        is_missing = needs_demand and model != "journeys"
        assert reply.status_code == (409 if is_missing else 200), path
        spec[path]["GET"].validate_response(reply)
