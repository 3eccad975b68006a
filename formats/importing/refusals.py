"""A request's faults for a user who has not seen it: by rows and trains, not by pointers."""

from collections.abc import Iterator
from typing import Any

from formats.importing.document import Document
from formats.sheets.source import File, place_in
from formats.tables.flows import Flows
from schemas.faults import BadInputError, Fault
from schemas.messages import Message


def in_files_terms(
    error: BadInputError, document: Document, flows: Flows | None, limits: File | None
) -> Iterator[Fault]:
    place, blamed = (place_in(limits.name), "limits") if limits else (None, "timetable")
    for fault in error.faults:
        message, path = fault.message, fault.pointer.split("/")[1:]
        if flows:
            message = message.but(**_with_rows(message.facts, flows.rows))
        if flows and len(path) > 1 and path[0] == "transfers":
            flows.table.refuse(flows.rows[int(path[1])], path[2] if path[2:] else None, message)
        elif "limits" in path:
            wrong = Message("wrong_limits", place=place, cause=message, **_whose(path, document))
            yield Fault(wrong, input=blamed)
        elif message.code == "curfew_conflict":
            # Only a column of the table can allow that here, so the request's own advice is off.
            placed = message.but(place=place, needs_advance=None)
            yield Fault(placed.advising(Message("give_max_advance")), input=blamed)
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
    row = {"flows_row": rows[fact["transfer"]]} if "transfer" in fact else {}
    return {name: _with_rows(inner, rows) for name, inner in fact.items()} | row


def _whose(path: list[str], document: Document) -> dict[str, str]:
    if path[0] != "lines":
        return {}
    line = document["lines"][int(path[1])]
    train = {} if path[2] == "limits" else {"direction": line[path[2]][int(path[3])]["id"]}
    return {"line": line["id"], **train}
