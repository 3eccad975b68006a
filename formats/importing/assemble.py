"""Putting a network, its flows, its trips and its limits together as a request."""

import re
from collections.abc import Sequence
from typing import Any

from formats.importing.document import request_document, written_notes
from formats.network.names import Trains
from formats.network.runs import ImportedNetwork
from formats.sheets.source import TableFile
from formats.tables.flows import Flows
from formats.tables.limits import apply_limits
from formats.trips.read import Trips
from schemas.caps import Caps
from schemas.faults import BadInputError, Fault, InputFault, blamed_on
from schemas.json_input import encode_json
from schemas.load import load_request
from schemas.messages import Message, Notes

Document = dict[str, Any]

_TRANSFER_POINTER = re.compile(r"/transfers/(\d+)(?:/(\w+))?")
_TRAIN_POINTER = re.compile(r"/lines/(\d+)(?:/(directions|fixed_trains)/(\d+))?[/\w]*")


def assemble(
    network: ImportedNetwork,
    flows: Flows | None,
    trips: Trips | None,
    limits: TableFile | None,
    caps: Caps,
    notes: Notes,
    later_notes: Sequence[Message],
) -> Document:
    """A valid request. Its metadata holds the `notes`: everything that was assumed."""
    transfers = flows.transfers if flows else None
    document = request_document(network, transfers, caps, notes, trips.demand if trips else None)
    if trips:
        document["metadata"]["demand_assumption"] = trips.assumption
        if (size := len(encode_json(document))) > caps.max_body_bytes:
            problem = caps.refusal("max_body_bytes", f"The request would have {size:,} bytes")
            raise BadInputError([InputFault("", problem, "trips")])
    if limits:
        with blamed_on("limits"):
            apply_limits(limits, document, Trains(network), caps, notes)
    document["metadata"] |= written_notes([*notes, *later_notes])
    try:
        load_request(document, caps)
    except BadInputError as error:
        raise _in_files_terms(error, document, flows, limits) from None
    return document


def _in_files_terms(
    error: BadInputError, document: Document, flows: Flows | None, limits: TableFile | None
) -> BadInputError:
    """The user has not seen the request, so a fault names rows and trains rather than pointers."""

    def row(at: re.Match[str]) -> str:
        return f"row {flows.rows[int(at[1])]}" if flows else at[0]

    def train(at: re.Match[str]) -> str:
        line = document["lines"][int(at[1])]
        return f"{line['id']} ({line[at[2]][int(at[3])]['id']})" if at[2] else str(line["id"])

    where, blamed = (f"{limits.name}: ", "limits") if limits else ("", "timetable")
    faults: list[Fault] = []
    for fault in error.faults:
        detail = _TRAIN_POINTER.sub(train, _TRANSFER_POINTER.sub(row, str(fault.message)))
        if flows and (at := _TRANSFER_POINTER.fullmatch(fault.pointer)):
            flows.table.refuse(flows.rows[int(at[1])], at[2], detail)
        elif "/limits" in fault.pointer:
            whose = _TRAIN_POINTER.sub(train, fault.pointer).replace("/limits", "every line")
            faults.append(InputFault("", f"{where}The limits of {whose}: {detail}", blamed))
        elif "latest_arrival" in detail:
            advice = " To let it run earlier, give max_advance_s too."
            faults.append(InputFault("", where + detail + advice, blamed))
        else:
            faults.append(fault)
    if flows:
        faults += [InputFault("", each, "flows") for each in flows.table.faults.told()]
    return BadInputError(faults)
