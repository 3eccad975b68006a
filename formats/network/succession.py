"""Who comes after whom, by vehicle and on each track, and so who must make room for whom."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

from formats.network.runs import Predecessor, Run, StandIn
from schemas.clock import HOUR_S

_SERVICE_GOES_ON_S = HOUR_S


class Succession:
    """Who comes after whom, on each track and by each vehicle."""

    def __init__(
        self,
        runs: Sequence[Run],
        follows: Mapping[Run, Predecessor],
        bound: Iterable[tuple[Run, Run]],
    ) -> None:
        """Of each pair of `bound` runs, either may move if the other does."""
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
        for one, other in bound:
            self._add(one, other, gives_way=True)
            self._add(other, one, gives_way=True)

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
        if gives_way and not behind.next_day and behind.stand_in is not StandIn.FIXED:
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
