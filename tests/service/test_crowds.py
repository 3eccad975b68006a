"""Large and stalled calls hold up no others, and each is served or told to retry."""

import gzip
import json
import socket
from contextlib import ExitStack
from http.client import HTTPConnection, HTTPResponse
from urllib.parse import urlsplit

import pytest
import requests

from benchmarks.metro import metro
from benchmarks.stack import PATIENCE_S, Stack, wait_for
from tests.files import TIMETABLE, zipped
from tests.networks import two_lines

MOST_BYTES = 3 * 2**20
LARGE = json.dumps(metro(28, seed=1)).encode().ljust(MOST_BYTES)
SMALL = json.dumps(two_lines()).encode()


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("crowds")) as stack:
        yield stack.serve(
            slots=0, api_processes=1, max_waiting_calls=3, max_body_bytes=MOST_BYTES, stall_s=3_600
        )


def crowd(api, bodies):
    """Their last bytes come together. This client looks for an answer only once it has sent all."""
    with ExitStack() as callers:
        address = urlsplit(api.url).netloc
        connections = [HTTPConnection(address, timeout=PATIENCE_S) for _ in bodies]
        for connection, body in zip(connections, bodies, strict=True):
            callers.callback(connection.close)
            connection.request("POST", "/v1/validate", body[:-1], {"Content-Length": len(body)})
        for connection, body in zip(connections, bodies, strict=True):
            connection.send(body[-1:])
        replies = [connection.getresponse() for connection in connections]
        return [
            (reply.status, reply.getheader("Retry-After"), json.load(reply).get("detail"))
            for reply in replies
        ]


def validate(api, body):
    return crowd(api, [body])[0]


def stall(api, after=b"Content-Length: 2000000\r\n\r\n{"):
    address = urlsplit(api.url)
    sender = socket.create_connection((address.hostname, address.port), PATIENCE_S)
    sender.sendall(b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\n" + after)
    return sender


def test_a_few_large_calls_at_once_are_all_served(api):
    assert {status for status, _, _ in crowd(api, [LARGE] * 4)} == {200}


def test_a_crowd_is_served_or_told_to_retry(api):
    answers = crowd(api, [LARGE] * 24)
    assert {status for status, _, _ in answers} == {200, 503}
    for status, retry_after, detail in answers:
        assert status == 200 or (retry_after and "LASTLINK_MAX_WAITING_CALLS" in detail)
    assert validate(api, LARGE)[0] == 200


def test_stalled_calls_hold_up_no_others(api):
    with ExitStack() as stalled:
        for _ in range(20):
            stalled.enter_context(stall(api))
            stalled.enter_context(stall(api, after=b"Content-Le"))
        assert api.call("GET", "/healthz").status_code == 200
        assert api.job(api.submit(two_lines()))["status"] == "queued"
        assert validate(api, LARGE)[0] == 200


def test_neither_a_stalled_call_nor_a_waiting_one_lasts_for_ever(stack):
    api = stack.serve(slots=0, api_processes=1, stall_s=1, max_wait_s=0.001)
    refusals = [detail for status, _, detail in crowd(api, [LARGE] * 8) if status == 503]
    assert refusals
    assert all("LASTLINK_MAX_WAIT_S" in detail for detail in refusals)
    with stall(api) as in_body, stall(api, after=b"Content-Le") as in_headers:
        reply = HTTPResponse(in_body)
        reply.begin()
        assert (reply.status, "LASTLINK_STALL_S" in json.load(reply)["detail"]) == (408, True)
        assert in_headers.recv(1) == b""
    assert "Traceback" not in api.log.read_text()


def test_a_long_import_holds_up_no_submit_or_small_import_and_stops_when_its_caller_goes(api):
    trips = zipped({"trips": "origin,destination,passengers\n" + "Mill,Hill,1\n" * 12_000_000})
    form = requests.Request("POST", api.url, files={"timetable": TIMETABLE, "trips": trips})
    form = form.prepare()
    process = api.api_process()
    idle_s = process.cpu_times().user
    with api.connection() as connection:
        connection.request("POST", "/v1/imports/review", form.body, form.headers)
        wait_for(lambda: process.cpu_times().user > idle_s + 0.5)
        assert api.call("POST", "/v1/jobs", data=LARGE).status_code == 202
        assert api.call("POST", "/v1/imports", files={"timetable": TIMETABLE}).status_code == 200
        assert not api.events("request", path="/v1/imports/review")
    [ended] = wait_for(lambda: api.events("request", path="/v1/imports/review"))
    assert ended["status"] == 408


def test_a_refusal_reaches_a_caller_who_is_still_sending(api):
    assert validate(api, LARGE * 10)[0] == 413


@pytest.mark.parametrize("headers", [{}, {"Content-Encoding": "gzip"}])
@pytest.mark.parametrize(
    "body",
    [gzip.compress(SMALL), gzip.compress(SMALL[:99]) + gzip.compress(SMALL[99:]), SMALL],
    ids=["gzip", "two members", "unpacked on the way"],
)
def test_a_gzip_body_is_read(api, body, headers):
    assert api.call("POST", "/v1/validate", data=body, headers=headers).json()["transfers"] == 1


def test_a_gzip_body_is_held_to_the_limit_once_unpacked(api):
    assert validate(api, gzip.compress(LARGE, 1))[0] == 200
    status, _, detail = validate(api, gzip.compress(LARGE + b" ", 1))
    assert (status, "LASTLINK_MAX_BODY_BYTES" in detail) == (413, True)


def test_a_body_that_cannot_be_unpacked_is_told_why(api):
    packed = gzip.compress(SMALL)
    for damaged in (packed[:-9], packed[:20] + bytes(50) + packed[70:], packed + b"more"):
        status, _, detail = validate(api, damaged)
        assert (status, "gzip" in detail) == (400, True)
    reply = api.call("POST", "/v1/validate", data=b"\x8b\x03", headers={"Content-Encoding": "br"})
    assert (reply.status_code, "Content-Encoding" in reply.json()["detail"]) == (400, True)
