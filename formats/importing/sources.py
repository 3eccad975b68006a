"""An import from start to end, the same for the command line and the API."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from formats.gtfs.feed import Feed
from formats.gtfs.read import read_feed
from formats.importing.document import Document, request_document
from formats.importing.evening import build_network, choose_last_trains
from formats.importing.inputs import INPUTS, Sources
from formats.importing.service import curfews_of, with_curfews
from formats.network.runs import ImportedNetwork, Timetable
from formats.sheets.decoding import checked_encoding
from formats.sheets.layout import IGNORED
from formats.sheets.opening import settle_unread
from formats.sheets.source import place_in
from formats.sheets.stopping import may_stop
from formats.tables.flows import Flows, read_flows
from formats.tables.headers import FLOWS, LIMITS, TIMETABLE
from formats.tables.limits import LimitsTable
from formats.tables.walks import WALKS
from formats.timetable.read import read_timetable
from formats.trips.headers import TRIPS
from formats.trips.read import read_trips
from schemas.caps import Caps
from schemas.faults import BadInputError, Fault, blamed_on, suggestion
from schemas.json_input import encode_json
from schemas.load import load_request
from schemas.messages import Message, Notes

LAYOUTS = (TIMETABLE, FLOWS, LIMITS, TRIPS, WALKS)


class Imported(NamedTuple):
    request: Document
    """What was assumed is in its metadata.import_notes."""
    network: ImportedNetwork


def import_sources(sources: Sources, caps: Caps, later_notes: Sequence[Message] = ()) -> Imported:
    """`later_notes` are the caller's own, which follow the import's."""
    _check_options(sources)
    table, notes, on_limits = sources.as_given, Notes(), Notes()
    timetable = _timetable(sources, caps, notes)
    may_stop()
    # A flows table may name a run that is no last train.
    last_trains = choose_last_trains(timetable, bool(sources.flows), notes)
    trains = [*last_trains.values()]
    with blamed_on("limits"):
        limits = sources.limits and LimitsTable(table(sources.limits), trains, caps, on_limits)
    curfews = curfews_of(sources, limits.curfews() if limits else {}, trains, notes)
    network = build_network(timetable, last_trains, curfews, sources, caps, notes)
    may_stop()
    with blamed_on("trips"):
        trips = sources.trips and read_trips(table(sources.trips), sources, network, caps, notes)
    with blamed_on("flows"):
        flows = sources.flows and read_flows(table(sources.flows), network, caps, notes)
    with blamed_on("limits"):
        if limits:
            network = replace(network, limits=limits.requested(network.planned))
    is_for_transfers = not (trips or network.extras) and (bool(flows) or network.since is None)
    network = with_curfews(network, curfews, is_for_transfers, notes)
    settle_unread(notes, on_limits)
    transfers = flows.transfers if flows else None
    request = request_document(network, transfers, trips, caps, notes, [*on_limits, *later_notes])
    if trips and (size := len(encode_json(request))) > caps.max_body_bytes:
        refusal = caps.refusal("max_body_bytes", "large_import", count=size)
        raise BadInputError([Fault(refusal, input="trips")])
    may_stop()
    try:
        load_request(request, caps)
    except BadInputError as error:
        raise BadInputError(_in_files_terms(error, request, flows, sources)) from None
    return Imported(request, network)


def _check_options(sources: Sources) -> None:
    """An option that would do nothing is a mistake."""
    if sources.encoding:
        with blamed_on("encoding"):
            checked_encoding(sources.encoding)
    known = {IGNORED, *(field for layout in LAYOUTS for field in layout.fields)}
    for _, ours in sources.columns:
        if ours not in known:
            unknown = Message("unknown_column", column=ours, near=suggestion(ours, sorted(known)))
            raise BadInputError([Fault(unknown, input="columns")])
    for name in (name for name in INPUTS if name.startswith("trips_") and not sources.trips):
        if getattr(sources, name) != getattr(Sources(), name):
            raise BadInputError([Fault(Message("option_needs_trips", option=name), input=name)])


def _timetable(sources: Sources, caps: Caps, notes: Notes) -> Timetable:
    if bool(sources.gtfs) == bool(sources.timetable):
        raise BadInputError("feed_or_timetable")
    if sources.gtfs:
        routes = [each for text in sources.routes for each in text.split(",") if each.strip()]
        with blamed_on("gtfs"):
            feed = Feed(sources.as_given(sources.gtfs), caps)
            return read_feed(feed, sources.day, routes, sources.lines, notes)
    with blamed_on("timetable"):
        if sources.routes:
            raise BadInputError("routes_need_a_feed")
        if sources.lines:
            raise BadInputError([Fault(Message("lines_need_a_feed"), input="lines")])
        return read_timetable([*map(sources.as_given, sources.timetable)], sources.day, caps, notes)


def _in_files_terms(
    error: BadInputError, document: Document, flows: Flows | None, sources: Sources
) -> Iterator[Fault]:
    limits, feed = sources.limits, sources.gtfs
    place, blamed = (place_in(limits.name), "limits") if limits else (None, "timetable")
    for fault in error.faults:
        message, path = fault.message, fault.pointer.split("/")[1:]
        if flows:
            message = message.but(**_with_rows(message.facts, flows.rows))
        if flows and len(path) > 1 and path[0] == "transfers" and int(path[1]) < len(flows.rows):
            flows.table.refuse(flows.rows[int(path[1])], path[2] if path[2:] else None, message)
        elif "limits" in path:
            wrong = Message("wrong_limits", place=place, cause=message, **_whose(path, document))
            yield Fault(wrong, input=blamed)
        elif message.code == "curfew_conflict":
            yield Fault(message.but(place=place), input=blamed)
        elif feed and len(path) > 1 and path[0] == "lines":
            train = Message("imported_train", file=feed.name, **_whose(path, document))
            yield Fault(message.but(place=train), input="gtfs")
        else:
            yield fault._replace(message=message)
    if flows:
        yield from (Fault(message, input="flows") for message in flows.table.faults.told())


def _with_rows(fact: Any, rows: list[int]) -> Any:
    """Every clause that tells of a transfer gains its row in the flows."""
    if isinstance(fact, list):
        return [_with_rows(each, rows) for each in fact]
    if not isinstance(fact, dict):
        return fact
    row = (
        {"flows_row": rows[fact["transfer"]]} if fact.get("transfer", len(rows)) < len(rows) else {}
    )
    return {name: _with_rows(inner, rows) for name, inner in fact.items()} | row


def _whose(path: list[str], document: Document) -> dict[str, str]:
    if path[0] != "lines":
        return {}
    line = document["lines"][int(path[1])]
    whose = {"line": line["id"]}
    if path[3:] and path[2] != "limits":
        train = line[path[2]][int(path[3])]
        whose["direction"] = train["id"]
        if path[5:] and path[4] == "stops":
            whose["station"] = train["stops"][int(path[5])]["station"]
    return whose
