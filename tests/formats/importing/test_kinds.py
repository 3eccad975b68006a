import gzip

import pytest

from formats.importing.kinds import guess_kinds
from formats.sheets.source import File
from schemas.caps import Caps
from tests.files import CROSSING, FLOWS, TIMETABLE, feed, rows_of, workbook, zipped


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (zipped(feed(CROSSING)), "gtfs"),
        (TIMETABLE, "timetable"),
        ("车站,末班车\n西山,23:00\n东湖,23:05".encode("gb18030"), "timetable"),
        (",11,13\nElm,22:50,23:10\nQuay,23:06,23:26", "timetable"),
        (workbook([["About"]], rows_of(FLOWS)), "flows"),
        ("station,from_line,to_line,walk\nCross,Red,Blue,2:05", "walks"),
        ("line;max_delay_s;latest_arrival\nRed;60;00:30", "limits"),
        (gzip.compress(b"origin,destination,from,until,riders\nA,B,21:00,22:00,4"), "trips"),
        (",Elm,Quay\nElm,0,4\nQuay,5,0", "trips"),
        ("Dear colleague,\nsee attached.", None),
        (b"%PDF-1.7\n\x00\x01", None),
    ],
    ids=lambda each: each if each is None or len(each) < 12 else "",
)
def test_a_file_is_known_by_its_look(content, kind):
    file = File("upload", content.encode() if isinstance(content, str) else content)
    assert guess_kinds(file, Caps()) == ([kind] if kind else [])
