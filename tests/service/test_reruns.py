from uuid import uuid4

from tests.networks import two_lines
from tests.oracles import check_documents


def rerun(server, job_id, patch=None, key=None):
    headers = {"Idempotency-Key": key} if key else {}
    return server.call("POST", f"/v1/jobs/{job_id}/rerun", json=patch, headers=headers)


def test_a_rerun_merges_its_patch_and_outlives_its_parent(server):
    first = two_lines(seed=3, time_limit_s=9) | {"metadata": {"ticket": 7}}
    parent = server.submit(first)
    patch = {"limits": {"max_delay_s": 60}, "options": {"seed": None}, "metadata": {"try": 2}}
    accepted = rerun(server, parent, patch)
    child = accepted.json()["id"]
    assert (accepted.status_code, accepted.headers["Location"]) == (202, f"/v1/jobs/{child}")
    assert server.job(parent)["parent"] is None
    assert server.call("GET", f"/v1/jobs/{parent}/request").json() == first
    server.call("DELETE", f"/v1/jobs/{parent}")

    job = server.ended(child)
    assert (job["parent"], job["metadata"]) == (parent, {"ticket": 7, "try": 2})
    wanted = two_lines(time_limit_s=9) | {"limits": patch["limits"], "metadata": job["metadata"]}
    assert server.call("GET", f"/v1/jobs/{child}/request").json() == wanted
    check_documents(wanted, server.result(child))
    assert server.result(child)["passengers"]["connected"] == 0
    again = rerun(server, child).json()
    assert server.call("GET", f"/v1/jobs/{again['id']}/request").json() == wanted


def test_a_retry_gets_the_same_job_even_once_the_parent_has_gone(server):
    parent, other, key = server.submit(two_lines()), server.submit(two_lines()), str(uuid4())
    child = rerun(server, parent, {"name": "B", "options": {"seed": 1}}, key).json()["id"]
    assert rerun(server, parent, {"name": "C"}, key).status_code == 409
    assert rerun(server, other, {"name": "B", "options": {"seed": 1}}, key).status_code == 409

    server.call("DELETE", f"/v1/jobs/{parent}")
    assert rerun(server, parent, {"options": {"seed": 1}, "name": "B"}, key).json()["id"] == child
    assert rerun(server, parent, {"name": "B"}).status_code == 404


def test_the_merged_request_is_refused_as_a_submit_would_be(stack):
    server = stack.serve(slots=0, max_body_bytes=2_000)
    parent = server.submit(two_lines() | {"metadata": {"a": "a" * 900}})
    [fault] = rerun(server, parent, {"limits": {"max_delay_s": -1}}).json()["errors"]
    assert fault["pointer"] == "/limits/max_delay_s"
    assert rerun(server, parent, [1]).json()["errors"][0]["code"] == "not_a_request"
    assert server.call("POST", f"/v1/jobs/{parent}/rerun", data="{").status_code == 400
    assert rerun(server, parent, {"metadata": {"b": "b" * 900}}).status_code == 413
    assert server.metrics()["jobs_submitted_total"] == 1
