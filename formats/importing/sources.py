"""An import from start to end, the same for the command line and the API."""

from contextlib import nullcontext
from io import BytesIO
from typing import NamedTuple

from formats.gtfs.feed import Feed
from formats.gtfs.read import read_feed
from formats.importing.assemble import Document, assemble
from formats.importing.evening import build_network
from formats.importing.inputs import File, Sources
from formats.importing.network import ImportedNetwork, Timetable
from formats.tables.decoding import checked_encoding
from formats.tables.source import TableFile
from formats.tables.timetable import read_timetable
from formats.trips.read import read_trips
from schemas.caps import Caps
from schemas.faults import BadInputError, blamed_on


class Imported(NamedTuple):
    request: Document
    """What was assumed is in its metadata.import_notes."""
    network: ImportedNetwork


def import_request(sources: Sources, caps: Caps) -> Document:
    return import_sources(sources, caps).request


def import_sources(sources: Sources, caps: Caps) -> Imported:
    if sources.encoding:
        with blamed_on("encoding"):
            checked_encoding(sources.encoding)
    notes: list[str] = []
    timetable = _network(sources, caps, notes)
    walks = [_table(file, sources, caps) for file in sources.walks]
    network = build_network(timetable, caps, notes, sources.last_trains, walks, bool(sources.flows))
    with blamed_on("trips"):
        trips = sources.trips and read_trips(sources.trips, sources, network, caps, notes)
    with blamed_on("flows") if sources.flows else nullcontext():
        flows = sources.flows and _table(sources.flows, sources, caps)
        return Imported(assemble(network, flows, trips, caps, notes), network)


def _network(sources: Sources, caps: Caps, notes: list[str]) -> Timetable:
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
        if sources.day or sources.routes:
            raise BadInputError("A date and routes choose from a GTFS feed, not from a timetable.")
        return read_timetable(_table(sources.timetable[0], sources, caps), caps, notes)


def _table(file: File, sources: Sources, caps: Caps) -> TableFile:
    # One byte too many is enough to refuse it.
    with file.opened() as stream:
        content = stream.read(caps.max_body_bytes + 1)
    return TableFile(file.name, content, sources.encoding, sources.decimal, sources.columns)
