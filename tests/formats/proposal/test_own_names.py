"""Whatever a network's names look like to a spreadsheet, its own files read back as its plan."""

import json

import pytest

from formats.proposal.read import read_proposal
from formats.sheets.source import File
from schemas.caps import Caps
from schemas.load import load_request
from schemas.messages import Notes
from service.downloads import DOWNLOADS
from solver.solve import solve
from tests.networks import two_lines


@pytest.mark.parametrize("form", ["timetable.csv", "result.xlsx"])
@pytest.mark.parametrize(
    "names",
    [
        {"Cross": "#N/A", "Blue": "#REF!", "north": "ditto"},
        {"Park": "'=x", "Cross": "=x", "Hill": "''=x", "Blue": "'=x", "Red": "=x"},
        {"Park": "'=x'", "Cross": '"x"', "Hill": "x", "north": "a\u200bb"},
    ],
)
def test_odd_names_come_back(form, names):
    written = json.dumps(two_lines())
    for plain, odd in names.items():
        written = written.replace(json.dumps(plain), json.dumps(odd))
    request, download = load_request(json.loads(written)), DOWNLOADS[form]
    file = File(form, download.write(solve(request), *[request] * download.reads_request))
    [moved] = read_proposal(file, request, Caps(), notes := Notes())
    blue = request.trains[1]
    assert moved == {"line": blue.line, "direction": blue.direction, "shift_s": 210}
    assert not [note for note in notes if note.code == "names_read_as"]
