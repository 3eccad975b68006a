"""From a JSON document to a `Request`, or to every fault that it has."""

import sys
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from marshmallow import ValidationError
from marshmallow.exceptions import SCHEMA

from schemas.caps import Caps
from schemas.conflicts import refuse_conflicts
from schemas.faults import BadInputError, Faults, pointer
from schemas.json_input import encode_json
from schemas.network import Fields, Network
from schemas.request import DEFAULT_WALK_S, Algorithm, Limits, Model, Options, Request
from schemas.request_schema import RequestSchema

UNCAPPED = Caps(**{cap.name: sys.maxsize for cap in fields(Caps)})

_SCHEMA = RequestSchema()


def load_request(document: Any, caps: Caps = UNCAPPED) -> Request:
    """Raises `BadInputError` unless the request is well formed, within `caps` and feasible."""
    if not isinstance(document, dict):
        raise BadInputError('The request must be a JSON object with "lines" and "transfers".')
    _refuse_oversized(document, caps)
    faults = Faults()
    data, malformed = _well_formed_part(document, faults)

    network = Network(faults, malformed, caps)
    network.add_lines(data.get("lines") or [], Limits(**data.get("limits", {})))
    default_walk_s = data.get("default_walk_s", DEFAULT_WALK_S)
    transfers = [
        network.transfer(f"/transfers/{position}", row, default_walk_s)
        for position, row in enumerate(data.get("transfers", []))
        if row
    ]
    untimed = next((train.label for train in network.trains if not train.arrivals), None)
    request = Request(
        trains=tuple(network.trains),
        transfers=tuple(filter(None, transfers)),
        options=_options(data.get("options", {}), untimed, faults),
        name=data.get("name"),
        metadata=data.get("metadata"),
    )
    _check_effort(request, caps, faults)
    faults.raise_any()
    refuse_conflicts(request)
    return request


def _well_formed_part(document: Fields, faults: Faults) -> tuple[Fields, set[str]]:
    """What marshmallow could load, and the pointers of what it could not."""
    try:
        return _SCHEMA.load(document), set()
    except ValidationError as error:
        found = list(_flatten(error.messages, ""))
        for where, detail in found:
            faults.add(where, detail)
        data = error.valid_data if isinstance(error.valid_data, dict) else {}
        return data, {where for where, _ in found}


def _flatten(messages: Any, where: str) -> Iterator[tuple[str, str]]:
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from _flatten(inner, where if key == SCHEMA else where + pointer(key))
    else:
        yield from ((where, message) for message in messages)


def _options(given: Fields, untimed: str | None, faults: Faults) -> Options:
    options = Options(**{"model": Model.SCHEME if untimed else Model.TIMETABLE, **given})
    if options.model is Model.TIMETABLE and untimed:
        detail = f"The timetable model needs times for every direction, and {untimed} has none."
        faults.add("/options/model", detail)
    elif options.model is Model.TIMETABLE and options.algorithm is Algorithm.PAPER:
        detail = 'The published GA solves the scheme only. Set the model to "scheme".'
        faults.add("/options/algorithm", detail)
    return options


def _check_effort(request: Request, caps: Caps, faults: Faults) -> None:
    options = request.options
    if options.time_limit_s > caps.max_time_limit_s:
        problem = f"The solve asks for {options.time_limit_s:,g} s"
        faults.add("/options/time_limit_s", caps.refusal("max_time_limit_s", problem))
    if options.population > caps.max_population:
        problem = f"The population is {options.population:,}"
        faults.add("/options/population", caps.refusal("max_population", problem))
    elif options.algorithm is Algorithm.PAPER:
        genes = options.population * len(request.transfer_calls())
        if genes > caps.max_genes:
            problem = f"The population would hold {genes:,} genes"
            faults.add("/options/population", caps.refusal("max_genes", problem))


def _refuse_oversized(document: Fields, caps: Caps) -> None:
    """Count before validating, so that an oversized request is refused at once."""

    def items(parent: Any, key: str) -> list[Any]:
        found = parent.get(key) if isinstance(parent, dict) else None
        return found if isinstance(found, list) else []

    lines = items(document, "lines")
    short = [items(line, "stations") for line in lines if items(line, "stations")]
    long = [direction for line in lines for direction in items(line, "directions")]
    long_stops = sum(len(items(each, "stations")) + len(items(each, "stops")) for each in long)
    faults = Faults()
    for key, count, unit, cap in (
        ("lines", max(len(lines), 2 * len(short) + len(long)), "directions", "max_directions"),
        ("lines", 2 * sum(map(len, short)) + long_stops, "stops", "max_stops"),
        ("transfers", len(items(document, "transfers")), "transfers", "max_transfers"),
        ("name", len(encode_json(document.get("name"))), "bytes", "max_metadata_bytes"),
        ("metadata", len(encode_json(document.get("metadata"))), "bytes", "max_metadata_bytes"),
    ):
        if count > getattr(caps, cap):
            faults.add(pointer(key), caps.refusal(cap, f"There are {count:,} {unit}"))
    faults.raise_any()
