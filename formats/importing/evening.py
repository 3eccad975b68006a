"""From a file's runs to the evening: last trains, the trains in their way, and the others."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from typing import NamedTuple

from formats.importing.ids import with_ids
from formats.importing.inputs import Sources
from formats.importing.remarks import (
    note_all_night,
    note_copies,
    note_couplings,
    note_stand_ins,
    note_unworked,
)
from formats.importing.service import extra_trains
from formats.network.closing import LineHop, never_closing
from formats.network.curfews import Curfews, Cut, cut_by, keeps_its_time
from formats.network.guarantees import guaranteed_changes, note_unkept, with_timed_walks
from formats.network.last_trains import (
    direction_names,
    final_runs,
    last_patterns,
    morning_runs,
    patterns_by_line,
)
from formats.network.links import note_links
from formats.network.portions import Coupling, couplings, without_copies
from formats.network.reach import (
    AROUND_S,
    QUARTER_S,
    earliest_evening,
    evening_start,
    single_run,
    starts_near,
)
from formats.network.runs import (
    Change,
    ImportedNetwork,
    Predecessor,
    Run,
    Setting,
    StandIn,
    Timetable,
)
from formats.network.succession import Succession, trains_before
from formats.network.tracks import with_tracks
from formats.network.vehicles import Vehicles, link_vehicles, placed, tied
from formats.tables.walks import with_walks
from schemas.caps import Caps
from schemas.clock import HOUR_S
from schemas.faults import BadInputError, blamed_on
from schemas.messages import Message, Notes

_STOPS_WEIGHED_PER_STOP_KEPT = 2


class _Evening(NamedTuple):
    moving: set[Run]
    adjacent: set[Run]
    since: int | None
    cut: Cut
    extras: dict[Run, Run | None]
    """Each with the run whose vehicle it takes."""
    all_night: frozenset[LineHop]


def choose_last_trains(timetable: Timetable, keeps_mornings: bool, notes: Notes) -> dict[Run, Run]:
    """From the file's run to its last start, under its id."""
    if not (chosen := _last_trains(timetable.runs, keeps_mornings, notes)):
        raise BadInputError("no_last_trains", network=timetable.name)
    return {run: replace(single_run(run, run.leaves), direction=chosen[run]) for run in chosen}


def build_network(
    timetable: Timetable,
    last_trains: Mapping[Run, Run],
    curfews: Curfews,
    sources: Sources,
    caps: Caps,
    notes: Notes,
) -> ImportedNetwork:
    trains = last_trains.values()
    others, since = _other_runs(timetable, last_trains, caps, notes)
    runs = with_tracks(without_copies([*trains, *others]), timetable.platforms_are_tracks, notes)
    vehicles = link_vehicles(runs, timetable.stand_ins, timetable.stays_aboard, notes)
    guarantees = guaranteed_changes(vehicles.runs, timetable)
    timetable = with_timed_walks(timetable, guarantees, notes)
    with blamed_on("walks"):
        walks = [*map(sources.as_given, sources.walks)]
        timetable = with_walks(timetable, walks, vehicles.runs, caps, notes)
    note_links(timetable, notes)

    coupled = couplings(vehicles.runs)
    bound = [each[:2] for each in coupled if each.is_sure]
    bound += ((each.feeder, each.receiver) for each, is_named in guarantees.items() if is_named)
    cut, all_night = cut_by(curfews, *vehicles, coupled), never_closing(timetable.runs)
    extras = extra_trains(runs, vehicles, sources.extra_trains, curfews, cut.lost, all_night, notes)
    succession = Succession([*vehicles.runs, *extras], vehicles.follows | _taken(extras), bound)
    moving = _moving(vehicles.runs, sources.last_trains, cut, extras, succession, caps, notes)
    note_unkept(timetable, vehicles.runs, guarantees, moving, notes)
    if since is not None:
        # Under a curfew, the last journeys set off sooner than they do today.
        left = [[run for run in vehicles.runs if run not in cut.lost]] if cut.lost else []
        since = min(evening_start(at, timetable.neighbours, since) for at in (vehicles.runs, *left))
    evening = _Evening(moving, succession.next_to(moving), since, cut, extras, all_night)
    network = _network(timetable, vehicles, evening, coupled, guarantees, notes)
    note_copies(network, notes)
    note_stand_ins(network, notes)
    note_all_night(network, notes)
    return network


def _taken(extras: Mapping[Run, Run | None]) -> dict[Run, Predecessor]:
    return {extra: Predecessor(before, through=False) for extra, before in extras.items() if before}


