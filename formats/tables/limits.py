"""How far trains may move: a limits table, or the same columns in a timetable."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from formats.network.curfews import curfew_in
from formats.network.groups import grouped
from formats.network.names import NameMatcher, NameNotFoundError
from formats.network.runs import CURFEW, Run, Target
from formats.sheets.cells import CellError, read_flag, read_name, read_time
from formats.sheets.durations import duration_column, read_durations
from formats.sheets.source import File
from formats.sheets.table import Table, open_table
from formats.tables.headers import LIMITS
from schemas.caps import Caps
from schemas.clock import DAY_S, format_time
from schemas.faults import BadInputError
from schemas.messages import Message, Notes

Limits = dict[str, Any]
"""As a request has them, but that "fixed" is still among them."""

_LENGTHS = ("max_advance", "max_delay", "max_hold", "step", "max_gap")
_HEADERS: tuple[str, ...] = (
    "max_delay_s",
    "max_advance_s",
    "max_hold_s",
    "step_s",
    "latest_arrival",
    "fixed",
)
_HEADERS += ("max_gap_s", "may_cancel", "cost")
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
    readers: dict[str, Callable[[Any], Any]] = {
        CURFEW: _read_curfew,
        "fixed": read_flag,
        "may_cancel": read_flag,
        "cost": partial(_read_cost, table.number_reader("cost", notes)),
    }
    for field in filter(table.columns.__contains__, readers):
        for row in table.rows:
            if (value := table.read(row, field, readers[field])) is not None:
                found[row][field] = value
    return {row: limits for row, limits in found.items() if limits}


def _read_curfew(cell: Any) -> str | None:
    return None if (time := read_time(cell)) is None else format_time(time)


def _read_cost(number: Callable[[Any], float | None], cell: Any) -> float | None:
    if (cost := number(cell)) is not None and cost <= 0:
        raise CellError("cost_not_positive")
    return cost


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
    """It keeps "fixed", which a curfew must know of. That goes when the request is written."""
    return limits | _FROZEN if limits.get("fixed") else dict(limits)


class LimitsTable:
    """Its curfews decide which trains may move, and its other rows may then name those trains."""

    def __init__(self, file: File, last_trains: Sequence[Run], caps: Caps, notes: Notes) -> None:
        self._last_trains, self._notes = NameMatcher(last_trains), notes
        self._table = table = open_table(file, LIMITS, caps, notes, self._last_trains.names)
        if not table.columns.keys() & {*LIMITS.telling}:
            raise BadInputError("no_limit_column", place=table.place(), columns=_HEADERS)
        self._by_row = limits_by_row(table, notes)
        self._names = dict(_names_by_row(table))

    def curfews(self) -> dict[Target, int]:
        """Those of lines and of last trains. A wrong name is left for `requested` to refuse."""
        found = {}
        for row, names in self._names.items():
            with suppress(NameNotFoundError):
                if (curfew := curfew_in(self._by_row.get(row, {}))) is not None:
                    found[_target(self._last_trains, *names)] = curfew
        return found

    def requested(self, directions: Sequence[Run]) -> dict[Target, Limits]:
        """As a request has them. The table wins over the timetable's own columns."""
        given = self._given(NameMatcher(directions))
        requested: dict[Target, Limits] = {(None, None): as_requested(given.get((None, None), {}))}
        for line, runs in grouped(directions, lambda run: run.line).items():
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

    def _given(self, trains: NameMatcher) -> dict[Target, Limits]:
        table, rows_of = self._table, defaultdict(list)
        for row, names in self._names.items():
            try:
                rows_of[_target(trains, *names)].append(row)
            except NameNotFoundError as error:
                table.refuse(row, error.kind, error.message)
        given = {target: limits_of(table, self._by_row, rows) for target, rows in rows_of.items()}
        table.faults.raise_any()
        trains.tell(table.place(), self._notes)
        if not self._by_row:
            self._notes.add("no_limits_given", table=table.place())
        return given


def _names_by_row(table: Table) -> Iterator[tuple[int, tuple[str, str | None]]]:
    line = None
    for row in table.rows:
        direction = table.read(row, "direction", read_name)
        # A merged cell leaves a blank line beside its second direction.
        written = table.read(row, "line", read_name, needed=not (line and direction))
        if line := written or line:
            yield row, (line, direction)


def _target(trains: NameMatcher, line: str, direction: str | None) -> Target:
    found = None if trains.means_all(line) and not direction else trains.line(line)
    if found and direction and not trains.means_all(direction, found):
        return found, trains.direction(found, direction)
    return found, None
