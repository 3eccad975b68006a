"""Calls as a proxy on this machine passes them on. The far addresses are only header values."""

import re
import time
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from benchmarks.stack import Stack
from tests.networks import two_lines

FORWARDED = {
    "X-Forwarded-For": "203.0.113.7",
    "X-Forwarded-Proto": "https",
    "X-Forwarded-Host": "metro.example",
    "X-Forwarded-Prefix": "/plans/night",
}


@pytest.fixture(scope="module")
def trusting(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("trusting")) as stack:
        yield stack.serve(slots=0, api_keys="k", trusted_proxies="192.0.2.1, 127.0.0.0/8")


def assert_links_start_with(prefix, server, headers=None, called_as=""):
    def call(method, path, **more):
        return server.call(method, called_as + path, headers=headers, **more)

    accepted = call("POST", "/v1/jobs", json=two_lines())
    assert accepted.headers["Location"] == f"{prefix}/v1/jobs/{accepted.json()['id']}"
    for path in ("/docs", "/docs/"):
        links = re.findall(r'(?:src=|href=|"url": )"([^"]+)"', call("GET", path).text)
        assert f"{prefix}/openapi.json" in links
        assert all(link.startswith(f"{prefix}/") for link in links)
        assert all(call("GET", link.removeprefix(prefix)).ok for link in links)
    servers = call("GET", "/openapi.json").json().get("servers", [{"url": ""}])
    assert servers == [{"url": prefix}]


def test_a_trusted_proxys_prefix_is_in_every_link(trusting):
    assert_links_start_with("/plans/night", trusting, FORWARDED)


@pytest.mark.parametrize("prefix", ["//elsewhere.example", '/"</script>', "plans"])
def test_a_prefix_that_is_no_plain_path_is_dropped(trusting, prefix):
    assert_links_start_with("", trusting, FORWARDED | {"X-Forwarded-Prefix": prefix})


def test_other_proxies_are_not_believed(server):
    assert_links_start_with("", server, {"X-Forwarded-Prefix": "/plans"})


def test_a_fixed_prefix_holds_whether_or_not_the_proxy_strips_it(stack):
    server = stack.serve(slots=0, path_prefix="/plans/", api_keys="k")
    assert_links_start_with("/plans", server)
    assert_links_start_with("/plans", server, called_as="/plans")
    server.headers = {}
    assert server.call("GET", "/plans/v1/jobs").status_code == 401


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("X-Forwarded-For", "203.0.113.7", 403),
        ("X-Forwarded-For", "127.0.0.1, 203.0.113.7", 403),
        ("X-Forwarded-For", "203.0.113.7, 127.0.0.1", 403),
        ("X-Forwarded-For", "unknown", 403),
        ("X-Real-IP", "2001:db8::7", 403),
        ("Forwarded", 'proto=https;For="[2001:db8::7]:4711"', 403),
        ("X-Forwarded-For", "127.0.0.1:4711, ::1, ::ffff:127.0.0.1", 200),
        ("Forwarded", 'for="[::1]:4711";proto=http, for=127.0.0.1', 200),
    ],
)
def test_without_keys_only_calls_from_this_machine_may_be_forwarded(server, header, value, status):
    assert server.call("GET", "/v1/jobs", headers={header: value}).status_code == status


def test_an_idle_connection_outlasts_gunicorns_own_two_seconds(server):
    with closing(HTTPConnection(urlsplit(server.url).netloc)) as connection:
        for idle_s in (0, 3.2):
            time.sleep(idle_s)
            connection.request("GET", "/healthz")
            assert b"ok" in connection.getresponse().read()
