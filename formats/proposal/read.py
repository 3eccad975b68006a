"""Either kind of file in, the request's `proposal` out."""

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from formats.network.names import NameMatcher
from formats.proposal.changes_sheet import refuse_edited_changes
from formats.proposal.edits import Run, settle
from formats.proposal.table import PLAN, read_plans
from formats.sheets.opening import read_sheets
from formats.sheets.source import File, place_in
from formats.sheets.table import table_among
from schemas.caps import Caps
from schemas.clock import format_time, parse_time
from schemas.faults import BadInputError
from schemas.json_input import decode_json
from schemas.messages import Notes
from schemas.request import Request, Train

Listed = dict[str, Any]

_SNIFFED_BYTES = 256


def read_proposal(file: File, request: Request, caps: Caps, notes: Notes) -> list[Listed]:
    """A plan that breaks the limits is let through, for a check to name."""
    if not request.timed:
        raise BadInputError("plan_for_untimed", file=file.name)
    content = file.read(_SNIFFED_BYTES)
    start = content.decode(json.detect_encoding(content), "ignore")
    if start.lstrip().startswith(("{", "[")):
        return _from_json(file, request, caps, notes)
    return _from_table(file, request, caps, notes)


def _from_table(file: File, request: Request, caps: Caps, notes: Notes) -> list[Listed]:
    names, layout = NameMatcher(request.trains), PLAN.with_columns(file.columns)
    sheets = read_sheets(file, layout, caps, notes, names.names)
    table = table_among(sheets, layout, caps, notes)
    plans = read_plans(table, request, names, notes)
    runs = settle(table, plans, request, notes)
    refuse_edited_changes(sheets, plans, runs, request, caps)
    trains = ((request.trains[number], run) for number, run in runs.items())
    return [_listed(train, run) for train, run in trains if _is_changed(train, run)]


def _is_changed(train: Train, run: Run) -> bool:
    return not train.extra if run.shifts is None else train.extra or any(run.shifts)


def _listed(train: Train, run: Run) -> Listed:
    listed: Listed = {"line": train.line, "direction": train.direction}
    if (shifts := run.shifts) is None:
        return listed | {"runs": False}
    if train.extra:
        listed["runs"] = True
    if run.carried_from:
        listed["carried_from"] = run.carried_from
    if len(set(shifts)) == 1:
        return listed | {"shift_s": shifts[0]}
    stops = [
        {
            "station": station,
            "arrival": format_time(train.arrivals[stop] + shifts[2 * stop]),
            "departure": format_time(train.departures[stop] + shifts[2 * stop + 1]),
        }
        for stop, station in enumerate(train.stations)
    ]
    return listed | {"stops": stops}


def _from_json(file: File, request: Request, caps: Caps, notes: Notes) -> list[Listed]:
    """A result's timetable, or a proposal: bare, or in a request or a point of the trade-off."""
    try:
        # A result can be larger than any request.
        found = decode_json(file.read(), replace(caps, max_body_bytes=sys.maxsize))
    except BadInputError as error:
        raise BadInputError(error.faults[0].message.but(place=place_in(file.name))) from None
    trains = found.get("timetable", found.get("proposal")) if isinstance(found, dict) else found
    if not isinstance(trains, list) or not all(isinstance(each, dict) for each in trains):
        raise BadInputError("plan_without_timetable", file=file.name)
    if odd := list(_shifts_not_from_today(trains, request)):
        notes.add("shifts_not_from_today", place=place_in(file.name), trains=odd)
    return trains


def _shifts_not_from_today(trains: list[Listed], request: Request) -> Iterator[str]:
    known = {(train.line, train.direction): train for train in request.trains}
    for each in trains:
        match each:
            case {
                "line": str(line),
                "direction": str(direction),
                "shift_s": int(shift_s),
                "stops": [{"departure": str(leaves)}, *_],
            } if train := known.get((line, direction)):
                if parse_time(leaves) != train.departures[0] + shift_s:
                    yield train.label
