"""A result that comes back as a user's file, and so may be anything."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from marshmallow import ValidationError
from marshmallow.exceptions import SCHEMA

from schemas.caps import Caps
from schemas.faults import BadInputError, pointer
from schemas.json_input import decode_json
from schemas.messages import Message
from schemas.result import Result
from schemas.result_schema import load_result

_LARGEST_S = 2**30


def read_result(name: str, content: bytes, caps: Caps) -> Result:
    """Raises `BadInputError`, naming the file and its first fault."""
    refusal = partial(BadInputError, "not_a_result", file=name)
    try:
        # A result can be larger than any request.
        document = decode_json(content, replace(caps, max_body_bytes=sys.maxsize))
    except BadInputError as error:
        why = error.faults[0].message if content.strip() else Message("result_empty")
        raise refusal(why=why) from None
    if not isinstance(document, dict):
        raise refusal(why=Message("result_not_an_object"))
    if "passengers" not in document:
        is_request, is_status = "lines" in document, "status" in document
        raise refusal(why=Message("result_other_json", request=is_request, status=is_status))
    try:
        result = load_result(document)
    except ValidationError as error:
        raise refusal(**_first_fault(error.messages)) from None
    for where, why in _contradictions(result):
        raise refusal(pointer=where, why=why)
    return result


def _first_fault(messages: Any) -> dict[str, Any]:
    path = []
    while isinstance(messages, dict):
        key, messages = next(iter(messages.items()))
        path += [] if key == SCHEMA else [key]
    return {"pointer": pointer(*path), "why": messages[0]}


def _contradictions(result: Result) -> Iterator[tuple[str, Message]]:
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
            yield where, Message("result_no_stops")
        elif not 0 <= min(times) <= max(times) < _LARGEST_S:
            yield where, Message("result_impossible_time", of_train=True)
        if (train.line, train.direction) in seen:
            twice = Message("result_repeated_train", line=train.line, direction=train.direction)
            yield where, twice
        seen.add((train.line, train.direction))
    if latest := result.latest_departures:
        if not len(set(latest.stations)) == len(latest.stations) == len(latest.today):
            yield "/latest_departures", Message("result_station_rows")
        if len(latest.today) != len(latest.plan):
            yield "/latest_departures", Message("result_matrix_sizes")
        for row in (*latest.today, *latest.plan):
            known = [*filter(None, row), 0]
            if min(known) < 0 or max(known) >= _LARGEST_S:
                yield "/latest_departures", Message("result_impossible_time")
