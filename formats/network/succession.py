"""Who comes after whom, by vehicle and on each track, and so who must make room for whom."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from formats.network.groups import grouped
from formats.network.runs import Predecessor, Run
from schemas.clock import HOUR_S
from schemas.messages import Notes

_LONGEST_STAND_S = 10 * 60
_LONGEST_STATED_WAIT_S = 2 * HOUR_S
_SERVICE_GOES_ON_S = HOUR_S


def link_vehicles(
    runs: Sequence[Run], stays_aboard: Mapping[tuple[str, str], bool], notes: Notes
) -> dict[Run, Predecessor]:
    """A run that goes back or round again is a new run, and may wait before it sets off.

    Were a ring's laps one through run, its last could move only with all those before it.
    """
    previous = dict(_by_block(runs, notes)) | dict(_as_stated(runs, stays_aboard))
    follows: dict[Run, Predecessor] = {}
    runs_on: set[Run] = set()
    passed: dict[Run, set[str]] = {}
    for run in sorted(previous, key=lambda run: run.leaves):
        before = previous[run]
        is_one_stop = (
            before.stations[-1] == run.stations[0] and run.leaves - before.ends <= _LONGEST_STAND_S
        )
        behind = passed.get(before, set(before.stations))
        through = (
            stays_aboard.get((before.id, run.id), is_one_stop)
            and before not in runs_on
            and behind.isdisjoint(run.stations[1:])
        )
        if through:
            runs_on.add(before)
            passed[run] = behind.union(run.stations)
        follows[run] = Predecessor(before, through)
    return follows


def _by_block(runs: Sequence[Run], notes: Notes) -> Iterator[tuple[Run, Run]]:
    single = (run for run in runs if run.block and run.is_timed and not run.starts)
    impossible = []
    for block, worked in grouped(single, lambda run: run.block).items():
        worked.sort(key=lambda run: run.leaves)
        if any(run.leaves < before.ends for before, run in pairwise(worked)):
            impossible.append(block)
        else:
            yield from ((run, before) for before, run in pairwise(worked))
    if impossible:
        notes.add("overlapping_blocks", blocks=impossible)


def _as_stated(
    runs: Sequence[Run], stays_aboard: Mapping[tuple[str, str], bool]
) -> Iterator[tuple[Run, Run]]:
    """Where two trains are coupled into one, it follows the later."""
    of_id = grouped((run for run in runs if not run.starts), lambda run: run.id)
    pairs = [
        (run, before)
        for first, second in stays_aboard
        for before in of_id[first]
        for run in of_id[second]
        if run is not before and 0 <= run.leaves - before.ends <= _LONGEST_STATED_WAIT_S
    ]
    yield from sorted(pairs, key=lambda pair: pair[1].ends)


class Succession:
    """Who comes after whom, on each track and by each vehicle."""

    def __init__(self, runs: Sequence[Run], follows: Mapping[Run, Predecessor]) -> None:
        self._in_the_way: dict[Run, list[Run]] = defaultdict(list)
        self._next_to: dict[Run, set[Run]] = defaultdict(set)
        calls = defaultdict(list)
        for run in runs:
            for at, stop in enumerate(run.stops):
                if stop.track:
                    turn = stop.leaves, stop.arrives, at + 1 < len(run.stops), run.leaves
                    calls[stop.station, stop.track].append((turn, run))
        closes: dict[tuple[str, str | None], int] = {}
        for track, in_turn in calls.items():
            in_turn.sort(key=lambda call: call[0])
            closes[track] = _closing_time([(turn[0], run) for turn, run in in_turn])
            for (turn, ahead), (_, behind) in pairwise(in_turn):
                self._add(ahead, behind, closes[track] - turn[0] <= _SERVICE_GOES_ON_S)
        for run, (before, through) in follows.items():
            closing = closes.get((run.stations[0], run.stops[0].track), run.leaves)
            self._add(before, run, through or closing - before.ends <= _SERVICE_GOES_ON_S)
            if through:
                self._in_the_way[run].append(before)

    def in_the_way_of(self, trains: Collection[Run]) -> set[Run]:
        """With those in their way in turn, and the other parts of a through run."""
        found, waiting = set(trains), list(trains)
        while waiting:
            new = set(self._in_the_way[waiting.pop()]) - found
            found |= new
            waiting += new
        return found.difference(trains)

    def next_to(self, trains: Iterable[Run]) -> set[Run]:
        return set().union(*(self._next_to[run] for run in trains))

    def _add(self, ahead: Run, behind: Run, gives_way: bool) -> None:
        self._next_to[ahead].add(behind)
        self._next_to[behind].add(ahead)
        if gives_way and not behind.next_day:
            self._in_the_way[ahead].append(behind)


def _closing_time(calls: list[tuple[int, Run]]) -> int:
    """The next day's trains count if they follow without a break."""
    closes = max((leaves for leaves, run in calls if not run.next_day), default=0)
    for leaves, _ in calls:
        if closes < leaves <= closes + _SERVICE_GOES_ON_S:
            closes = leaves
    return closes


def trains_before(last: Run, runs: Iterable[Run], count: int) -> list[Run]:
    """The latest of the line's earlier runs that reach the same terminus by the same way."""
    earlier = (run for run in runs if run.line == last.line and run.ends < last.ends)
    same_way = (run for run in earlier if run.stations[-2:] == last.stations[-2:])
    return sorted(same_way, key=lambda run: -run.ends)[:count] if count else []
