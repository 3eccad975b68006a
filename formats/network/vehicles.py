"""Which run each vehicle works next."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from formats.network.groups import lists_of
from formats.network.portions import Coupling, with_shared_stops
from formats.network.runs import EMPTY_RUN, Predecessor, Run, StandIn, Stop
from schemas.clock import HOUR_S
from schemas.messages import Notes

_Link = tuple[Run, Run]
"""A vehicle's run, and its next."""

_LONGEST_STAND_S = 10 * 60
_LONGEST_STATED_WAIT_S = 2 * HOUR_S
_LONGEST_WAIT_FOR_NEXT_DAY_S = HOUR_S


class Vehicles(NamedTuple):
    runs: list[Run]
    """Those given, in their order. A portion now has the stops of the train that it is part of."""
    follows: dict[Run, Predecessor]
    """It names the stand-ins too."""


def stand_in(kind: StandIn, start: int, end: int, trip: str = "") -> Run:
    """Only its times matter. It gets a line and a station once its vehicle's trains are known."""
    stops = tuple(Stop("", time, time, lets_off=False, takes_on=False) for time in (start, end))
    return Run("", "", stops, trip, stand_in=kind)


def next_days_block(block: str) -> str:
    """A block is one service day's, so the next day may give its id to another vehicle."""
    return f"{block} (next day)"


def link_vehicles(
    runs: Sequence[Run],
    stand_ins: Sequence[Run],
    stays_aboard: Mapping[tuple[str, str], bool],
    notes: Notes,
) -> Vehicles:
    """A request lets a run follow only one other, and lets only one follow it through.

    So where a train divides or two join, each further portion runs the shared part as well.
    """
    every = [*runs, *stand_ins]
    told = dict(_as_stated(every, stays_aboard))
    stated = {link: told[link] for link in told if 0 <= _wait_s(link) <= _LONGEST_STATED_WAIT_S}
    blocks = _blocks(every, notes)
    by_block = (link for worked in blocks.values() for link in pairwise(worked))
    links = [*dict.fromkeys([*stated, *by_block])]
    through = _through_runs(links, stated)
    links += _into_the_next_day(blocks, links, notes)
    follows: dict[Run, Predecessor] = {}
    runs_on: set[Run] = set()
    starts_as, ends_as = _on_the_way(link for link in told if told[link] and _wait_s(link) < 0)
    links.sort(key=lambda link: (link not in through, -link[0].ends, link[1].leaves))
    for before, run in links:
        if (before, run) not in through:
            if run in follows:
                follows |= _kept_for(run, before)
            else:
                follows |= _turning_round(before, run)
        elif run in follows or run in starts_as:
            if before not in runs_on:
                ends_as[before] = run
        elif before in runs_on:
            starts_as[run] = before
        else:
            follows[run] = Predecessor(before, through=True)
        if (before, run) in through:
            runs_on.add(before)
    whole = {
        run: with_shared_stops(run, starts_as.get(run), ends_as.get(run))
        for run in (*starts_as, *ends_as)
    }
    return Vehicles(
        [whole.get(run, run) for run in runs],
        {
            whole.get(run, run): Predecessor(whole.get(before, before), is_through)
            for run, (before, is_through) in follows.items()
        },
    )


def tied(
    follows: Mapping[Run, Predecessor], couplings: Sequence[Coupling], listed: Sequence[Run]
) -> dict[Run, Predecessor]:
    """With links that make coupled runs move as one. `listed` is in the request's order.

    Their track already keeps the second from moving less than the first. So the first is made to
    follow the second, which keeps it from moving more.
    """
    lines = {line: rank for rank, line in enumerate(dict.fromkeys(run.line for run in listed))}
    order = {run: (run.leaves, lines[run.line], number) for number, run in enumerate(listed)}
    follows = dict(follows)
    moves_with = {run: before for run, (before, through) in follows.items() if through}

    def leader(run: Run) -> Run:
        while run in moves_with:
            run = moves_with[run]
        return run

    def in_turn(coupling: Coupling) -> list[Run]:
        turns = {
            run: (stop.leaves, stop.arrives, *order[run])
            for run, stop in zip(coupling[:2], coupling.stops, strict=True)
        }
        return sorted(turns, key=turns.__getitem__)

    # From the back of the queue, so that three portions end up behind the last of them.
    for ahead, behind in sorted(map(in_turn, couplings), key=lambda pair: order[pair[1]])[::-1]:
        first, second = leader(ahead), leader(behind)
        if first is second:
            continue
        if (before := follows.get(first)) and before != follows.get(second):
            can_take_over = second not in follows and second.leaves <= first.leaves
            follows |= {second: before} if can_take_over else _kept_for(first, before.run)
        follows[first], moves_with[first] = Predecessor(behind, through=False), behind
    return follows


def _kept_for(run: Run, before: Run) -> dict[Run, Predecessor]:
    """For a `run` that cannot follow `before`, as it follows another: a stand-in that can."""
    start = run.stops[0].arrives
    return {stand_in(StandIn.FIXED, start, start, run.id): Predecessor(before, through=False)}


