"""Putting a network and its flows together as a request."""

import re
from typing import Any

from formats.importing.document import fit_notes, request_document
from formats.importing.names import Matcher
from formats.importing.network import ImportedNetwork
from formats.tables.flows import read_flows
from formats.tables.source import TableFile
from formats.tables.table import Table
from formats.trips.read import Trips
from schemas.caps import Caps
from schemas.faults import BadInputError, Fault, listed
from schemas.load import load_request

Document = dict[str, Any]

_TRANSFER_POINTER = re.compile(r"/transfers/(\d+)(?:/(\w+))?")


def assemble(
    network: ImportedNetwork,
    flows: TableFile | None,
    trips: Trips | None,
    caps: Caps,
    notes: list[str],
) -> Document:
    """A valid request. Its metadata holds the `notes`: everything that was assumed."""
    table, transfers = None, None
    if flows is not None:
        table, transfers = read_flows(flows, network, caps, notes)
        _match(network, table, transfers, notes)
    document = request_document(network, transfers, caps, notes, trips.demand if trips else None)
    if trips:
        document["metadata"]["demand_assumption"] = trips.assumption
    fit_notes(document, caps)
    try:
        load_request(document, caps)
    except BadInputError as error:
        raise BadInputError(_in_files_terms(each, table) for each in error.faults) from None
    return document


def _match(
    network: ImportedNetwork, table: Table, transfers: list[Document], notes: list[str]
) -> None:
    """Respell the rows' names as the network's, and add the walks that it knows."""
    matcher, ruled_out = Matcher(network), []
    for number, row in zip(table.rows, transfers, strict=True):
        if change := matcher.match(row):
            walk, (feeder, alights, receiver, boards) = network.walk(change), change
            if walk.seconds is not None:
                row.setdefault("walk_s", walk.seconds)
            is_open = feeder.stops[alights].lets_off and receiver.stops[boards].takes_on
            if walk.forbidden or not is_open:
                ruled_out.append(str(number))
    if ruled_out:
        notes.append(
            f"{table.sheet.name}: The feed allows no change for row {listed(ruled_out)}. "
            "The flows are kept as given."
        )


def _in_files_terms(fault: Fault, table: Table | None) -> Fault:
    if table is None or not (at := _TRANSFER_POINTER.fullmatch(fault.pointer)):
        return fault
    rows = table.rows
    detail = _TRANSFER_POINTER.sub(lambda other: f"row {rows[int(other[1])]}", fault.detail)
    return Fault("", f"{table.place(rows[int(at[1])], at[2])}: {detail}")
