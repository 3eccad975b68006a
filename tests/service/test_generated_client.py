"""What an integrator gets from /openapi.json works as it is."""

import json
import subprocess
import sys
from importlib import import_module

from service.downloads import DOWNLOADS
from tests.report.towns import budgeted

# This generator reads no binary reply unless it is told the type.
BINARY = ("application/zip", DOWNLOADS["result.xlsx"].media_type)
CONFIG = {
    "post_hooks": [],
    "content_type_overrides": dict.fromkeys(BINARY, "application/octet-stream"),
}


def test_a_generated_client_submits_waits_reruns_and_reads(server, tmp_path, monkeypatch):
    (tmp_path / "openapi.json").write_bytes(server.call("GET", "/openapi.json").content)
    (tmp_path / "config.json").write_text(json.dumps(CONFIG))
    command = [sys.executable, "-m", "openapi_python_client", "generate", "--fail-on-warning"]
    command += ["--path", "openapi.json", "--config", "config.json", "--meta", "none"]
    command += ["--output-path", "generated"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    monkeypatch.syspath_prepend(tmp_path)
    models = import_module("generated.models")

    def call(operation, *arguments, **more):
        return import_module(f"generated.api.{operation}").sync(*arguments, client=client, **more)

    def ended(job):
        while job.status in ("queued", "running"):
            job = call("jobs.get_job", job.id, wait=30)
        return job

    with import_module("generated").Client(server.url, httpx_args={"trust_env": False}) as client:
        first = ended(call("jobs.submit_job", body=models.Request.from_dict(budgeted())))
        patch = models.RequestPatch.from_dict({"max_total_delay_s": 0})
        second = ended(call("jobs.rerun_job", first.id, body=patch, idempotency_key=first.id))
        assert (second.status, second.parent) == ("succeeded", first.id)

        whole = call("results.get_result", first.id)
        wanted = [*map(models.GetResultFieldsItem, ("passengers", "model"))]
        part = call("results.get_result", second.id, fields=wanted)
        assert isinstance(whole, models.Result)
        assert part.to_dict().keys() == {"passengers", "model"}
        assert whole.passengers.connected > part.passengers.connected == whole.passengers.current
        assert call("jobs.get_job", "none").errors[0].code == "no_such_job"
