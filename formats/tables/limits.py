"""How far trains may move: a limits table, or the same columns in a timetable."""

from collections.abc import Iterable, Mapping
from typing import Any

from formats.network.names import NameNotFoundError, Trains
from formats.sheets.cells import read_flag, read_name, read_time
from formats.sheets.durations import duration_column, read_durations
from formats.sheets.source import DecimalMark, TableFile
from formats.sheets.table import Table, open_table
from formats.tables.headers import LIMIT_COLUMNS, LIMITS
from schemas.caps import Caps
from schemas.clock import DAY_S, format_time
from schemas.faults import BadInputError
from schemas.sentences import listed

Limits = dict[str, Any]
"""As a request has them, but that "fixed" is still among them."""

_LENGTHS = ("max_advance", "max_delay", "max_hold", "step")
_LONGEST_IN_MINUTES = 60
_FROZEN = {"max_advance_s": 0, "max_delay_s": 0}


def limits_by_row(table: Table, mark: DecimalMark | None, notes: list[str]) -> dict[int, Limits]:
    """For the rows that give any."""
    found: dict[int, Limits] = {row: {} for row in table.rows}
    for stem in _LENGTHS:
        if field := duration_column(table, stem):
            lengths = read_durations(table, field, mark, notes, _LONGEST_IN_MINUTES)
            least = int(stem == "step")
            for row, seconds in zip(table.rows, lengths, strict=True):
                if seconds is not None and (seconds % 1 or not least <= seconds <= DAY_S):
                    cause = f"This must come to whole seconds, from {least} to {DAY_S:,}."
                    table.refuse(row, field, cause)
                elif seconds is not None:
                    found[row][f"{stem}_s"] = int(seconds)
    for row in table.rows if table.columns.keys() & {"latest_arrival", "fixed"} else ():
        if (curfew := table.read(row, "latest_arrival", read_time)) is not None:
            found[row]["latest_arrival"] = format_time(curfew)
        if (is_fixed := table.read(row, "fixed", read_flag)) is not None:
            found[row]["fixed"] = is_fixed
    return {row: limits for row, limits in found.items() if limits}


def limits_of(table: Table, by_row: Mapping[int, Limits], rows: Iterable[int]) -> Limits:
    """Of one train or line. Any of its rows may give a limit, and none may give another."""
    limits: Limits = {}
    first: dict[str, int] = {}
    for row in rows:
        for key, value in by_row.get(row, {}).items():
            first.setdefault(key, row)
            if limits.setdefault(key, value) != value:
                cause = f"Row {first[key]} gives another {key} for the same trains."
                table.refuse(row, key, cause, any_value=True)
    if limits.get("fixed") and (moves := [key for key in _FROZEN if limits.get(key)]):
        cause = f"A fixed train cannot have {listed(moves)} too. Clear one of them."
        table.refuse(first["fixed"], "fixed", cause)
    return limits


def as_requested(limits: Limits) -> Limits:
    rest = {key: value for key, value in limits.items() if key != "fixed"}
    return rest | _FROZEN if limits.get("fixed") else rest


def apply_limits(
    file: TableFile, document: dict[str, Any], trains: Trains, caps: Caps, notes: list[str]
) -> None:
    """Adds a limits table to a request. It wins over the timetable's own columns."""
    table = open_table(file, LIMITS, caps, notes, trains.names)
    if not table.columns.keys() & LIMIT_COLUMNS.keys():
        some = "max_delay_s, max_advance_s, max_hold_s, step_s, latest_arrival or fixed"
        raise BadInputError(f"{table.sheet.name}: A limits table needs a column headed {some}.")
    by_row = limits_by_row(table, file.decimal, notes)
    given = {
        target: limits_of(table, by_row, rows)
        for target, rows in _rows_by_target(table, trains).items()
    }
    table.faults.raise_any()
    if not by_row:
        notes.append(f"{table.sheet.name} gives no limit, so the usual ones hold.")
    _add(document, given.get((None, None), {}))
    for line in document["lines"]:
        of_line = given.get((line["id"], None), {})
        own = [given.get((line["id"], each["id"]), {}) for each in line["directions"]]
        # A direction has no way to undo its line's freeze, so the others take it instead.
        if of_line.get("fixed") and any(each.get("fixed") is False for each in own):
            of_line, own = of_line | {"fixed": False}, [{"fixed": True} | each for each in own]
        _add(line, of_line)
        for direction, limits in zip(line["directions"], own, strict=True):
            for key in as_requested(of_line):
                direction.get("limits", {}).pop(key, None)
            _add(direction, limits)


def _rows_by_target(table: Table, trains: Trains) -> dict[tuple[str | None, str | None], list[int]]:
    """By line and direction. None stands for all."""
    rows_of: dict[tuple[str | None, str | None], list[int]] = {}
    line = None
    for row in table.rows:
        direction = table.read(row, "direction", read_name)
        # A merged cell leaves a blank line beside its second direction.
        written = table.read(row, "line", read_name, needed=not (line and direction))
        if not (line := written or line):
            continue
        try:
            found = None if trains.is_any_line(line) and not direction else trains.line(line)
            train = trains.train(found, direction) if found else None
            rows_of.setdefault((found, train.direction if train else None), []).append(row)
        except NameNotFoundError as error:
            table.refuse(row, error.kind, str(error))
    return rows_of


def _add(part: dict[str, Any], limits: Limits) -> None:
    """Ahead of the part's lists, where a reader of the request sees them."""
    if added := as_requested(limits):
        lists = {key: part.pop(key) for key in list(part) if isinstance(part[key], list)}
        part["limits"] = part.get("limits", {}) | added
        part |= lists
