"""From a JSON document to a `Request`, or to every fault that it has."""

import sys
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

from marshmallow import ValidationError
from marshmallow.exceptions import SCHEMA

from schemas.caps import Caps
from schemas.conflicts import advising, refuse_conflicts
from schemas.faults import BadInputError, Faults, pointer
from schemas.json_input import encode_json
from schemas.lateness import USUAL_RUNNING
from schemas.load_riders import load_demand, load_places, load_walks
from schemas.messages import Message
from schemas.network import Network
from schemas.proposal import load_proposal, proposal_notes
from schemas.request import (
    DEFAULT_WALK_S,
    IMPORT_DETAILS,
    IMPORT_NOTES,
    Algorithm,
    Limits,
    Model,
    Options,
    Request,
)
from schemas.request_schema import RequestSchema
from schemas.trains import Checked, Fields, listed_rows

UNCAPPED = Caps(**{cap.name: sys.maxsize for cap in fields(Caps)})

_SCHEMA = RequestSchema()


def load_request(document: Any, caps: Caps = UNCAPPED) -> Request:
    """Raises `BadInputError` unless the request is well formed, within `caps` and feasible."""
    if not isinstance(document, dict):
        raise BadInputError("not_a_request")
    _refuse_oversized(document, caps)
    faults = Faults()
    data, malformed = _well_formed_part(document, faults)

    rules = list(_rules_for_journeys(data))
    request = _request(data, Checked(faults, malformed), caps)
    _check_model(request, faults)
    _check_effort(request, caps, faults)
    model, is_check = request.options.model, request.options.algorithm is Algorithm.CHECK
    for where, rule in () if model is Model.JOURNEYS or is_check else rules:
        faults.add(where, "journeys_only", rule=rule, model=model)
    faults.raise_any()
    # A check names what is broken, and needs no plan that keeps everything.
    if not is_check:
        with advising(request):
            refuse_conflicts(request)
    return request


def _request(data: Fields, checked: Checked, caps: Caps) -> Request:
    network = Network(data.get("lines") or [], Limits(**data.pop("limits", {})), checked, caps)
    default_walk_s = data.get("default_walk_s", DEFAULT_WALK_S)
    rows = listed_rows("/transfers", data.get("transfers", []))
    transfers = [network.transfer(where, row, default_walk_s) for where, row in rows]
    if not all(train.arrivals for train in network.trains):
        model = Model.SCHEME
    else:
        model = Model.JOURNEYS if data.get("demand") and not transfers else Model.TIMETABLE
    usual = data.pop("late_running", None) or USUAL_RUNNING
    own = {line.get("id"): line.get("late_running") for line in data.get("lines") or [] if line}
    trains = [replace(train, late_running=own.get(train.line) or usual) for train in network.trains]
    # The other fields are taken as they were written.
    data |= {
        "trains": tuple(trains[: network.direction_count]),
        "fixed_trains": tuple(trains[network.direction_count :]),
        "lines": tuple(network.lines),
        "transfers": tuple(filter(None, transfers)),
        "walks": tuple(load_walks(data.get("walks", []), network, checked)),
        "demand": tuple(load_demand(data.get("demand", []), network, checked)),
        "places": tuple(load_places(data.get("places", []), network, checked)),
        "options": Options(**{"model": model, **data.get("options", {})}),
    }
    if "proposal" in data:
        data["proposal_notes"] = proposal_notes(data["proposal"])
        data["proposal"] = load_proposal(data["proposal"], network, checked)
    return Request(**data)


def _well_formed_part(document: Fields, faults: Faults) -> tuple[Fields, set[str]]:
    """What marshmallow could load, and the pointers of what it could not."""
    try:
        return _SCHEMA.load(document), set()
    except ValidationError as error:
        found = list(_flatten(error.messages, ""))
        for where, message in found:
            is_in_seconds = message.code == "out_of_range" and where.endswith("_s")
            faults.add(where, message.but(in_seconds=True) if is_in_seconds else message)
        data = error.valid_data if isinstance(error.valid_data, dict) else {}
        return data, {where for where, _ in found}


def _flatten(messages: Any, where: str) -> Iterator[tuple[str, Message]]:
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from _flatten(inner, where if key == SCHEMA else where + pointer(key))
    else:
        yield from ((where, message) for message in messages)


