"""Which of an import's inputs a file is, by its look."""

from contextlib import suppress
from itertools import islice
from typing import Any
from zipfile import BadZipFile, ZipFile

from formats.sheets.cells import read_label
from formats.sheets.delimited import MOST_TITLE_ROWS
from formats.sheets.layout import Layout, key_of
from formats.sheets.opening import streamed_sheets
from formats.sheets.source import MOST_HEADERS, File
from formats.tables.headers import FLOWS, LIMIT_COLUMNS, TIMETABLE, WALK_COLUMNS
from formats.timetable.blocks import is_time
from formats.trips.headers import TRIPS
from schemas.caps import Caps
from schemas.faults import BadInputError
from schemas.messages import Notes

_HEADERS = (keys for layout in (TIMETABLE, FLOWS, TRIPS) for keys in layout.spellings.values())
_ANY_TABLE = Layout("any", (), {"any": " ".join(_HEADERS)})


def guess_kinds(file: File, caps: Caps) -> list[str]:
    """The names of inputs. A workbook may be several, in the order of its sheets."""
    with suppress(BadInputError, BadZipFile), file.opened() as stream:
        if any(name.endswith("stop_times.txt") for name in ZipFile(stream).namelist()):
            return ["gtfs"]
    # Headers that matter are mostly ASCII, so a doubtful encoding need not stop the guess.
    for encoding in (None, "latin-1"):
        with suppress(BadInputError):
            table = file._replace(encoding=encoding)
            sheets = streamed_sheets(table, _ANY_TABLE, caps, Notes(), only_top=True)
            tops = (list(islice(sheet.rows.values(), MOST_TITLE_ROWS)) for sheet in sheets)
            return [*dict.fromkeys(filter(None, map(_kind, tops)))]
    return []


def _kind(rows: list[list[Any]]) -> str | None:
    rows = [cells[:MOST_HEADERS] for cells in rows]
    for cells in rows:
        times, flows, trips = ({*map(each.field, cells)} for each in (TIMETABLE, FLOWS, TRIPS))
        is_walks = flows & {*WALK_COLUMNS} or "forbidden" in (key_of(str(cell)) for cell in cells)
        if "station" in flows and (is_walks or "to_line" in flows):
            counts = flows & {"passengers", "from_direction", "to_direction"}
            return "walks" if is_walks and not counts else "flows"
        ends = {(field or "").removesuffix("_code") for field in trips}
        if "destination" in ends and ends & {"origin", "from"}:
            return "timetable" if "train" in times and "passengers" not in trips else "trips"
        if "station" in times and times & {"direction", "train"}:
            return "timetable"
        if "line" in times and times & {*LIMIT_COLUMNS} and not times & {"station", "train"}:
            return "limits"
    if any(sum(map(is_time, cells)) for cells in rows[1:]):
        return "timetable"
    return "trips" if _is_matrix(rows) else None


def _is_matrix(rows: list[list[Any]]) -> bool:
    down = {read_label(cells[0]) for cells in rows} - {None}
    return any(len(down.intersection(map(read_label, cells[1:]))) > 1 for cells in rows[:5])
