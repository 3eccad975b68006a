"""Every table finds a station or a line by the same rules."""

import pytest

from formats.proposal.read import read_proposal
from formats.sheets.source import File
from schemas.caps import Caps
from schemas.load import load_request
from schemas.messages import Notes
from tests.files import TIMETABLE, imported, notes, refusal

NETWORK = TIMETABLE.replace("Cross", "King Road").replace("Red", "1")
TABLES = {
    "trips": "origin,destination,hour,passengers\n{station},Port,21,40\n{station},Port,22,30",
    "flows": "station,from_line,to_line,passengers\n{station},{line},Blue,7",
    "walks": "station,from_line,to_line,walk_s\n{station},{line},Blue,75",
    "limits": "line,max_delay_s\n{line},120",
}


@pytest.mark.parametrize("kind", TABLES)
def test_an_import_reads_a_loose_name_as_the_networks_and_says_so(kind):
    exact, loose = (
        imported(NETWORK, **{kind: TABLES[kind].format(station=station, line=line)})
        for station, line in (("King Road", "1"), ("King Rd", "Line 1"))
    )
    assert loose | {"metadata": None} == exact | {"metadata": None}
    assert ('"King Rd" as "King Road"' in notes(loose)) == ("{station}" in TABLES[kind])
    assert ('"Line 1" as "1"' in notes(loose)) == ("{line}" in TABLES[kind])


@pytest.mark.parametrize("kind", TABLES)
def test_an_import_refuses_a_name_that_fits_nothing(kind):
    table = TABLES[kind].format(station="Nowhere", line="Nowhere")
    assert '"Nowhere"' in refusal(NETWORK, **{kind: table})


def test_a_proposal_reads_loose_names_too():
    plan = File("plan.csv", b"line,direction,station,shift_s\nLine 1,East,King Rd,60")
    proposal = read_proposal(plan, load_request(imported(NETWORK)), Caps(), said := Notes())
    assert proposal == [{"line": "1", "direction": "east", "shift_s": 60}]
    assert [note.code for note in said] == ["names_read_as"]
