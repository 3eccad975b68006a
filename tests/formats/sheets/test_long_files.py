"""A file that is too long, or that nobody waits for, is not read to its end."""

from io import BytesIO
from itertools import count
from zipfile import ZipFile

import pytest

from formats.importing.kinds import guess_kinds
from formats.sheets import stopping
from formats.sheets.source import File
from schemas.caps import Caps
from tests.files import CROSSING, TIMETABLE, content, feed, imported, refusal, rows_of, workbook

HEADER, *ROWS = rows_of(TIMETABLE)


def ending_in_damage(book):
    """Whoever parses its sheet to the end refuses it as damaged."""
    with ZipFile(BytesIO(book)) as source, ZipFile(damaged := BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</sheetData>", b"</wrong>"))
    return damaged.getvalue()


def test_a_sheet_over_the_limit_is_refused_unparsed_and_its_kind_still_told():
    book = ending_in_damage(workbook([HEADER, *ROWS * 900]))
    assert "LASTLINK_MAX_STOPS" in refusal(book, caps=Caps(max_stops=5_000))
    assert guess_kinds(File("times.xlsx", book), Caps()) == ["timetable"]


def test_neither_blank_rows_nor_a_long_sheet_that_is_not_used_count():
    book = workbook({"Times": [HEADER, *ROWS, *[["", " "]] * 200], "Log": [["x"]] * 200})
    assert content(imported(book, caps=Caps(max_stops=20))) == content(imported(TIMETABLE))


@pytest.mark.parametrize("kind", ["csv", "workbook", "feed"])
def test_stopping_is_not_taken_for_damage(kind, monkeypatch):
    monkeypatch.setattr(stopping, "monotonic", count().__next__)
    table = TIMETABLE if kind == "csv" else workbook([HEADER, *ROWS])
    files = {"gtfs": feed(CROSSING)} if kind == "feed" else {"timetable": table}
    with stopping.stopping_when(lambda: True), pytest.raises(stopping.Stopped):
        imported(**files)
    assert imported(**files)["lines"]
