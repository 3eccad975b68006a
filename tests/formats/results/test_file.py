import json

import pytest

from formats.results.file import read_result
from schemas.caps import Caps
from schemas.faults import BadInputError
from schemas.result_schema import dump_result, load_result
from tests.report.towns import budgeted, solved


@pytest.fixture(scope="module")
def written():
    return json.dumps(dump_result(solved(budgeted(tradeoff=True))[0]))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_result_is_read_however_it_was_saved_and_whatever_its_size(written, encoding):
    found = read_result("plan.json", written.encode(encoding), Caps(max_body_bytes=10))
    assert found == load_result(json.loads(written))


@pytest.mark.parametrize(
    ("content", "why"),
    [
        ("", "It is empty"),
        ("<!doctype html>", "This is not JSON"),
        ("[]", "not a JSON object"),
        (json.dumps(budgeted()), "It is a request"),
        ('{"status": "queued"}', "a job's status"),
    ],
)
def test_another_kind_of_file_is_named(content, why):
    with pytest.raises(BadInputError, match=f"plan.json is not a result. .*{why}"):
        read_result("plan.json", content.encode(), Caps())


@pytest.mark.parametrize(
    ("edit", "why"),
    [
        (lambda it: it["timetable"][1]["stops"][0].update(arrival="soon"), "/1/stops/0/arrival"),
        (lambda it: it["timetable"][0]["stops"].clear(), "has no stops"),
        (lambda it: it["timetable"][0]["stops"][0].update(shift_s=10**12), "impossible"),
        (lambda it: it["timetable"].append(it["timetable"][0]), "listed twice"),
        (lambda it: it["latest_departures"]["stations"].pop(), "one row for each station"),
        (lambda it: it["latest_departures"]["plan"][0].pop(), "square matrix"),
    ],
)
def test_a_damaged_result_is_refused_with_the_place(written, edit, why):
    edit(document := json.loads(written))
    with pytest.raises(BadInputError, match=why):
        read_result("plan.json", json.dumps(document).encode(), Caps())
