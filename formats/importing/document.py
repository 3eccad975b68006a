"""A network and its transfers, written as a request."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from formats.importing.remarks import leaving
from formats.network.changes import walk_rows
from formats.network.guarantees import with_required
from formats.network.interchanges import has_a_next_train, sensible_changes
from formats.network.last_trains import superseded
from formats.network.reach import QUARTER_S
from formats.network.runs import COPIES, LISTED_NEXT_DAY, ImportedNetwork, Run, Stop, TransferRow
from formats.trips.read import Trips
from schemas.caps import Caps
from schemas.clock import HOUR_S, SERVICE_DAY_STARTS_S, format_minute, format_time
from schemas.faults import BadInputError, Fault
from schemas.messages import Message, Notes
from schemas.request import DEFAULT_WALK_S, IMPORT_DETAILS, IMPORT_NOTES, PLAIN_NAME, Model

Document = dict[str, Any]

_INDENT_BYTES = 14
_LATER_NOTES_BYTES = 4_096


def request_document(
    network: ImportedNetwork,
    flows: list[TransferRow] | None,
    trips: Trips | None,
    caps: Caps,
    notes: Notes,
    later_notes: Sequence[Message],
) -> Document:
    """Not yet validated. Its metadata holds the `notes`, then its own, then the `later_notes`."""
    name, metadata = network.name, dict(network.metadata)
    by_journeys = bool(trips) or _needs_journeys(network)
    if (transfers := flows) is None:
        changes = sensible_changes(network, caps)
        transfers = [TransferRow(change, walk_s=network.walk(change).seconds) for change in changes]
        if extras := superseded(network.trains):
            notes.add("superseded_trains", trains=map(leaving, extras))
        if not by_journeys:
            name, metadata[PLAIN_NAME] = str(Message("name_without_flows", name=name)), name
            notes.add("no_flows", count=len(transfers))
    elif needless := {
        each.change.receiver.line for each in transfers if has_a_next_train(network, each.change)
    }:
        notes.add("flows_onto_all_night", lines=sorted(needless))
    transfers = with_required(transfers, network, int(flows is None), notes)
    if unknown := sum(each.walk_s is None for each in transfers):
        notes.add("default_walks", count=unknown, transfers=len(transfers), walk_s=DEFAULT_WALK_S)
    if trips:
        metadata["demand_assumption"] = str(trips.assumption)
        body = _for_journeys(network, transfers, trips.demand)
    elif by_journeys:
        body = _for_even_journeys(network, transfers, caps, notes)
        notes.add("flows_not_the_goal" if flows else "planned_for_journeys")
    else:
        body = _within_caps(network, transfers, caps, notes)
    metadata |= _written([*notes, *later_notes])
    return {"name": name, "metadata": metadata, **_limits(network), **body}


def _written(notes: Sequence[Message]) -> Document:
    return {IMPORT_NOTES: [*map(str, notes)], IMPORT_DETAILS: [*map(Message.stored, notes)]}


def _limits(network: ImportedNetwork, line: str | None = None, run: Run | None = None) -> Document:
    limits = network.limits.get((line, run.direction if run else None), run.limits if run else {})
    limits = {key: value for key, value in limits.items() if key != "fixed"}
    return {"limits": limits} if limits else {}


def _needs_journeys(network: ImportedNetwork) -> bool:
    """No other model adds or cancels trains, or has a budget."""
    every = network.limits.values()
    has_rules = any(each.get("may_cancel") or each.get("cost", 1) != 1 for each in every)
    return bool(network.extras) or has_rules


def _for_journeys(
    network: ImportedNetwork, transfers: list[TransferRow], demand: list[Document]
) -> Document:
    options = {"model": Model.JOURNEYS.value}
    return {"options": options, **_evening(network, transfers), "demand": demand}


def _for_even_journeys(
    network: ImportedNetwork, transfers: list[TransferRow], caps: Caps, notes: Notes
) -> Document:
    if not all(run.is_timed for run in network.trains):
        raise BadInputError([Fault(Message("limits_need_times"), input="limits")])
    if (since := network.since) is None:
        first = min(run.leaves for run in network.trains)
        since = max(first - first % QUARTER_S - QUARTER_S, SERVICE_DAY_STARTS_S)
    whole = _for_journeys(network, transfers, [_even_demand(since, network)])
    if cap := _passed_cap(whole, caps, notes):
        raise BadInputError(caps.refusal(cap, "large_changed_evening"))
    notes.add("even_demand", since=since, fixed=len(network.fixed))
    return whole


def _within_caps(
    network: ImportedNetwork, transfers: list[TransferRow], caps: Caps, notes: Notes
) -> Document:
    """The whole evening with even demand, or else as much as keeps a plan fit to run."""
    whole = _evening(network, transfers)
    if network.since is not None and all(run.is_timed for run in network.trains):
        whole["demand"] = [_even_demand(network.since, network)]
        if not transfers:
            whole = {"options": {"model": Model.TIMETABLE.value}} | whole
    if not (cap := _passed_cap(whole, caps, notes)):
        if network.since is not None and "demand" in whole:
            notes.add("even_demand", since=network.since, fixed=len(network.fixed))
        return whole
    refusal = caps.refusal(cap, "large_evening")
    near = [run for run in network.runs if run in network.adjacent]
    rows = whole["transfers"]
    runnable = {"lines": _lines(network, network.directions, near), "transfers": rows}
    if not _passed_cap(runnable, caps, notes):
        notes.add("evening_left_out", refusal=refusal)
        return runnable
    notes.add("only_last_trains", refusal=refusal)
    return {"lines": _lines(network, network.trains, [], bare=True), "transfers": rows}


def _evening(network: ImportedNetwork, transfers: list[TransferRow]) -> Document:
    runs = network.runs
    stations = sorted({station for run in runs for station in run.stations})
    walks = walk_rows(network, transfers) if all(run.is_timed for run in runs) else []
    places = [
        {"station": station, "lat": round(at[0], 6), "lon": round(at[1], 6)}
        for station in stations
        if (at := network.positions.get(station))
    ]
    lines = _lines(network, network.planned, network.fixed)
    additions = {key: rows for key, rows in (("walks", walks), ("places", places)) if rows}
    return {"lines": lines, "transfers": [*map(_transfer, transfers)]} | additions


def _even_demand(since: int, network: ImportedNetwork) -> Document:
    """It goes on past the last departure, so that a later one has riders to gain."""
    last = max(run.last_leaves for run in network.planned)
    until = max(last - last % QUARTER_S, since) + HOUR_S
    period = {"from": format_minute(since), "until": format_minute(until)}
    return {"passengers": 1, "periods": [period | {"share": (until - since) / HOUR_S}]}


def _passed_cap(document: Document, caps: Caps, notes: Notes) -> str | None:
    lines = document["lines"]
    trains = [run for line in lines for run in (*line["directions"], *line.get("fixed_trains", ()))]
    stops = [stop for train in trains for stop in train.get("stops", ())]
    rows = len(stops) + sum(len(document.get(key, ())) for key in ("transfers", "walks", "places"))
    written = len(json.dumps([document, _written(notes)], ensure_ascii=False).encode())
    sizes = {
        "max_stops": len(stops),
        "max_walks": len(document.get("walks", ())),
        "max_journey_stations": len({s["station"] for s in stops}) if "demand" in document else 0,
        # As the command line writes it, a row to a line, and with room for more notes.
        "max_body_bytes": written
        + _INDENT_BYTES * (rows + 6 * len(trains))
        + min(_LATER_NOTES_BYTES, caps.max_body_bytes // 8),
    }
    return next((cap for cap, size in sizes.items() if size > getattr(caps, cap)), None)


def _lines(
    network: ImportedNetwork, directions: Sequence[Run], fixed: Sequence[Run], bare: bool = False
) -> list[Document]:
    present = set() if bare else {*directions, *fixed}
    lines: dict[str, Document] = defaultdict(lambda: {"directions": []})
    for key, runs in (("directions", directions), ("fixed_trains", fixed)):
        for run in runs:
            train: Document = {"id": run.direction}
            if key == "directions":
                train |= {"extra": True} if run in network.extras else {}
                train |= _limits(network, run.line, run)
                train |= {"metadata": metadata} if not bare and (metadata := _metadata(run)) else {}
            if (follows := network.follows.get(run)) and follows.run in present:
                train["follows"] = {"line": follows.run.line, "train": follows.run.direction}
                train["follows"] |= {"through": True} if follows.through else {}
            if run.is_timed:
                train["stops"] = _stops(run, key == "fixed_trains", bare)
            else:
                train["stations"] = list(run.stations)
            lines[run.line].setdefault(key, []).append(train)
    return [{"id": line} | _limits(network, line) | trains for line, trains in lines.items()]


def _metadata(run: Run) -> Document:
    metadata = ({"trip_id": run.id} if run.id else {}) | dict(run.metadata)
    copies = [
        {"trip_id": each.id, LISTED_NEXT_DAY: LISTED_NEXT_DAY in each.metadata}
        for each in run.copies
        if each.id
    ]
    return metadata | ({COPIES: copies} if copies else {})


def _stops(run: Run, is_brief: bool, bare: bool) -> list[Document]:
    def written(at: int, stop: Stop) -> Document:
        row: Document = {"station": stop.station}
        if stop.track and not bare:
            row["platform"] = stop.track
        if not is_brief or stop.arrives != stop.leaves:
            row["arrival"] = format_time(stop.arrives)
        row["departure"] = format_time(stop.leaves)
        if not (stop.takes_on or bare or at + 1 == len(run.stops)):
            row["board"] = False
        if not (stop.lets_off or bare or at == 0):
            row["alight"] = False
        return row

    return [written(at, stop) for at, stop in enumerate(run.stops)]


def _transfer(transfer: TransferRow) -> Document:
    change = transfer.change
    walks_on = transfer.names_to_station or not change.is_in_one_station
    row = {
        "station": change.start.station,
        "from_line": change.feeder.line,
        "from_direction": change.feeder.direction,
        "to_line": change.receiver.line,
        "to_direction": change.receiver.direction,
        "passengers": transfer.passengers,
        "to_station": change.end.station if walks_on else None,
        "walk_s": transfer.walk_s,
        "required": transfer.required or None,
    }
    return {field: value for field, value in row.items() if value is not None}
