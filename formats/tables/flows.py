"""A flows table: one row for each transfer."""

from collections.abc import Iterable, Mapping
from typing import Any

from formats.importing.network import ImportedNetwork
from formats.tables.cells import read_flag, read_name
from formats.tables.delimited import write_csv
from formats.tables.durations import read_walks
from formats.tables.headers import FLOWS
from formats.tables.source import TableFile
from formats.tables.table import Table, open_table
from schemas.caps import Caps

FIELDS = (*FLOWS.required, "to_station", "walk_s", "required")

_INHERITS = {"station": None, "from_line": None, "from_direction": "from_line", "to_line": None}


def read_flows(
    file: TableFile, network: ImportedNetwork, caps: Caps, notes: list[str]
) -> tuple[Table, list[dict[str, Any]]]:
    """The table, and for each of its rows a transfer whose names are yet to be checked."""
    names = {stop.station for train in network.trains for stop in train.stops}
    names |= {name for train in network.trains for name in (train.line, train.direction)}
    table = open_table(file, FLOWS, caps, notes, names)
    passengers = table.number_reader("passengers", file.decimal, notes)
    transfers = []
    walks = read_walks(table, file, notes)
    for row, inherited, walk_s in zip(
        table.rows, table.names(_INHERITS, notes), walks, strict=True
    ):
        transfer = inherited | {
            "to_direction": table.read(row, "to_direction", read_name, needed=True),
            "passengers": table.read(row, "passengers", passengers, needed=True),
            "to_station": table.read(row, "to_station", read_name),
            "walk_s": walk_s,
            "required": table.read(row, "required", read_flag) or None,
        }
        if (row, table.columns["passengers"]) in table.sheet.merged:
            table.refuse(row, "passengers", "This cell is merged. Give each row its own number.")
        transfers.append({field: value for field, value in transfer.items() if value is not None})
    table.faults.raise_any()
    return table, transfers


def write_flows(transfers: Iterable[Mapping[str, Any]]) -> bytes:
    return write_csv(FIELDS, ([row.get(field) for field in FIELDS] for row in transfers))
