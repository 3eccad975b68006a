"""A flows table: one row for each transfer."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from formats.importing.network import ImportedNetwork
from formats.tables.cells import decimal_mark, read_flag, read_name, read_number, reads_both_ways
from formats.tables.delimited import write_csv
from formats.tables.headers import FLOWS
from formats.tables.source import TableFile
from formats.tables.table import Table, open_table
from schemas.caps import Caps
from schemas.clock import DAY_S
from schemas.faults import BadInputError, listed, quote

FIELDS = (*FLOWS.required, "to_station", "walk_s", "required")

_INHERITS = {"station": None, "from_line": None, "from_direction": "from_line", "to_line": None}
_SECONDS_IN = {"walk_s": 1, "walk_min": 60, "walk": 1}
_LONGEST_WALK_IN_MINUTES = 20


def read_flows(
    file: TableFile, network: ImportedNetwork, caps: Caps, notes: list[str]
) -> tuple[Table, list[dict[str, Any]]]:
    """The table, and for each of its rows a transfer whose names are yet to be checked."""
    names = {stop.station for train in network.trains for stop in train.stops}
    names |= {name for train in network.trains for name in (train.line, train.direction)}
    table = open_table(file, FLOWS, caps, notes, names)
    passengers = _number_reader(table, "passengers", file, notes)
    transfers = []
    walks = _walks(table, file, notes)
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


def _number_reader(
    table: Table, field: str, file: TableFile, notes: list[str]
) -> Callable[[Any], float | None]:
    cells = {row: table.cell(row, field) for row in table.rows}
    mark = file.decimal or decimal_mark(cells.values(), table.sheet.separator)
    doubtful = next((row for row, cell in cells.items() if reads_both_ways(cell)), None)
    if mark and doubtful and not file.decimal:
        reading = f"{quote(cells[doubtful])} is read as {read_number(cells[doubtful], mark)}"
        notes.append(f"{table.place(doubtful, field)}: {reading}. If not, give --decimal.")
    return partial(read_number, mark=mark)


def _walks(table: Table, file: TableFile, notes: list[str]) -> list[float | None]:
    if "walk_in_doubt" in table.columns:
        header = quote(table.header[table.columns["walk_in_doubt"]])
        cause = f"The unit of {header} is not clear. Head a time walk_s or walk_min."
        raise BadInputError(f"{table.sheet.name}: {cause}")
    given = [field for field in _SECONDS_IN if field in table.columns] or ["walk_s"]
    if len(given) > 1:
        both = listed(table.header[table.columns[field]] for field in given)
        raise BadInputError(f"{table.sheet.name}: Columns {both} both give the walk. Keep one.")
    [field] = given
    reader = _number_reader(table, field, file, notes)
    walks = [table.read(row, field, reader) for row in table.rows]
    longest = max(filter(None, walks), default=0)
    if field == "walk" and 0 < longest <= _LONGEST_WALK_IN_MINUTES:
        cause = "These could be minutes or seconds. Head the column walk_min or walk_s."
        table.refuse(table.rows[walks.index(longest)], field, cause)
    return (
        [walk and round(60 * max(-DAY_S, min(walk, DAY_S))) for walk in walks]
        if field == "walk_min"
        else walks
    )
