"""How far trains may move: a limits table, or the same columns in a timetable."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from formats.network.groups import grouped
from formats.network.names import NameMatcher, NameNotFoundError
from formats.network.runs import ImportedNetwork
from formats.sheets.cells import read_flag, read_name, read_time
from formats.sheets.durations import duration_column, read_durations
from formats.sheets.source import File
from formats.sheets.table import Table, open_table
from formats.tables.headers import LIMIT_COLUMNS, LIMITS
from schemas.caps import Caps
from schemas.clock import DAY_S, format_time
from schemas.faults import BadInputError
from schemas.messages import Message, Notes

Limits = dict[str, Any]
"""As a request has them, but that "fixed" is still among them."""
_Target = tuple[str | None, str | None]
"""A line and a direction. None stands for all."""

_LENGTHS = ("max_advance", "max_delay", "max_hold", "step")
_HEADERS = ("max_delay_s", "max_advance_s", "max_hold_s", "step_s", "latest_arrival", "fixed")
_LONGEST_IN_MINUTES = 60
_FROZEN = {"max_advance_s": 0, "max_delay_s": 0}


def limits_by_row(table: Table, notes: Notes) -> dict[int, Limits]:
    """For the rows that give any."""
    found: dict[int, Limits] = {row: {} for row in table.rows}
    for stem in _LENGTHS:
        if field := duration_column(table, stem):
            lengths = read_durations(table, field, notes, _LONGEST_IN_MINUTES)
            least = int(stem == "step")
            for row, seconds in zip(table.rows, lengths, strict=True):
                if seconds is not None and (seconds % 1 or not least <= seconds <= DAY_S):
                    table.refuse(row, field, "limit_not_in_seconds", least=least, most=DAY_S)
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
                cause = Message("rival_limits", first_row=first[key], limit=key)
                table.refuse(row, key, cause, any_value=True)
    if limits.get("fixed") and (moves := [key for key in _FROZEN if limits.get(key)]):
        table.refuse(first["fixed"], "fixed", "fixed_but_moves", limits=moves)
    return limits


def as_requested(limits: Limits) -> Limits:
    rest = {key: value for key, value in limits.items() if key != "fixed"}
    return rest | _FROZEN if limits.get("fixed") else rest


def read_limits(
    file: File, network: ImportedNetwork, caps: Caps, notes: Notes
) -> dict[_Target, Limits]:
    """As a request has them. The table wins over the timetable's own columns."""
    trains = NameMatcher(network.directions)
    table = open_table(file, LIMITS, caps, notes, trains.names)
    if not table.columns.keys() & LIMIT_COLUMNS.keys():
        raise BadInputError("no_limit_column", place=table.place(), columns=_HEADERS)
    by_row = limits_by_row(table, notes)
    given = {
        target: limits_of(table, by_row, rows)
        for target, rows in _rows_by_target(table, trains).items()
    }
    table.faults.raise_any()
    trains.tell(table.place(), notes)
    if not by_row:
        notes.add("no_limits_given", table=table.place())
    requested: dict[_Target, Limits] = {(None, None): as_requested(given.get((None, None), {}))}
    for line, runs in grouped(network.directions, lambda run: run.line).items():
        of_line = given.get((line, None), {})
        own = [given.get((line, run.direction), {}) for run in runs]
        # A direction has no way to undo its line's freeze, so the others take it instead.
        if of_line.get("fixed") and any(each.get("fixed") is False for each in own):
            of_line, own = of_line | {"fixed": False}, [{"fixed": True} | each for each in own]
        requested[line, None] = of_line = as_requested(of_line)
        for run, limits in zip(runs, own, strict=True):
            kept = {key: value for key, value in run.limits.items() if key not in of_line}
            requested[line, run.direction] = kept | as_requested(limits)
    return requested


def _rows_by_target(table: Table, trains: NameMatcher) -> dict[_Target, list[int]]:
    rows_of: dict[_Target, list[int]] = defaultdict(list)
    line = None
    for row in table.rows:
        direction = table.read(row, "direction", read_name)
        # A merged cell leaves a blank line beside its second direction.
        written = table.read(row, "line", read_name, needed=not (line and direction))
        if not (line := written or line):
            continue
        try:
            found = None if trains.means_all(line) and not direction else trains.line(line)
            if found and direction and not trains.means_all(direction, found):
                rows_of[found, trains.direction(found, direction)].append(row)
            else:
                rows_of[found, None].append(row)
        except NameNotFoundError as error:
            table.refuse(row, error.kind, error.message)
    return rows_of
