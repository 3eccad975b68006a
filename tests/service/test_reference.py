"""docs/api.md lists what the service has, and nothing else."""

import re
from pathlib import Path

from formats.importing.inputs import INPUTS

REFERENCE = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")


def test_the_routes_are_those_of_the_openapi_document(server):
    described = {
        (
            f"{method.upper()} {path}".replace("job_id", "id").replace("other_id", "other"),
            about["operationId"],
        )
        for path, methods in server.call("GET", "/openapi.json").json()["paths"].items()
        for method, about in methods.items()
        if method != "parameters"
    }
    assert set(re.findall(r"^\| `([A-Z]+ /\S+)` \| `(\w+)`", REFERENCE, re.MULTILINE)) == described
    assert len(dict(map(reversed, described))) == len(described)


def test_every_part_of_an_import_is_named():
    assert [name for name in INPUTS if f"`{name}`" not in REFERENCE] == []