def placed(follows: Mapping[Run, Predecessor], moving: Set[Run]) -> dict[Run, Run]:
    """The stand-ins next to a `moving` run, at the line and station of their vehicle's train."""
    links = [(before, run) for run, (before, _) in follows.items() if moving & {before, run}]
    place: dict[Run, tuple[str, str]] = {}
    # Forwards from each train, and then backwards.
    in_order = sorted(links, key=lambda link: (link[1].leaves, link[0].leaves))
    for other, one, end in (
        *((*link, -1) for link in in_order),
        *((b, a, 0) for a, b in in_order[::-1]),
    ):
        if one.stand_in and (other in place or not other.stand_in):
            place.setdefault(one, place.get(other, (other.line, other.stations[end])))
    return {
        run: replace(run, line=line, stops=tuple(s._replace(station=at) for s in run.stops))
        for run, (line, at) in place.items()
    }


def _wait_s(link: _Link) -> int:
    return link[1].leaves - link[0].ends


def _through_runs(links: Sequence[_Link], stated: Mapping[_Link, bool]) -> set[_Link]:
    """What transfers.txt says comes before a block. A run that goes back or round again is new.

    Were a ring's laps one through run, its last could move only with all those before it.
    """
    told_on = {before for before, _ in stated}
    told_from = {run for _, run in stated}
    through = set()
    passed: dict[Run, set[str]] = {}
    for link in sorted(links, key=lambda link: link[1].leaves):
        before, run = link
        is_one_stop = _is_one_stop(before.stops[-1], run.stops[0])
        behind = passed.get(before, set(before.stations))
        if (
            stated.get(link, is_one_stop and before not in told_on and run not in told_from)
            and not (before.stand_in or run.stand_in)
            and behind.isdisjoint(run.stations[1:])
        ):
            through.add(link)
            passed[run] = behind.union(run.stations)
    return through


def _on_the_way(links: Iterable[_Link]) -> tuple[dict[Run, Run], dict[Run, Run]]:
    """The shared part, for portions that leave a train at one of its stops, and that join one."""
    starts_as, ends_as = {}, {}
    for before, run in links:
        for at, stop in enumerate(before.stops[1:], 1):
            if _is_one_stop(stop, run.stops[0]):
                starts_as[run] = replace(before, stops=before.stops[: at + 1])
        for at, stop in enumerate(run.stops[:-1]):
            if _is_one_stop(before.stops[-1], stop):
                ends_as[before] = replace(run, stops=run.stops[at:])
    return starts_as, ends_as


def _is_one_stop(arriving: Stop, leaving: Stop) -> bool:
    stands_s = leaving.leaves - arriving.arrives
    return arriving.station == leaving.station != "" and 0 <= stands_s <= _LONGEST_STAND_S


def _turning_round(before: Run, run: Run) -> dict[Run, Predecessor]:
    """The time that the two run without riders lies between them, as a stand-in."""
    empty_s, due = before.runs_on_s + run.runs_before_s, run.stops[0].arrives
    if not empty_s or _wait_s((before, run)) > empty_s + HOUR_S:
        return {run: Predecessor(before, through=False)}
    start = min(max(due - empty_s, before.stops[-1].leaves), due)
    between = replace(stand_in(StandIn.EMPTY, start, due), metadata={EMPTY_RUN: True})
    return {between: Predecessor(before, through=False), run: Predecessor(between, through=False)}


def _blocks(runs: Sequence[Run], notes: Notes) -> dict[str, list[Run]]:
    """Each one's runs in turn."""
    single = (run for run in runs if run.is_timed and not run.starts)
    blocks = lists_of((each.block, run) for run in single for each in run.listings if each.block)
    possible, impossible = {}, []
    for block, listed in blocks.items():
        worked = sorted(dict.fromkeys(listed), key=lambda run: (run.leaves, run.ends))
        if _overlap(worked):
            # Another route may just happen to use the same block_id.
            worked = [run for run in worked if not run.stand_in]
        if _overlap(worked):
            impossible.append(block)
        elif worked:
            possible[block] = worked
    if impossible:
        notes.add("overlapping_blocks", blocks=impossible)
    return possible


def _into_the_next_day(
    blocks: Mapping[str, Sequence[Run]], known: Sequence[_Link], notes: Notes
) -> list[_Link]:
    """Where a block starts again soon, from where it ended. A stand-in's stations are not known.

    It may be another vehicle, so this keeps the two runs apart, and no rider stays aboard.
    """
    goes_on, is_worked = {before for before, _ in known}, {run for _, run in known}
    found = {}
    for block, worked in blocks.items():
        for run in blocks.get(next_days_block(block), ())[:1]:
            before = worked[-1]
            is_there = before.stand_in or run.stand_in or before.stations[-1] == run.stations[0]
            is_soon = 0 <= _wait_s((before, run)) <= _LONGEST_WAIT_FOR_NEXT_DAY_S
            if is_there and is_soon and before not in goes_on and run not in is_worked:
                found[before, run] = block
    if found:
        notes.add("blocks_go_on", blocks=found.values())
    return [*found]


def _overlap(worked: Sequence[Run]) -> bool:
    return any(_wait_s(link) < 0 for link in pairwise(worked))


def _as_stated(
    runs: Sequence[Run], stays_aboard: Mapping[tuple[str, str], bool]
) -> Iterator[tuple[_Link, bool]]:
    of_id = lists_of((each.id, run) for run in runs if not run.starts for each in run.listings)
    for (first, second), stays in stays_aboard.items():
        for link in ((before, run) for before in of_id[first] for run in of_id[second]):
            if link[0] is not link[1]:
                yield link, stays
