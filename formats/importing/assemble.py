"""Putting a network and its flows together as a request."""

import re
from typing import Any

from formats.importing.interchanges import sensible_changes
from formats.importing.names import Matcher
from formats.importing.network import Change, ImportedNetwork
from formats.tables.flows import read_flows
from formats.tables.source import TableFile
from formats.tables.table import Table
from schemas.caps import Caps
from schemas.faults import BadInputError, Fault, listed
from schemas.load import load_request
from schemas.request import DEFAULT_WALK_S

Document = dict[str, Any]

_TRANSFER_POINTER = re.compile(r"/transfers/(\d+)(?:/(\w+))?")


def assemble(
    network: ImportedNetwork, flows: TableFile | None, caps: Caps, notes: list[str]
) -> Document:
    """A valid request. Its metadata holds the `notes`: everything that was assumed."""
    name, table = network.name, None
    if flows is None:
        transfers = [_counted_once(network, each) for each in sensible_changes(network, caps)]
        name += " (no flows: each transfer counts 1)"
        notes.append(
            f"No flows were given, so each of the {len(transfers):,} sensible transfers counts 1, "
            "and a plan makes the most connections rather than carrying the most passengers."
        )
    else:
        table, transfers = read_flows(flows, network, caps, notes)
        _match(network, table, transfers, notes)
    if unknown := sum("walk_s" not in row for row in transfers):
        notes.append(
            f"The walk is not known for {unknown:,} of {len(transfers):,} transfers. "
            f"They get the default of {DEFAULT_WALK_S} s."
        )
    document = {
        "name": name,
        "metadata": {"import_notes": notes},
        "lines": network.lines_json(),
        "transfers": transfers,
    }
    try:
        load_request(document, caps)
    except BadInputError as error:
        raise BadInputError(_in_files_terms(each, table) for each in error.faults) from None
    return document


def _counted_once(network: ImportedNetwork, change: Change) -> Document:
    feeder, alights, receiver, boards = change
    row: Document = {
        "station": feeder.stops[alights].station,
        "from_line": feeder.line,
        "from_direction": feeder.direction,
        "to_line": receiver.line,
        "to_direction": receiver.direction,
        "passengers": 1,
    }
    if receiver.stops[boards].station != row["station"]:
        row["to_station"] = receiver.stops[boards].station
    if (walk_s := network.walk(change).seconds) is not None:
        row["walk_s"] = walk_s
    return row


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
