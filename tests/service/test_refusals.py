"""Bad input and the caps: a problem+json that names the cause, and nothing queued."""

import json

import pytest

from benchmarks.stack import Stack
from tests.networks import transfer, two_lines


def refusal(reply, status):
    assert (reply.status_code, reply.headers["Content-Type"]) == (
        status,
        "application/problem+json",
    )
    assert reply.json()["status"] == status
    first = reply.json()["errors"][0]
    assert first.keys() >= {"code", "facts", "words"}
    assert first["detail"] in reply.json()["detail"]
    return reply.json()


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("capped")) as stack:
        yield stack.serve(
            slots=0, max_body_bytes=4_000, max_queued_jobs=2, max_transfers=2, max_directions=3
        )


@pytest.mark.parametrize("route", ["/v1/jobs", "/v1/validate"])
def test_faults_come_together_with_pointers(server, route):
    request = two_lines() | {"limit": {}}
    request["transfers"][0] |= {"to_line": "Bleu", "passengers": -1}
    before = server.metrics()["jobs_submitted_total"]
    errors = refusal(server.call("POST", route, json=request), 422)["errors"]
    found = {error["pointer"]: error["detail"] for error in errors}
    assert found.keys() == {"/limit", "/transfers/0/to_line", "/transfers/0/passengers"}
    assert 'Did you mean "Blue"?' in found["/transfers/0/to_line"]
    assert server.metrics()["jobs_submitted_total"] == before


def test_an_impossible_required_transfer_names_its_row_and_the_seconds(server):
    request = two_lines() | {"limits": {"max_delay_s": 200}}
    request["transfers"][0]["required"] = True
    [error] = refusal(server.call("POST", "/v1/jobs", json=request), 422)["errors"]
    assert error["pointer"].startswith("/transfers/0")
    assert "10 s" in error["detail"]


@pytest.mark.parametrize("body", [b"", b"{", b"\xff\xfe\xfd", b'{"name": "\\ud800"}', b"a=1"])
def test_not_json(server, body):
    assert refusal(server.call("POST", "/v1/jobs", data=body), 400)["detail"]


def test_a_fault_has_its_code_its_facts_and_a_planners_words(server):
    request = two_lines() | {"limits": {"latest_arrival": "23:22"}}
    [fault] = refusal(server.call("POST", "/v1/validate", json=request), 422)["errors"]
    assert (fault["code"], fault["facts"]["train"]) == ("curfew_conflict", "Blue (north)")
    assert "180 s are missing" in fault["detail"]
    assert "3 min are missing" in fault["words"][0]["text"]
    assert {"setting": "max_advance_s", "text": "“Each train may run earlier by”"} in fault["words"]


@pytest.mark.parametrize("number", ["1e999", "NaN", "-Infinity"])
def test_the_facts_of_a_fault_stay_json(server, number):
    body = json.dumps(two_lines()).replace("120", number).replace("150", number)
    reply = server.call("POST", "/v1/validate", data=body)
    assert reply.status_code == 422
    json.loads(reply.text, parse_constant=pytest.fail)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_as_windows_saves_it(server, encoding):
    body = json.dumps(two_lines()).encode(encoding)
    assert server.call("POST", "/v1/validate", data=body).json()["transfers"] == 1


@pytest.mark.parametrize(
    ("method", "path", "status", "code"),
    [
        ("GET", "/v1/jobs/nothing", 404, "no_such_job"),
        ("GET", "/v1/jobs/nothing/result", 404, "no_such_job"),
        ("POST", "/v1/jobs/nothing/cancel", 404, "no_such_job"),
        ("GET", "/v2", 404, "no_such_route"),
        ("PUT", "/v1/jobs", 405, "http_error"),
        ("GET", "/v1/jobs?status=done", 422, "bad_query"),
        ("GET", "/v1/jobs?limit=0", 422, "bad_query"),
        ("GET", "/v1/jobs?cursor=x", 422, "bad_query"),
    ],
)
def test_every_error_is_a_problem(server, method, path, status, code):
    assert refusal(server.call(method, path), status)["errors"][0]["code"] == code


@pytest.mark.parametrize("chunked", [False, True])
def test_body_size(capped, chunked):
    def post(size):
        body = json.dumps(two_lines()).encode().ljust(size)
        return capped.call("POST", "/v1/validate", data=iter([body]) if chunked else body)

    assert post(4_000).status_code == 200
    assert "LASTLINK_MAX_BODY_BYTES" in refusal(post(4_001), 413)["detail"]


@pytest.mark.parametrize(
    ("change", "setting"),
    [
        ({"metadata": json.loads('{"a":' * 40 + "1" + "}" * 40)}, "NESTING"),
        ({"lines": [{"id": name, "stations": ["a", "b"]} for name in "AB"]}, "DIRECTIONS"),
        ({"transfers": [transfer("Cross", "Red east", "Blue north")] * 3}, "TRANSFERS"),
        ({"options": {"time_limit_s": 3_601}}, "TIME_LIMIT_S"),
        ({"limits": {"max_delay_s": 21_601}}, "SHIFT_WINDOW_S"),
        ({"options": {"population": 10_001}}, "POPULATION"),
    ],
)
def test_each_cap_is_refused_by_name(capped, change, setting):
    reply = capped.call("POST", "/v1/jobs", json=two_lines() | change)
    assert f"LASTLINK_MAX_{setting}" in refusal(reply, 422)["detail"]


def test_a_full_queue_refuses_new_jobs_but_not_retries(capped):
    retry = {"json": two_lines(), "headers": {"Idempotency-Key": "first"}}
    first = capped.call("POST", "/v1/jobs", **retry).json()["id"]
    capped.submit(two_lines())
    reply = capped.call("POST", "/v1/jobs", json=two_lines())
    assert "LASTLINK_MAX_QUEUED_JOBS" in refusal(reply, 429)["detail"]
    assert reply.headers["Retry-After"]
    assert capped.call("POST", "/v1/jobs", **retry).json()["id"] == first
    capped.call("DELETE", f"/v1/jobs/{first}")
    assert capped.call("POST", "/v1/jobs", json=two_lines()).status_code == 202
