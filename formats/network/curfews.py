"""The curfew that each train has, and which trains closing earlier touches."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from formats.network.groups import lists_of
from formats.network.last_trains import LONG_BEFORE_S, last_patterns, patterns_by_line
from formats.network.portions import Coupling
from formats.network.runs import CURFEW, Predecessor, Run, StandIn, Target
from schemas.clock import parse_time, placed_curfew
from schemas.request import Limits

_USUAL_DELAY_S = Limits().max_delay_s


def earliest(curfews: Iterable[int | None], ends: int) -> int | None:
    """Of these times as written, for a train that `ends` then: 23:50 comes before 00:10."""
    given = (each for each in curfews if each is not None)
    return min(given, key=partial(placed_curfew, ends=ends), default=None)


def curfew_in(limits: Mapping[str, object]) -> int | None:
    return parse_time(str(limits.get(CURFEW)))


class Curfews:
    """Among the tables the narrower row wins. Between them and the option, the earlier time."""

    def __init__(
        self, option: Mapping[Target, int], table: Mapping[Target, int], last_trains: Sequence[Run]
    ) -> None:
        self.option, self._table = option, table
        self._last = {(run.line, run.direction) for run in last_trains}
        # A direction has not closed by its curfew while the trains before its last end later.
        self._of_way: dict[tuple[str, ...], int] = {}
        for run in last_trains:
            if (own := self._in_tables(run)) is not None and placed_curfew(
                own, run.ends
            ) < run.ends:
                self._of_way[run.line, *run.stations[-2:]] = own

    def of(self, run: Run) -> int | None:
        """As it was written."""
        given = [self.option.get((None, None)), self.option.get((run.line, None))]
        if (run.line, run.direction) not in self._last:
            given.append(self._of_way.get((run.line, *run.stations[-2:])))
        return earliest([*given, self._in_tables(run)], run.ends)

    def over_s(self, run: Run) -> int | None:
        """How long after its curfew it ends. Only tonight's trains with riders have one."""
        if not run.is_timed or run.next_day or run.stand_in or (curfew := self.of(run)) is None:
            return None
        return run.ends - placed_curfew(curfew, run.ends)

    def is_late(self, run: Run) -> bool:
        return (self.over_s(run) or 0) > 0

    def _in_tables(self, run: Run) -> int | None:
        narrower = map(self._table.get, ((run.line, run.direction), (run.line, None)))
        rows = (*narrower, curfew_in(run.limits), self._table.get((None, None)))
        return next((each for each in rows if each is not None), None)


class Cut(NamedTuple):
    """What the curfews do to the evening."""

    lost: set[Run]
    """The trains that end too late, and the runs that cannot go without them."""
    last: set[Run]
    """The last trains of their lines, once those are gone."""
    near: set[Run]
    """The others of those lines that a delay could bring up to the curfew."""


def cut_by(
    curfews: Curfews,
    runs: Sequence[Run],
    follows: Mapping[Run, Predecessor],
    coupled: Sequence[Coupling],
) -> Cut:
    links = [(before, run) for run, (before, _) in follows.items() if not keeps_its_time(run)]
    links += (
        pair for one, other, _, sure in coupled if sure for pair in ((one, other), (other, one))
    )
    hanging = lists_of(links)
    lost, waiting = set[Run](), [*filter(curfews.is_late, runs)]
    while waiting:
        if (run := waiting.pop()) not in lost:
            lost.add(run)
            waiting += hanging[run]
    lines = {run.line for run in lost}
    left = [run for run in runs if run.line in lines and run not in lost]
    last = set()
    for patterns in patterns_by_line(left).values():
        closes = max(each.run.ends for each in patterns)
        kept = (each.run for each in last_patterns(patterns)[0])
        last |= {run for run in kept if closes - run.ends <= LONG_BEFORE_S}
    over = ((run, curfews.over_s(run)) for run in left)
    near = {run for run, over_s in over if over_s is not None and over_s > -_USUAL_DELAY_S}
    return Cut(lost, last, near)


def keeps_its_time(run: Run) -> bool:
    """It is no part of the plan, so it runs even if the train before it does not."""
    return run.next_day or run.stand_in is StandIn.FIXED
