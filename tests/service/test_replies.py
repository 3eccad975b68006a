"""Small replies: chosen fields, gzip and ETags."""

import gzip
import json
import zlib
from random import Random

import pytest

from service.packed import Packed
from tests.networks import lasting
from tests.report.towns import budgeted


@pytest.fixture(scope="module")
def job(server):
    request = budgeted() | {"metadata": {"note": "夜" * 1_000}}
    return f"/v1/jobs/{server.ended(server.submit(request))['id']}"


def get(server, path, **headers):
    """The reply as it is on the wire."""
    with server.connection() as connection:
        connection.request(
            "GET", path, headers={k.replace("_", "-"): v for k, v in headers.items()}
        )
        reply = connection.getresponse()
        return reply.status, reply.headers, reply.read()


def test_only_the_chosen_fields_come(server, job):
    whole = server.call("GET", f"{job}/result").json()
    part = server.call("GET", f"{job}/result?fields=journeys,order, passengers&fields=model").json()
    assert part == {name: whole[name] for name in ("journeys", "passengers", "model")}
    assert server.call("GET", f"{job}/result?fields=order").json() == {}
    assert server.call("GET", f"{job}/result?fields=").json() == whole
    [fault] = server.call("GET", f"{job}/result?fields=journey").json()["errors"]
    assert (fault["code"], fault["pointer"]) == ("unknown_result_field", "/fields")
    assert 'Did you mean "journeys"?' in fault["detail"]


@pytest.mark.parametrize("part", ["", "/request", "/result", "/report", "/sheets"])
def test_gzip_is_for_those_who_take_it_and_both_forms_share_a_tag(server, job, part):
    _, plain, content = get(server, job + part)
    _, packed, gzipped = get(server, job + part, Accept_Encoding="br, gzip;q=0.5")
    assert (plain["Content-Encoding"], packed["Content-Encoding"]) == (None, "gzip")
    assert gzip.decompress(gzipped) == content
    assert int(packed["Content-Length"]) < int(plain["Content-Length"]) == len(content)
    assert (packed["Vary"], packed["ETag"]) == ("Accept-Encoding", plain["ETag"])
    assert get(server, job + part, Accept_Encoding="gzip;q=0")[2] == content

    status, headers, body = get(server, job + part, If_None_Match=plain["ETag"])
    assert (status, headers["ETag"], body) == (304, plain["ETag"], b"")
    assert get(server, job + part, If_None_Match='W/"another"')[2] == content


def test_a_workbook_is_not_packed_again_and_keeps_its_tag(server, job):
    _, headers, content = get(server, f"{job}/result.xlsx", Accept_Encoding="gzip")
    assert content.startswith(b"PK")
    assert get(server, f"{job}/result.xlsx", If_None_Match=headers["ETag"])[0] == 304


def test_a_tag_changes_with_the_job_and_with_the_fields(server, job):
    whole = get(server, f"{job}/result")[1]["ETag"]
    assert get(server, f"{job}/result?fields=model", If_None_Match=whole)[0] == 200
    other = f"/v1/jobs/{server.submit(lasting())}"
    tag = get(server, other)[1]["ETag"]
    assert get(server, f"{other}/result", If_None_Match="*")[0] == 409
    server.call("POST", f"{other}/cancel")
    assert json.loads(get(server, other, If_None_Match=tag)[2])["cancel_requested"]
    server.call("DELETE", other)


@pytest.mark.parametrize("content", [b"", bytes(3_000_000), Random(1).randbytes(700_000)])
def test_packing_loses_nothing(content):
    for packed in (Packed.of([content[:9], content[9:]]), Packed.from_zlib(zlib.compress(content))):
        assert packed.size == len(content)
        assert packed.whole() == b"".join(packed.chunks()) == content
        assert gzip.decompress(packed.gzipped()) == content
