"""From a file's runs to the evening: last trains, the trains in their way, and the others."""

from collections.abc import Collection, Sequence
from dataclasses import fields, replace

from formats.importing.inputs import Sources
from formats.network.groups import sets_of
from formats.network.last_trains import (
    direction_names,
    last_patterns,
    morning_runs,
    patterns_by_line,
    plain_name,
)
from formats.network.links import note_links
from formats.network.reach import (
    AROUND_S,
    QUARTER_S,
    earliest_evening,
    evening_start,
    single_run,
    starts_near,
)
from formats.network.runs import ImportedNetwork, Predecessor, Run, Setting, Timetable
from formats.network.succession import Succession, link_vehicles, trains_before
from formats.network.tracks import with_tracks
from formats.tables.walks import with_walks
from schemas.caps import Caps
from schemas.clock import HOUR_S, format_minute
from schemas.faults import BadInputError, blamed_on
from schemas.fields import LONGEST_NAME, clean_name
from schemas.messages import Message, Notes

_STOPS_WEIGHED_PER_STOP_KEPT = 2
_LONGEST_ID = LONGEST_NAME - 10


def build_network(
    timetable: Timetable, sources: Sources, caps: Caps, notes: Notes
) -> ImportedNetwork:
    # A flows table may name a run that is no last train.
    chosen = _last_trains(timetable.runs, bool(sources.flows), notes)
    if not chosen:
        raise BadInputError("no_last_trains", network=timetable.name)
    trains = [replace(single_run(run, run.leaves), direction=name) for run, name in chosen.items()]
    others, since = _other_runs(timetable, chosen, caps, notes)
    runs = with_tracks([*trains, *others], timetable.platforms_are_tracks, notes)
    trains, others = runs[: len(trains)], runs[len(trains) :]

    with blamed_on("walks"):
        timetable = with_walks(
            timetable, [*map(sources.as_given, sources.walks)], runs, caps, notes
        )
    note_links(timetable, notes)

    follows = link_vehicles(runs, timetable.stays_aboard, notes)
    succession = Succession(runs, follows)
    earlier = {run for last in trains for run in trains_before(last, runs, sources.last_trains - 1)}
    freed = _freed(trains, earlier, succession, caps, notes)
    adjacent = succession.next_to([*trains, *freed])
    if since is not None:
        since = evening_start(runs, timetable.neighbours, since)
    until = max(run.ends for run in (*trains, *freed)) + HOUR_S
    fixed = [
        run
        for run in others
        if run not in freed
        and run.leaves <= until
        and (run in adjacent or (since is not None and run.ends >= since))
    ]
    named = _with_ids(trains, [run for run in others if run in freed], fixed)
    return ImportedNetwork(
        trains,
        freed=[named[run] for run in others if run in freed],
        fixed=[named[run] for run in fixed],
        adjacent=frozenset(named[run] for run in fixed if run in adjacent),
        follows={
            named[run]: Predecessor(named[before], through)
            for run, (before, through) in follows.items()
            if run in named and before in named
        },
        since=since,
        **{each.name: getattr(timetable, each.name) for each in fields(Setting)},
    )


def _last_trains(runs: Sequence[Run], keeps_mornings: bool, notes: Notes) -> dict[Run, str]:
    chosen = {run: run.direction for run in runs if run.direction}
    if len(chosen) == len(runs):
        return chosen
    early = []
    for line, patterns in patterns_by_line(runs).items():
        kept, let_go = last_patterns(patterns)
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


def _freed(
    trains: list[Run], earlier: set[Run], succession: Succession, caps: Caps, notes: Notes
) -> set[Run]:
    wanted = earlier.union(trains)
    in_the_way = succession.in_the_way_of(wanted)
    if len(wanted) + len(in_the_way) > caps.max_directions:
        refusal = caps.refusal("max_directions", "many_trains_behind")
        notes.add("trains_behind_fixed", refusal=refusal)
        in_the_way = set()
    if count := len(wanted) - len(trains):
        notes.add("earlier_trains_move", count=count)
    if in_the_way:
        notes.add("trains_in_the_way", count=len(in_the_way))
    return wanted.difference(trains) | in_the_way


def _with_ids(trains: list[Run], freed: list[Run], fixed: list[Run]) -> dict[Run, Run]:
    """A train that may move is named for a planner. A fixed one goes by its number."""
    named = {run: run for run in trains}
    taken = sets_of((run.line, run.direction) for run in trains)
    for runs, is_free in ((freed, True), (fixed, False)):
        for run in runs:
            bound, at = plain_name(run), f"at {format_minute(run.leaves)}"
            if run.id and not run.starts:
                wanted = f"{bound}, train {run.id}" if is_free else run.id
            else:
                wanted = f"{bound if is_free else run.id or bound} {at}"
            name = wanted = clean_name(wanted[-_LONGEST_ID:])
            repeat = 1
            while name in taken[run.line]:
                name = f"{wanted} #{(repeat := repeat + 1)}"
            taken[run.line].add(name)
            named[run] = replace(run, direction=name)
    return named
