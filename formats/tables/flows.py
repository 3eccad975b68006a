"""A flows table: a row for each transfer, or for each pair of lines at a station."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from formats.network.groups import grouped
from formats.network.interchanges import sensible_changes
from formats.network.names import LineNames, NameMatcher, NameNotFoundError
from formats.network.runs import Change, ImportedNetwork, Run, Source, TransferRow
from formats.sheets.cells import read_flag, read_name
from formats.sheets.delimited import write_csv
from formats.sheets.durations import duration_column, read_walks
from formats.sheets.source import File
from formats.sheets.table import NEEDS_VALUE, Table, open_table
from formats.tables.headers import FLOWS
from schemas.caps import Caps
from schemas.faults import BadInputError, suggestion
from schemas.messages import Notes

FIELDS = (
    *("station", "from_line", "from_direction", "to_line", "to_direction"),
    *("passengers", "to_station", "walk_s", "required"),
)

_INHERITS: dict[str, str | None] = {"station": None, "from_line": None, "to_line": None}
_DIRECTIONS = ("from_direction", "to_direction")


class Flow(NamedTuple):
    """Its names as they are written."""

    station: str
    from_line: str
    from_direction: str | None
    to_line: str
    to_direction: str | None
    to_station: str | None


class _FlowChanges(NameMatcher):
    """The changes that a row of flows stands for."""

    def __init__(self, network: ImportedNetwork, caps: Caps) -> None:
        super().__init__(network.directions, network.codes)
        self._network, self._caps = network, caps
        self._of_line = grouped(network.directions, lambda run: run.line)
        self._left_out = LineNames(network.left_out)

    def is_left_out(self, flow: Flow) -> bool:
        """One of its lines is in the feed, but was not chosen."""
        lines = flow.from_line, flow.to_line
        return any(self._left_out.fitting(each) and not self.lines.fitting(each) for each in lines)

    def changes(self, flow: Flow) -> list[Change]:
        """One, if it names both directions. An error's `kind` is the field at fault."""
        feeders, has_feeder = self._meant("from", flow.from_line, flow.from_direction)
        receivers, has_receiver = self._meant("to", flow.to_line, flow.to_direction)
        station = self._station("station", flow.station, feeders)
        calling = [run for run in feeders if station in run.alighting]
        if not calling:
            raise self._not_served("station", station, feeders, has_feeder)
        to_station = self._boarded_at(flow, station, receivers, has_receiver)
        boarded = [run for run in receivers if to_station in run.boarding]
        if has_feeder and has_receiver:
            return [_change(calling[0], station, boarded[-1], to_station)]
        every = [_change(one, station, other, to_station) for one in calling for other in boarded]
        useful = [change for change in every if _leads_somewhere_new(change)]
        if found := [change for change in every if change in self._sensible] or useful:
            return found
        lines = {"from_line": feeders[0].line, "to_line": receivers[0].line}
        raise NameNotFoundError("station", "flows_no_change", station=station, **lines)

    @cached_property
    def _sensible(self) -> set[Change]:
        return set(sensible_changes(self._network, self._caps))

    def _meant(self, side: str, written_line: str, direction: str | None) -> tuple[list[Run], bool]:
        """The trains, and whether one was named."""
        line = self.line(written_line, f"{side}_line")
        runs = self._of_line[line]
        if not direction or self.means_all(direction, line):
            return [run for run in self._network.trains if run.line == line] or runs, False
        name = self.direction(line, direction, f"{side}_direction")
        # With the trains that were spliced onto it in its published column.
        spliced = [run for run in runs if run.heading == name != run.direction]
        return [run for run in runs if run.direction == name] + spliced, True

    def _station(self, field: str, written: str, trains: list[Run]) -> str:
        served = {at for run in trains for at in run.stations}
        return self.find(field, self.stations, written, served) or written

    def _boarded_at(self, flow: Flow, station: str, receivers: list[Run], is_named: bool) -> str:
        served = {at for run in receivers for at in run.stations}
        if flow.to_station:
            if (station := self._station("to_station", flow.to_station, receivers)) in served:
                return station
            raise self._not_served("to_station", station, receivers, is_named)
        # The same name may stand for another station on the other line.
        if len(self.stations.fitting(flow.station, served) & served) == 1:
            return self._station("station", flow.station, receivers)
        near = {station} & served or self._network.neighbours.get(station, set()) & served
        if len(near) == 1:
            return near.pop()
        raise self._not_served("station", station, receivers, is_named)

    def _not_served(
        self, field: str, station: str, trains: list[Run], is_named: bool
    ) -> NameNotFoundError:
        near = suggestion(station, dict.fromkeys(at for run in trains for at in run.stations))
        if station not in self.served:
            near = near or suggestion(station, sorted(self.served))
            return NameNotFoundError(field, "unknown_station", station=station, advice=near)
        label = f"{trains[0].line} ({trains[0].direction})" if is_named else trains[0].line
        return NameNotFoundError(field, "not_served", train=label, station=station, advice=near)


