"""What can be checked of the Dockerfile and the compose file without a container engine."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from benchmarks.stack import free_port

ROOT = Path(__file__).parents[1]


def test_the_health_check_ignores_a_proxy_and_fails_without_a_service(server):
    [written] = re.findall(r"HEALTHCHECK.*\n\s*CMD (.*)", (ROOT / "Dockerfile").read_text())
    nobody = f"http://127.0.0.1:{free_port()}"
    proxied = os.environ | {"HTTP_PROXY": nobody, "http_proxy": nobody, "no_proxy": ""}

    def passes(service):
        _, *arguments = json.loads(written.replace("http://127.0.0.1:8000", service))
        run = subprocess.run([sys.executable, *arguments], env=proxied, capture_output=True)
        return run.returncode == 0

    assert (passes(server.url), passes(nobody)) == (True, False)


def test_every_compose_command_works_with_no_variable_set():
    variables = re.findall(r"\$\{(.*?)\}", (ROOT / "docker-compose.yml").read_text())
    assert variables
    assert [each for each in variables if ":-" not in each] == []
