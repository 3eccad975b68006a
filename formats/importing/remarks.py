"""What an import says of the trains that it did not take just as they are listed."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from formats.network.portions import Coupling
from formats.network.runs import ImportedNetwork, Run, StandIn
from schemas.messages import Message, Notes


def leaving(run: Run) -> Message:
    return Message("direction_at", line=run.line, direction=run.direction, time=run.leaves)


def note_copies(network: ImportedNetwork, notes: Notes) -> None:
    if repeated := [run for run in network.runs if run.copies]:
        last = [leaving(run) for run in network.trains if run.copies]
        notes.add("repeated_trips", count=len(repeated), trains=last)


def note_couplings(coupled: Sequence[Coupling], named: Mapping[Run, Run], notes: Notes) -> None:
    for code, is_sure in (("coupled_portions", True), ("side_by_side", False)):
        pairs = [[leaving(named[run]) for run in c[:2]] for c in coupled if c.is_sure == is_sure]
        if pairs:
            notes.add(code, pairs=(Message("train_with", train=a, other=b) for a, b in pairs))


def note_stand_ins(network: ImportedNetwork, notes: Notes) -> None:
    for code, runs in (("empty_runs_move", network.freed), ("vehicles_due", network.fixed)):
        if shown := [_stand_in(run) for run in runs if run.stand_in]:
            notes.add(code, runs=shown)


def _stand_in(run: Run) -> Message:
    facts = {"line": run.line, "trip": run.id, "time": run.leaves}
    return Message("stand_in", is_empty=run.stand_in is StandIn.EMPTY, **facts)


def note_unworked(runs: Sequence[Run], lost: Collection[Run], notes: Notes) -> None:
    """`runs` keep their times, though a curfew may cancel the train that brings their vehicle."""
    gone = {run.id for run in lost}
    if left := [run for run in runs if run.id not in gone]:
        shown = (Message("trip_leaving", trip=run.id, time=run.leaves) for run in left)
        notes.add("curfew_leaves_trips", trips=shown)


def note_all_night(network: ImportedNetwork, notes: Notes) -> None:
    lines = {line for line, _, _ in network.all_night}
    hops = {(run.line, *hop) for run in network.trains for hop in pairwise(run.stations)}
    closing = {line for line, _, _ in hops - network.all_night}
    if lines:
        shown = (Message("all_night_line", line=at, in_part=at in closing) for at in sorted(lines))
        notes.add("all_night_routes", count=len(lines), lines=shown)