def _change(feeder: Run, station: str, receiver: Run, to_station: str) -> Change:
    return Change(feeder, feeder.alighting[station], receiver, receiver.boarding[to_station])


def _leads_somewhere_new(change: Change) -> bool:
    """Not from a train that starts there, nor back the way that it came."""
    feeder, alights, receiver, boards = change
    behind, ahead = set(feeder.stations[:alights]), set(receiver.stations[boards + 1 :])
    return feeder is not receiver and bool(behind and ahead - behind)


class Flows(NamedTuple):
    table: Table
    transfers: list[TransferRow]
    rows: list[int]
    """The row that each transfer comes from."""


def read_flows(file: File, network: ImportedNetwork, caps: Caps, notes: Notes) -> Flows:
    trains = _FlowChanges(network, caps)
    table = open_table(file, FLOWS, caps, notes, trains.names)
    _check_columns(table, trains, notes)
    flows, place, spread, ruled_out = Flows(table, [], []), table.place(), 0, []
    counted = _counts(table, notes)
    named = _named(table, notes)
    if left_out := [row for row, flow in named.items() if trains.is_left_out(flow)]:
        lost = sum(counted[row][0] for row in left_out) if "passengers" in table.columns else None
        notes.add("flows_lines_left_out", place=place, rows=left_out, passengers=lost)
        for row in left_out:
            del named[row]
    for row, flow in named.items():
        try:
            changes = trains.changes(flow)
        except NameNotFoundError as error:
            table.refuse(row, error.kind, error.message)
            continue
        passengers, walk_s, required = counted[row]
        spread += len(changes) > 1
        if len(changes) > 1 and "passengers" in table.columns:
            whole, rest = divmod(passengers, len(changes))
            passengers = passengers / len(changes) if rest else whole
        for change in changes:
            known = network.walk(change)
            is_overridden = known.source is Source.CORRECTION and not known.forbidden
            walk = known.seconds if walk_s is None or is_overridden else walk_s
            flows.transfers.append(
                TransferRow(change, passengers, walk, required, bool(flow.to_station))
            )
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


def _check_columns(table: Table, trains: NameMatcher, notes: Notes) -> None:
    """Directions and passengers may be left out, but must not be overlooked."""
    place, unused = table.place(), table.unused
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
        notes.add("blank_repeats", place=table.place(), fields=["from_direction"])
    return flows


def _counts(table: Table, notes: Notes) -> dict[int, tuple[float, float | None, bool | None]]:
    number = table.number_reader("passengers", notes)
    column = table.columns.get("passengers")
    counts = {}
    for row, walk_s in zip(table.rows, read_walks(table, notes), strict=True):
        passengers = 1 if column is None else table.read(row, "passengers", number, needed=True)
        if (row, column) in table.sheet.merged:
            table.refuse(row, "passengers", "flows_merged_count")
        counts[row] = passengers or 0, walk_s, table.read(row, "required", read_flag)
    return counts


def _is_ruled_out(network: ImportedNetwork, change: Change) -> bool:
    return network.walk(change).forbidden or not (change.start.lets_off and change.end.takes_on)


def write_flows(transfers: Iterable[Mapping[str, Any]]) -> bytes:
    return write_csv(FIELDS, ([row.get(field) for field in FIELDS] for row in transfers))
