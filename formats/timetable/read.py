"""Timetable files in, the evening's runs out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import combinations, islice, takewhile
from pathlib import PurePath

from formats.network.groups import lists_of, sets_of
from formats.network.names import loosely, without_line_word, without_station_word
from formats.network.runs import Run, Timetable
from formats.sheets.delimited import MOST_TITLE_ROWS
from formats.sheets.layout import Layout
from formats.sheets.opening import header_row, lacking_headers, note_unread, read_sheets
from formats.sheets.source import MOST_HEADERS, File, Sheet
from formats.sheets.table import check_length, fields_of, fullness, table_in
from formats.tables.headers import FLOWS, TIMETABLE, WALK_COLUMNS
from formats.timetable.blocks import Block, find_blocks, is_time
from formats.timetable.by_stop import listings_by_stop
from formats.timetable.days import of_one_day
from formats.timetable.doubts import refuse_bare_times, refuse_empty_grid
from formats.timetable.grid import listings_in_grid
from formats.timetable.listing import Listing, Title, entitle, respelt, titles_of
from formats.timetable.runs import RunMaker
from formats.timetable.words import is_number, words_in
from schemas.caps import Caps
from schemas.faults import BadInputError
from schemas.fields import clean_name
from schemas.messages import Message, Notes
from schemas.sentences import listed

_CELLS_PER_STOP = 8


def read_timetable(files: Sequence[File], day: date | None, caps: Caps, notes: Notes) -> Timetable:
    """`day` chooses among day types."""
    listings: list[Listing] = []
    of_files = []
    for file in files:
        tabs = list(_listings_by_tab(file, caps, notes))
        for (tab, found), title in zip(tabs, titles_of(tabs), strict=True):
            is_nameless = len(tabs) > 1 and not any(title)
            entitle(found, Title(tab) if is_nameless else title)
        of_files.append((clean_name(PurePath(file.name).stem), [e for _, f in tabs for e in f]))
        listings += of_files[-1][1]
        if sum(len(each.calls) for each in listings) > _CELLS_PER_STOP * caps.max_stops:
            raise BadInputError(caps.refusal("max_stops", "file_stops", file=file.name))
    for (stem, found), title in zip(of_files, titles_of(of_files), strict=True):
        is_split = bool(title.direction or title.day_type)
        entitle(found, title._replace(line=title.line or (of_files[0][0] if is_split else stem)))
    for each in listings:
        each.sheet.faults.raise_any()
    name = listed(PurePath(file.name).stem for file in files)
    listings = of_one_day(listings, day, notes)
    _respell(listings, name, notes)
    _refuse_repeats(listings)
    runs = RunMaker(listings).runs(notes)
    _note_lone_shared_platforms(runs, notes)
    return Timetable(runs, name=name, day=day)


def _listings_by_tab(file: File, caps: Caps, notes: Notes) -> Iterator[tuple[str, list[Listing]]]:
    layout = TIMETABLE.with_columns(file.columns)
    sheets = read_sheets(file, layout, caps, notes)
    lists = [sheet for sheet in sheets if _has_a_row_for_each_stop(sheet, layout)]
    fullest = max((fullness(sheet, layout) > 0 for sheet in lists), default=False)
    lists = [sheet for sheet in lists if (fullness(sheet, layout) > 0) == fullest]
    # A sheet with every header is the timetable, and others beside it may be mere copies.
    whole = [sheet for sheet in lists if not header_row(sheet, layout)[1]]
    grids: dict[Sheet, list[Block]] = {}
    for sheet in sheets if not whole else ():
        if sheet not in lists and not _is_another_table(sheet):
            _check_size(sheet, caps)
            grids[sheet] = find_blocks(sheet, layout)
            if len(grids[sheet]) > caps.max_directions:
                raise BadInputError(
                    caps.refusal("max_directions", "sheet_blocks", table=sheet.place())
                )
    read = whole or [sheet for sheet in sheets if sheet in lists or grids.get(sheet)]
    if not read:
        for sheet in grids:
            refuse_bare_times(sheet)
        for sheet in grids:
            refuse_empty_grid(sheet, layout)
        raise lacking_headers(sheets, layout, Message("needs_clock_times"))
    note_unread(sheets, read, layout.kind, notes)
    said: dict[Message, list[str | None]] = defaultdict(list)
    for sheet in read:
        own = Notes()
        if blocks := grids.get(sheet):
            yield sheet.title or "", listings_in_grid(blocks, layout, own)
        else:
            table = table_in(sheet, _as_found(sheet, layout), caps, own)
            yield sheet.title or "", listings_by_stop(table, own)
        for note in dict.fromkeys(own):
            said[_placed(note, sheet=None)].append(sheet.title)
    # What holds for many sheets is said once.
    for note, tabs in said.items():
        notes.append(_placed(note, sheets=tabs) if tabs[1:] else _placed(note, sheet=tabs[0]))


def _placed(note: Message, **facts: object) -> Message:
    """The same note, with these facts of its place changed."""
    key = "place" if "place" in note.facts else "table"
    return note.but(**{key: Message("place", **note.facts[key]["facts"] | facts)})


def _has_a_row_for_each_stop(sheet: Sheet, layout: Layout) -> bool:
    top, _ = header_row(sheet, layout)
    header = sheet.rows[top][:MOST_HEADERS]
    fields = fields_of(sheet, layout)
    if "station" not in fields or not fields & {"direction", "train"}:
        return False
    below = list(islice((cells for row, cells in sheet.rows.items() if row > top), 20))
    station = list(map(layout.field, header)).index("station")
    if below and not any(below[0][station:][:1]) and not any(map(is_time, below[0])):
        # The header goes on in a second row.
        return not any(layout.field(cell) or words_in(str(cell or "")).is_last for cell in below[0])
    timed = {at for cells in below for at, cell in enumerate(cells[: len(header)]) if is_time(cell)}
    trains = [str(header[at]) for at in timed if header[at] and not layout.field(header[at])]
    names_trains = any(is_number(each) or words_in(each).is_last for each in trains)
    return bool(fields & {"arrival", "departure"}) or not names_trains


def _as_found(sheet: Sheet, layout: Layout) -> Layout:
    """A line is not needed, nor is a direction where trains have numbers."""
    lacking = header_row(sheet, layout)[1]
    return replace(layout, required=tuple(each for each in layout.required if each not in lacking))


def _is_another_table(sheet: Sheet) -> bool:
    """Flows, walks and trips have cells that look like times too."""
    layout = FLOWS.with_columns(sheet.file.columns)
    top = islice(sheet.rows.values(), MOST_TITLE_ROWS)
    heads = takewhile(lambda cells: not any(map(is_time, cells)), top)
    fields = {layout.field(cell) for cells in heads if cells[2:] for cell in cells[:MOST_HEADERS]}
    return bool(fields & {"to_line", "passengers", *WALK_COLUMNS})


def _check_size(sheet: Sheet, caps: Caps) -> None:
    check_length(sheet, caps)
    if len(sheet.rows) * max(map(len, sheet.rows.values())) > _CELLS_PER_STOP * caps.max_stops:
        raise BadInputError(caps.refusal("max_stops", "sheet_cells", table=sheet.place()))


def _respell(listings: list[Listing], name: str, notes: Notes) -> None:
    lines = respelt((each.line for each in listings), name, notes, without_line_word)
    bare = cache(without_station_word)
    # A train that calls at both 北京 and 北京站 shows that they are two stations.
    routes = {frozenset(_stations(each)) for each in listings}
    spellings = (sets_of((bare(at), loosely(at)) for at in route) for route in routes)
    apart = {key for each in spellings for key in each if len(each[key]) > 1}
    stations = respelt(
        (call.station for each in listings for call in each.calls),
        name,
        notes,
        lambda at: loosely(at) if bare(at) in apart else bare(at),
    )
    for each in listings:
        each.line = lines[each.line]
        each.calls = [call._replace(station=stations[call.station]) for call in each.calls]


def _refuse_repeats(listings: list[Listing]) -> None:
    """The same trains twice are likely two versions of the timetable, of which one is meant."""
    advice = Message("keep_one_timetable")
    seen: dict[tuple[str, str], Listing] = {}
    routes: dict[tuple[str, ...], Listing] = {}
    for each in listings:
        key = each.line, each.direction if each.is_last else each.train
        other = seen.setdefault(key, each)
        if key[1] and other is not each and (each.is_last or other.sheet is not each.sheet):
            first, second, train = other.sheet.place(), each.sheet.place(), each.label
            if other.sheet is each.sheet:
                raise BadInputError("two_last_trains", table=first, train=train, advice=advice)
            if each.is_last or _stations(other) == _stations(each):
                raise BadInputError(
                    "train_in_two_tables", first=first, second=second, train=train, advice=advice
                )
        other = routes.setdefault(_stations(each), each)
        if other.line != each.line and other.sheet is not each.sheet and each.may_skip:
            first, second = other.sheet.place(), each.sheet.place()
            raise BadInputError("stations_in_two_tables", first=first, second=second, advice=advice)


def _stations(listing: Listing) -> tuple[str, ...]:
    return tuple(call.station for call in listing.calls)


def _note_lone_shared_platforms(runs: list[Run], notes: Notes) -> None:
    """Each line at an interchange may well have its own platform 1."""
    calls = (((stop.station, stop.platform), run.line) for run in runs for stop in run.stops)
    lines_at = {track: sorted(lines) for track, lines in sets_of(calls).items() if track[1]}
    shared = lists_of((pair, at) for at in lines_at for pair in combinations(lines_at[at], 2))
    lone = [
        Message("lines_at", lines=pair, station=tracks[0][0])
        for pair, tracks in shared.items()
        if len({station for station, _ in tracks}) == 1
    ]
    if lone:
        notes.add("lone_shared_platforms", meetings=lone)
