"""A flows table: a row for each transfer, or for each pair of lines at a station."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from formats.network.flow_changes import Flow, FlowChanges
from formats.network.names import NameNotFoundError, Trains
from formats.network.runs import Change, ImportedNetwork
from formats.sheets.cells import read_flag, read_name
from formats.sheets.delimited import write_csv
from formats.sheets.durations import duration_column, read_walks
from formats.sheets.source import TableFile
from formats.sheets.table import NEEDS_VALUE, Table, open_table
from formats.tables.headers import FLOWS
from schemas.caps import Caps
from schemas.faults import BadInputError
from schemas.messages import Notes

FIELDS = (
    *("station", "from_line", "from_direction", "to_line", "to_direction"),
    *("passengers", "to_station", "walk_s", "required"),
)

_INHERITS: dict[str, str | None] = {"station": None, "from_line": None, "to_line": None}
_DIRECTIONS = ("from_direction", "to_direction")


class Flows(NamedTuple):
    table: Table
    transfers: list[dict[str, Any]]
    rows: list[int]
    """The row that each transfer comes from."""


def read_flows(file: TableFile, network: ImportedNetwork, caps: Caps, notes: Notes) -> Flows:
    trains = Trains(network)
    table = open_table(file, FLOWS, caps, notes, trains.names)
    _check_columns(table, file, trains, notes)
    changes_for = FlowChanges(network, trains, caps)
    flows, place, spread, ruled_out = Flows(table, [], []), table.sheet.place(), 0, []
    counted = _counts(table, file, notes)
    for row, flow in _named(table, notes).items():
        try:
            changes = changes_for(flow)
        except NameNotFoundError as error:
            table.refuse(row, error.kind, error.message)
            continue
        given = counted[row]
        if len(changes) > 1:
            spread += 1
            if "passengers" in table.columns:
                whole, rest = divmod(given["passengers"], len(changes))
                given["passengers"] = given["passengers"] / len(changes) if rest else whole
        flows.transfers.extend(_transfer(network, flow, change, given) for change in changes)
        flows.rows.extend([row] * len(changes))
        ruled_out += [row] * any(_is_ruled_out(network, change) for change in changes)
        if len(flows.rows) > caps.max_transfers:
            raise BadInputError(caps.refusal("max_transfers", "many_flows", table=place))
    table.faults.raise_any()
    trains.tell(place, notes)
    if spread:
        notes.add(
            "flows_spread", place=place, count=spread, is_shared="passengers" in table.columns
        )
    if ruled_out:
        notes.add("flows_ruled_out", place=place, rows=ruled_out)
    return flows


def _check_columns(table: Table, file: TableFile, trains: Trains, notes: Notes) -> None:
    """Directions and passengers may be left out, but must not be overlooked."""
    place, unused = table.sheet.place(), table.unused(FLOWS.with_columns(file.columns))
    if lacking := [field for field in _DIRECTIONS if field not in table.columns]:
        for at in unused:
            cells = {str(each) for row in table.rows for each in table.sheet.rows[row][at : at + 1]}
            if cells & trains.directions and not all(map(str.isdigit, cells)):
                header, field = table.header[at], lacking[0]
                raise BadInputError(
                    "flows_unnamed_directions", place=place, header=header, field=field
                )
    if not table.rows:
        notes.add("flows_empty", table=place)
    elif "passengers" not in table.columns:
        if unused and not (lacking and duration_column(table, "walk")):
            header = table.header[unused[-1]]
            raise BadInputError("flows_without_passengers", place=place, header=header)
        notes.add("flows_count_one", table=place)


def _named(table: Table, notes: Notes) -> dict[int, Flow]:
    """For the rows whose names could be read."""
    flows: dict[int, Flow] = {}
    above, repeats = None, False
    for row, names in zip(table.rows, table.names(_INHERITS, notes), strict=True):
        feeder, receiver = (table.read(row, field, read_name) for field in _DIRECTIONS)
        if receiver and not feeder and above and above.from_line == names["from_line"]:
            feeder, repeats = above.from_direction, repeats or bool(above.from_direction)
        to_station = table.read(row, "to_station", read_name)
        above = Flow(**names, from_direction=feeder, to_direction=receiver, to_station=to_station)
        if not (receiver or table.read(row, "to_line", read_name)):
            table.refuse(
                row, "to_direction" if "to_direction" in table.columns else "to_line", NEEDS_VALUE
            )
        elif all(names.values()):
            flows[row] = above
    if repeats:
        notes.add("blank_repeats", place=table.sheet.place(), fields=["from_direction"])
    return flows


def _counts(table: Table, file: TableFile, notes: Notes) -> dict[int, dict[str, Any]]:
    number = table.number_reader("passengers", file.decimal, notes)
    column = table.columns.get("passengers")
    counts = {}
    for row, walk_s in zip(table.rows, read_walks(table, file, notes), strict=True):
        passengers = 1 if column is None else table.read(row, "passengers", number, needed=True)
        if (row, column) in table.sheet.merged:
            table.refuse(row, "passengers", "flows_merged_count")
        required = table.read(row, "required", read_flag) or None
        counts[row] = {"passengers": passengers or 0, "walk_s": walk_s, "required": required}
    return counts


def _transfer(
    network: ImportedNetwork, flow: Flow, change: Change, given: dict[str, Any]
) -> dict[str, Any]:
    walks_on = flow.to_station or change.end.station != change.start.station
    transfer = {
        "station": change.start.station,
        "from_line": change.feeder.line,
        "from_direction": change.feeder.direction,
        "to_line": change.receiver.line,
        "to_direction": change.receiver.direction,
        "passengers": given["passengers"],
        "to_station": change.end.station if walks_on else None,
        "walk_s": network.walk(change).seconds if given["walk_s"] is None else given["walk_s"],
        "required": given["required"],
    }
    return {field: value for field, value in transfer.items() if value is not None}


def _is_ruled_out(network: ImportedNetwork, change: Change) -> bool:
    return network.walk(change).forbidden or not (change.start.lets_off and change.end.takes_on)


def write_flows(transfers: Iterable[Mapping[str, Any]]) -> bytes:
    return write_csv(FIELDS, ([row.get(field) for field in FIELDS] for row in transfers))
