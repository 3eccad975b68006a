"""An import from start to end, the same for the command line and the API."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import IO

from formats.gtfs.feed import Feed
from formats.gtfs.read import read_feed
from formats.importing.assemble import Document, assemble
from formats.tables.decoding import checked_encoding
from formats.tables.source import DecimalMark, TableFile
from formats.tables.timetable import read_timetable
from schemas.caps import Caps
from schemas.faults import BadInputError


@dataclass(frozen=True, slots=True)
class Sources:
    """Each file comes with the name that messages call it by."""

    gtfs: tuple[str, Path | IO[bytes]] | None = None
    timetable: tuple[str, bytes] | None = None
    flows: tuple[str, bytes] | None = None
    day: date | None = None
    routes: tuple[str, ...] = ()
    """Each may hold several, with commas between."""
    encoding: str | None = None
    decimal: DecimalMark | None = None


def import_request(sources: Sources, caps: Caps) -> Document:
    """What was assumed is in the request, under metadata.import_notes."""
    encoding = checked_encoding(sources.encoding) if sources.encoding else None
    notes: list[str] = []
    if sources.gtfs and not sources.timetable:
        routes = [each for text in sources.routes for each in text.split(",") if each.strip()]
        network = read_feed(Feed(*sources.gtfs, caps, encoding), sources.day, routes, notes)
    elif sources.timetable and not sources.gtfs:
        if sources.day or sources.routes:
            raise BadInputError("A date and routes choose from a GTFS feed, not from a timetable.")
        network = read_timetable(TableFile(*sources.timetable, encoding), caps, notes)
    else:
        raise BadInputError("Give one of gtfs and timetable.")
    flows = TableFile(*sources.flows, encoding, sources.decimal) if sources.flows else None
    return assemble(network, flows, caps, notes)
