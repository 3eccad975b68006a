"""An import from start to end, the same for the command line and the API."""

from collections.abc import Sequence
from functools import partial
from io import BytesIO
from typing import NamedTuple

from formats.gtfs.feed import Feed
from formats.gtfs.read import read_feed
from formats.importing.assemble import Document, assemble
from formats.importing.evening import build_network
from formats.importing.inputs import INPUTS, Sources
from formats.network.runs import ImportedNetwork, Timetable
from formats.sheets.decoding import checked_encoding
from formats.sheets.layout import IGNORED
from formats.sheets.source import File, TableFile
from formats.tables.flows import read_flows
from formats.tables.headers import FLOWS, LIMITS, TIMETABLE
from formats.tables.walks import WALKS
from formats.timetable.read import read_timetable
from formats.trips.headers import TRIPS
from formats.trips.read import read_trips
from schemas.caps import Caps
from schemas.faults import BadInputError, InputFault, blamed_on, suggestion
from schemas.messages import Message, Notes
from schemas.sentences import quote

LAYOUTS = (TIMETABLE, FLOWS, LIMITS, TRIPS, WALKS)


class Imported(NamedTuple):
    request: Document
    """What was assumed is in its metadata.import_notes."""
    network: ImportedNetwork


def import_request(sources: Sources, caps: Caps) -> Document:
    return import_sources(sources, caps).request


def import_sources(sources: Sources, caps: Caps, later_notes: Sequence[Message] = ()) -> Imported:
    """`later_notes` are the caller's own, which follow the import's."""
    _check_options(sources)
    table = partial(_table, sources=sources, caps=caps)
    notes = Notes()
    timetable = _network(sources, caps, notes)
    with blamed_on("walks"):
        walks = [table(file) for file in sources.walks]
    network = build_network(timetable, caps, notes, sources.last_trains, walks, bool(sources.flows))
    with blamed_on("trips"):
        how = TableFile("", b"", sources.encoding, sources.decimal, sources.columns)
        trips = sources.trips and read_trips(sources.trips, how, sources, network, caps, notes)
    with blamed_on("flows"):
        flows = sources.flows and read_flows(table(sources.flows), network, caps, notes)
    with blamed_on("limits"):
        limits = sources.limits and table(sources.limits)
    return Imported(assemble(network, flows, trips, limits, caps, notes, later_notes), network)


def _check_options(sources: Sources) -> None:
    """An option that would do nothing is a mistake."""
    if sources.encoding:
        with blamed_on("encoding"):
            checked_encoding(sources.encoding)
    known = {IGNORED, *(field for layout in LAYOUTS for field in layout.fields)}
    for _, ours in sources.columns:
        if ours not in known:
            cause = f"No table has a column {quote(ours)}.{suggestion(ours, sorted(known))}"
            advice = ' Write "Their name=our_name", with theirs first.'
            raise BadInputError([InputFault("", cause + advice, "columns")])
    for name in (name for name in INPUTS if name.startswith("trips_") and not sources.trips):
        if getattr(sources, name) != getattr(Sources(), name):
            cause = f"--{name.replace('_', '-')} is about the trips, so it needs --trips."
            raise BadInputError([InputFault("", cause, name)])


def _network(sources: Sources, caps: Caps, notes: Notes) -> Timetable:
    if bool(sources.gtfs) == bool(sources.timetable):
        raise BadInputError("Give one of gtfs and timetable.")
    if sources.gtfs:
        name, content = sources.gtfs
        archive = BytesIO(content) if isinstance(content, bytes) else content
        routes = [each for text in sources.routes for each in text.split(",") if each.strip()]
        with blamed_on("gtfs"):
            feed = Feed(name, archive, caps, sources.encoding)
            return read_feed(feed, sources.day, routes, notes)
    with blamed_on("timetable"):
        if sources.routes:
            raise BadInputError("Routes choose from a GTFS feed, not from a timetable.")
        files = [_table(file, sources, caps) for file in sources.timetable]
        return read_timetable(files, sources.day, caps, notes)


def _table(file: File, sources: Sources, caps: Caps) -> TableFile:
    # One byte too many is enough to refuse it.
    with file.opened() as stream:
        content = stream.read(caps.max_body_bytes + 1)
    return TableFile(file.name, content, sources.encoding, sources.decimal, sources.columns)
