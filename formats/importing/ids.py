"""What the request calls the trains that are not last trains."""

from collections.abc import Mapping
from dataclasses import replace

from formats.network.groups import sets_of
from formats.network.last_trains import plain_name
from formats.network.runs import Run, StandIn
from schemas.clock import format_minute
from schemas.fields import LONGEST_NAME, clean_name

_LONGEST_ID = LONGEST_NAME - 10


def with_ids(
    trains: list[Run], freed: list[Run], fixed: list[Run], stand_ins: Mapping[Run, Run]
) -> dict[Run, Run]:
    """A train that may move is named for a planner. A fixed one goes by its number."""
    named = {run: run for run in trains}
    taken = sets_of((run.line, run.direction) for run in trains)
    for runs, is_free in ((freed, True), (fixed, False)):
        for key in runs:
            run = stand_ins.get(key, key)
            bound, at = plain_name(run), f"at {format_minute(run.leaves)}"
            if run.stand_in:
                kind = "empty run" if run.stand_in is StandIn.EMPTY else "vehicle for"
                wanted = f"{kind} {run.id or at}"
            elif run.id and not run.starts:
                wanted = f"{bound}, train {run.id}" if is_free else run.id
            else:
                wanted = f"{bound if is_free else run.id or bound} {at}"
            name = wanted = clean_name(wanted[-_LONGEST_ID:])
            repeat = 1
            while name in taken[run.line]:
                name = f"{wanted} #{(repeat := repeat + 1)}"
            taken[run.line].add(name)
            named[key] = replace(run, direction=name)
    return named
