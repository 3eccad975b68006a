import json

import pytest

from formats.results.parts import joined, members, open_result
from schemas.json_input import encode_json
from schemas.load import load_request
from schemas.result_schema import dump_result, load_result
from solver.solve import solve
from tests.networks import two_lines
from tests.report.towns import budgeted

TRICKY = {
    'a "name"': "ends in a backslash \\",
    "夜": ['],"latest_departures":{', {"latest_departures": {"plan": [[], [None]]}}],
    "numbers": -1.5e-7,
    "": None,
    "last": {},
}


@pytest.mark.parametrize("written", [encode_json(TRICKY), json.dumps(TRICKY, indent=2).encode()])
def test_members_are_found_whatever_their_values_hold(written):
    found = members(written)
    assert {name: json.loads(bytes(part)) for name, part in found.items()} == TRICKY
    assert json.loads(b"".join(joined(found))) == TRICKY


@pytest.mark.parametrize("written", [b'{"a": [[1]', b'{"a": ["]', b'{"a": '])
def test_a_value_without_an_end_is_refused(written):
    with pytest.raises(ValueError, match="cut short"):
        members(written)


@pytest.mark.parametrize("request_", [two_lines(), budgeted()])
def test_a_result_opens_as_it_loads(request_):
    written = encode_json(dump_result(solve(load_request(request_))))
    assert open_result(written) == load_result(json.loads(written))
    assert encode_json(dump_result(open_result(written))) == written
