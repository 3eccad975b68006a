"""What earlier releases stored opens whole. Each file holds Redis's keys, and the API's answers."""

import json
from base64 import b64decode
from pathlib import Path

import pytest

from worker.job import FORMAT


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_stored_jobs_open_and_unfinished_ones_run(stack, version):
    stored = json.loads(Path(__file__).with_name(f"format-{version}.json").read_bytes())
    server = stack.redis()
    redis = server.store.redis
    for key, fields in stored["hashes"].items():
        redis.hset(key, mapping=fields)
    for key, members in stored["sorted_sets"].items():
        redis.zadd(key, members)
    redis.mset({key: b64decode(text) for key, text in stored["base64_strings"].items()})
    api = stack.serve(slots=0, redis_url=server.url)

    listed = api.call("GET", "/v1/jobs").json()["jobs"][::-1]
    for then, now in zip(stored["jobs"], listed, strict=True):
        assert then.items() <= now.items()
    for job_id, result in stored["results"].items():
        assert result.items() <= api.result(job_id).items()
        assert "connects 120 of 120" in api.call("GET", f"/v1/jobs/{job_id}/report").text
        assert "23:12:30" in api.call("GET", f"/v1/jobs/{job_id}/timetable.csv").text
    retry = {"json": stored["first_request"], "headers": {"Idempotency-Key": "first"}}
    assert api.call("POST", "/v1/jobs", **retry).json()["id"] == listed[0]["id"]

    stack.worker(redis_url=server.url, lease_s=1, retention_s=10**11)
    unfinished = [job["id"] for job in listed if job["status"] in ("queued", "running")]
    assert [api.ended(job_id)["status"] for job_id in unfinished] == ["succeeded"] * 2

    reruns = [api.call("POST", f"/v1/jobs/{job_id}/rerun").json() for job_id in stored["results"]]
    assert [api.ended(job["id"])["status"] for job in reruns] == ["succeeded"] * 2


def test_a_journeys_job_from_before_late_nights_gives_its_files_and_is_rerun(stack):
    stored = json.loads(Path(__file__).with_name("format-1-demand.json").read_bytes())
    redis, job_id = stack.redis(), stored["record"]["id"]
    redis.store.redis.hset(f"lastlink:job:{job_id}", mapping=stored["record"])
    for part in ("request", "result"):
        redis.store.redis.set(f"lastlink:{part}:{job_id}", b64decode(stored[part]))
    api, job = stack.serve(slots=1, redis_url=redis.url), f"/v1/jobs/{job_id}"

    assert "late_nights" not in api.result(job_id)
    rerun = api.ended(api.call("POST", f"{job}/rerun", json={"max_total_delay_s": 0}).json()["id"])
    for part in ("report", "sheets", "latest.csv", f"compare/{rerun['id']}"):
        assert "Mill" in api.call("GET", f"{job}/{part}").text, part
    assert api.call("GET", f"{job}/result.xlsx").content.startswith(b"PK")
    journey = api.call("GET", f"{job}/journey?from=Mill&to=Hill").json()
    assert (journey["today"]["departure"], journey["plan"]["departure"]) == ("22:30:00", "23:00:00")
    assert api.call("GET", f"{job}/connections.csv").json()["errors"][0]["code"] == "no_connections"
