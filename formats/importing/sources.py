"""An import from start to end, the same for the command line and the API."""

from io import BytesIO

from formats.gtfs.feed import Feed
from formats.gtfs.read import read_feed
from formats.importing.assemble import Document, assemble
from formats.importing.evening import build_network
from formats.importing.inputs import File, Sources
from formats.importing.network import Timetable
from formats.tables.decoding import checked_encoding
from formats.tables.source import TableFile
from formats.tables.timetable import read_timetable
from schemas.caps import Caps
from schemas.faults import BadInputError, blamed_on


def import_request(sources: Sources, caps: Caps) -> Document:
    """What was assumed is in the request, under metadata.import_notes."""
    if sources.encoding:
        with blamed_on("encoding"):
            checked_encoding(sources.encoding)
    notes: list[str] = []
    network = build_network(_network(sources, caps, notes), caps, notes, sources.last_trains)
    if sources.flows is None:
        return assemble(network, None, caps, notes)
    with blamed_on("flows"):
        return assemble(network, _table(sources.flows, sources, caps), caps, notes)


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
