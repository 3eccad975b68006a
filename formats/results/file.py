"""A result that comes back as a user's file, and so may be anything."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from marshmallow import ValidationError
from marshmallow.exceptions import SCHEMA

from schemas.caps import Caps
from schemas.faults import BadInputError, pointer
from schemas.json_input import decode_json
from schemas.result import Result
from schemas.result_schema import load_result

_ADVICE = "Give the JSON that `lastlink solve -o` or GET /v1/jobs/{id}/result wrote."
_LARGEST_S = 2**30


def read_result(name: str, content: bytes, caps: Caps) -> Result:
    """Raises `BadInputError`, naming the file and its first fault."""
    try:
        # A result can be larger than any request.
        return _result(decode_json(content, replace(caps, max_body_bytes=sys.maxsize)))
    except BadInputError as error:
        why = str(error) if content.strip() else "It is empty."
        raise BadInputError(f"{name} is not a result. {why} {_ADVICE}") from None


def _result(document: Any) -> Result:
    if not isinstance(document, dict):
        raise BadInputError("It is not a JSON object.")
    if "passengers" not in document:
        kinds = {"lines": "a request", "status": "a job's status, or an error"}
        kind = next((kinds[key] for key in kinds if key in document), "other JSON")
        raise BadInputError(f"It is {kind}.")
    try:
        result = load_result(document)
    except ValidationError as error:
        raise BadInputError(_first_fault(error.messages)) from None
    if fault := next(_contradictions(result), None):
        raise BadInputError(fault)
    return result


def _first_fault(messages: Any) -> str:
    path = []
    while isinstance(messages, dict):
        key, messages = next(iter(messages.items()))
        path += [] if key == SCHEMA else [key]
    return f"{pointer(*path)}: {messages[0]}"


def _contradictions(result: Result) -> Iterator[str]:
    """What no solve writes, though each field is well formed."""
    seen = set()
    for position, train in enumerate(result.timetable or ()):
        where = pointer("timetable", position)
        times = [
            time
            for stop in train.stops
            for time in (stop.arrival, stop.departure, stop.today_arrival, stop.today_departure)
        ]
        if not times:
            yield f"{where}: The train has no stops."
        elif not 0 <= min(times) <= max(times) < _LARGEST_S:
            yield f"{where}: A time or a shift is impossible."
        if (train.line, train.direction) in seen:
            yield f"{where}: {train.line} ({train.direction}) is listed twice."
        seen.add((train.line, train.direction))
    if latest := result.latest_departures:
        if not len(set(latest.stations)) == len(latest.stations) == len(latest.today):
            yield "/latest_departures: There is not one row for each station."
        if len(latest.today) != len(latest.plan):
            yield "/latest_departures: Today and the plan differ in size."
        for row in latest.today + latest.plan:
            known = [*filter(None, row), 0]
            if min(known) < 0 or max(known) >= _LARGEST_S:
                yield "/latest_departures: A time is impossible."
