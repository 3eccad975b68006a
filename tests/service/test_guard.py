import re

import pytest

from tests.networks import two_lines


def test_with_keys_every_v1_route_needs_one_and_none_is_logged(stack):
    server = stack.serve(slots=0, api_keys="first-secret, second-secret")
    server.headers = {}
    spec = server.call("GET", "/openapi.json").json()
    routes = [
        (method, re.sub(r"{\w+}", "x", path))
        for path, operations in spec["paths"].items()
        for method in operations.keys() - {"parameters"}
        if path.startswith("/v1")
    ]
    assert len(routes) >= 7
    for offered in ("", "Bearer", "Bearer first", "Basic first-secret", "Bearer é"):
        for method, path in routes:
            reply = server.call(method, path, headers={"Authorization": offered})
            assert (reply.status_code, reply.headers["WWW-Authenticate"]) == (401, "Bearer")
    for offered in ("Bearer first-secret", "bearer second-secret"):
        headers = {"Authorization": offered, "Host": "lastlink.example"}
        assert server.call("GET", "/v1/jobs", headers=headers).status_code == 200
    assert server.call("GET", "/healthz").status_code == 200
    assert "secret" not in server.log.read_text()


@pytest.mark.parametrize(
    "headers",
    [{"Origin": "https://page.example"}, {"Origin": "null"}, {"Host": "rebound.example"}],
)
def test_without_keys_a_page_of_another_origin_is_refused(server, headers):
    reply = server.call("POST", "/v1/jobs", json=two_lines(), headers=headers)
    assert reply.status_code == 403
    assert "Access-Control-Allow-Origin" not in reply.headers


def test_the_services_own_pages_may_call_it(server):
    reply = server.call("POST", "/v1/validate", json=two_lines(), headers={"Origin": server.url})
    assert reply.status_code == 200