def _check_model(request: Request, faults: Faults) -> None:
    model, algorithm = request.options.model, request.options.algorithm
    untimed = next((train.label for train in request.trains if not train.arrivals), None)
    if model is Model.SCHEME:
        if algorithm is Algorithm.CHECK or request.proposal is not None:
            where = "/options/algorithm" if request.proposal is None else "/proposal"
            faults.add(where, "scheme_with_proposal")
    elif untimed:
        faults.add("/options/model", "model_needs_times", model=model, train=untimed)
    elif algorithm is Algorithm.PAPER:
        faults.add("/options/algorithm", "paper_needs_scheme")
    if model is Model.JOURNEYS and not request.demand:
        faults.add("/demand", "journeys_need_demand")
    if model is not Model.JOURNEYS and request.max_total_delay_s is not None:
        faults.add("/max_total_delay_s", "journeys_only", rule="a budget", model=model)
    if model is not Model.JOURNEYS and request.options.robust:
        faults.add("/options/robust", "robust_needs_journeys", model=model)


def _rules_for_journeys(data: Fields) -> Iterator[tuple[str, str]]:
    """The operator's rules that no other model keeps, each with its pointer."""
    parts = [("", data), *listed_rows("/lines", data.get("lines") or [])]
    for where, line in parts[1:]:
        parts += listed_rows(f"{where}/directions", line.get("directions") or [])
    for where, part in parts:
        if part.get("extra"):
            yield f"{where}/extra", "extra trains"
        if part.get("limits", {}).get("may_cancel"):
            yield f"{where}/limits/may_cancel", "cancellations"
        if part.get("limits", {}).get("cost", 1) != 1:
            yield f"{where}/limits/cost", "costs"
    if "max_trains_changed" in data:
        yield "/max_trains_changed", "a limit on the trains that change"


def _check_effort(request: Request, caps: Caps, faults: Faults) -> None:
    options = request.options
    if options.time_limit_s > caps.max_time_limit_s:
        refusal = caps.refusal("max_time_limit_s", "long_solve", seconds=options.time_limit_s)
        faults.add("/options/time_limit_s", refusal)
    if options.population > caps.max_population:
        refusal = caps.refusal("max_population", "large_population", count=options.population)
        faults.add("/options/population", refusal)
    elif options.algorithm is Algorithm.PAPER:
        genes = options.population * len(request.transfer_calls())
        if genes > caps.max_genes:
            faults.add("/options/population", caps.refusal("max_genes", "many_genes", count=genes))


def _refuse_oversized(document: Fields, caps: Caps) -> None:
    """Count before validating, so that an oversized request is refused at once."""

    def items(parent: Any, key: str) -> list[Any]:
        found = parent.get(key) if isinstance(parent, dict) else None
        return found if isinstance(found, list) else []

    lines = items(document, "lines")
    short = [items(line, "stations") for line in lines if items(line, "stations")]
    long = [direction for line in lines for direction in items(line, "directions")]
    trains = long + [train for line in lines for train in items(line, "fixed_trains")]
    stops = [stop for each in trains for stop in items(each, "stops")]
    long_stops = len(stops) + sum(len(items(each, "stations")) for each in long)
    named = (stop.get("station") for stop in stops if isinstance(stop, dict))
    blocks = items(document, "demand")
    stations = len(set(map(str, named))) if blocks else 0
    periods = sum(len(items(block, "periods")) for block in blocks)
    echoed = [each.get("metadata") for each in long if isinstance(each, dict)]
    proposed = sum(1 + len(items(each, "stops")) for each in items(document, "proposal"))
    faults = Faults()
    for key, count, unit, cap in (
        ("lines", max(len(lines), 2 * len(short) + len(long)), "directions", "max_directions"),
        ("lines", 2 * sum(map(len, short)) + long_stops, "stops", "max_stops"),
        ("transfers", len(items(document, "transfers")), "transfers", "max_transfers"),
        ("walks", len(items(document, "walks")), "walks", "max_walks"),
        ("demand", len(blocks), "blocks", "max_demand_blocks"),
        ("demand", periods, "periods", "max_demand_periods"),
        ("demand", stations, "stations to find journeys between", "max_journey_stations"),
        ("places", len(items(document, "places")), "places", "max_stops"),
        ("proposal", proposed, "trains and stops", "max_stops"),
        ("lines", max(map(_size, echoed), default=0), "bytes of metadata", "max_metadata_bytes"),
        ("name", _size(document.get("name")), "bytes", "max_metadata_bytes"),
        ("metadata", _size_without_notes(document.get("metadata")), "bytes", "max_metadata_bytes"),
    ):
        if count > getattr(caps, cap):
            faults.add(pointer(key), caps.refusal(cap, "too_many", count=count, what=unit))
    faults.raise_any()


def _size_without_notes(metadata: Any) -> int:
    """An import's notes list every guess, so only the body's size bounds them."""
    if isinstance(metadata, dict):
        metadata = metadata | {key: [] for key in metadata.keys() & {IMPORT_NOTES, IMPORT_DETAILS}}
    return _size(metadata)


def _size(value: Any) -> int:
    return len(encode_json(value))
