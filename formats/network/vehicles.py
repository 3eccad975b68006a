"""Each run's previous run by the same vehicle, and whether riders stay aboard."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from formats.network.groups import grouped
from formats.network.runs import Predecessor, Run
from schemas.clock import HOUR_S
from schemas.messages import Notes

_LONGEST_STAND_S = 10 * 60
_LONGEST_STATED_WAIT_S = 2 * HOUR_S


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