def _network(
    timetable: Timetable,
    vehicles: Vehicles,
    evening: _Evening,
    coupled: Sequence[Coupling],
    guarantees: Mapping[Change, bool],
    notes: Notes,
) -> ImportedNetwork:
    """The runs that the evening needs, under their ids."""
    moving, adjacent, since, cut, extras, all_night = evening
    until = max(run.ends for run in moving) + HOUR_S
    needed = adjacent | {run for run in vehicles.runs if since is not None and run.ends >= since}
    present = moving | {run for run in needed if run.leaves <= until}
    trains = [run for run in vehicles.runs if run.direction]
    others = [run for run in vehicles.runs if not run.direction and run in present]
    others.sort(key=lambda run: run not in moving)
    coupled = [each for each in coupled if moving & {*each[:2]} and present >= {*each[:2]}]
    follows = tied(vehicles.follows, [c for c in coupled if c.is_sure], [*trains, *others])
    # A train whose second vehicle is kept on time by a stand-in must not leave before that.
    kept = {run.id for run in follows if run.stand_in is StandIn.FIXED} - {""}
    unworked = [run for run in follows if keeps_its_time(run) and follows[run].run in cut.lost]
    note_unworked(unworked, cut.lost, notes)
    follows = {run: follows[run] for run in follows if run not in unworked} | _taken(extras)
    stand_ins = {run: at for run, at in placed(follows, moving).items() if run.leaves <= until}
    freed = [run for run in (*others, *stand_ins) if run in moving]
    fixed = [run for run in (*others, *stand_ins) if run not in moving]
    named = with_ids([*trains, *extras], freed, fixed, stand_ins)
    named |= {
        key: replace(run, limits={**run.limits, "max_advance_s": 0})
        for key, run in named.items()
        if key in moving and run.id in kept
    }
    note_couplings(coupled, named, notes)
    return ImportedNetwork(
        [named[run] for run in trains],
        freed=[named[run] for run in freed],
        fixed=[named[run] for run in fixed],
        extras=[*extras],
        lost=[named[run] for run in (*trains, *freed) if run in cut.lost],
        adjacent=frozenset(named[run] for run in fixed if run in adjacent or run.stand_in),
        follows={
            named[run]: Predecessor(named[before], through)
            for run, (before, through) in follows.items()
            if run in named and before in named
        },
        # A guarantee that names no trains is kept by the next train, unless this is the last.
        guarantees=[
            Change(named[feeder], alights, named[receiver], boards)
            for (feeder, alights, receiver, boards), is_named in guarantees.items()
            if moving >= {feeder, receiver}
            and (is_named or receiver.direction or receiver in cut.last)
        ],
        all_night=all_night,
        since=since,
        **{each.name: getattr(timetable, each.name) for each in fields(Setting)},
    )


def _last_trains(runs: Sequence[Run], keeps_mornings: bool, notes: Notes) -> dict[Run, str]:
    chosen = {run: run.direction for run in runs if run.direction}
    if len(chosen) == len(runs):
        return chosen
    early = []
    of_line = patterns_by_line(runs)
    final = final_runs(each for patterns in of_line.values() for each in patterns)
    for line, patterns in of_line.items():
        kept, let_go = last_patterns(patterns, final)
        given = [run for run in chosen if run.line == line]
        names = direction_names([each for each in kept if each.run not in chosen], given)
        chosen |= {run: name for name, run in names.items()}
        early += [each.run for each in let_go if each.run not in chosen]
    mornings = [] if keeps_mornings else [run for run in morning_runs(chosen) if not run.direction]
    for run in mornings:
        del chosen[run]
    for code, left_out in (("rare_runs", early), ("morning_services", mornings)):
        if left_out:
            notes.add(code, runs=map(_ending, left_out))
    return chosen


def _ending(run: Run) -> Message:
    return Message("run_ending", line=run.line, station=run.stations[-1], time=run.ends)


def _other_runs(
    timetable: Timetable, chosen: Collection[Run], caps: Caps, notes: Notes
) -> tuple[list[Run], int | None]:
    """Those that may matter, in the order of their starts, and since when none is missing."""
    timed = [run for run in chosen if run.is_timed]
    if not timed or all(run.direction for run in timetable.runs):
        return [], None
    spans = (earliest_evening(timed), AROUND_S), (None, AROUND_S), (None, QUARTER_S)
    most_stops = _STOPS_WEIGHED_PER_STOP_KEPT * caps.max_stops
    for since, around_s in spans:
        starts = [
            (run, start)
            for run, start in starts_near(timetable.runs, timed, since, around_s)
            if run not in chosen or start != run.leaves
        ]
        if sum(len(run.stops) for run, _ in starts) <= most_stops:
            break
    else:
        starts = []
    if since is None:
        refusal = caps.refusal("max_stops", "many_other_stops")
        notes.add("other_trains_left_out", refusal=refusal, some_kept=bool(starts))
    starts.sort(key=lambda each: each[1])
    return [single_run(run, start) for run, start in starts], since


def _moving(
    runs: list[Run],
    count: int,
    cut: Cut,
    extras: Collection[Run],
    succession: Succession,
    caps: Caps,
    notes: Notes,
) -> set[Run]:
    """The last `count` of each direction, those that a curfew touches, and those in their way."""
    trains = {run for run in runs if run.direction} | cut.last
    wanted = {run for last in trains for run in trains_before(last, runs, count - 1)}
    touched = trains.union(cut.lost, cut.near, extras)
    earlier, wanted = len(wanted - touched), wanted | touched
    if (cut.lost or extras) and len(wanted) > caps.max_directions:
        raise BadInputError(
            caps.refusal("max_directions", "many_changed_trains", count=len(wanted))
        )
    in_the_way = succession.in_the_way_of(wanted)
    if len(wanted) + len(in_the_way) > caps.max_directions:
        refusal = caps.refusal("max_directions", "many_trains_behind")
        notes.add("trains_behind_fixed", refusal=refusal)
        in_the_way = set()
    if before := sum(not run.direction for run in cut.last | cut.near):
        notes.add("trains_before_curfew", count=before)
    if earlier:
        notes.add("earlier_trains_move", count=earlier)
    if in_the_way:
        notes.add("trains_in_the_way", count=len(in_the_way))
    return wanted | in_the_way
