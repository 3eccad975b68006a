"""Rules that cannot all hold, found before any solving and explained one by one."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from schemas.clock import format_time
from schemas.earliest import Cause, ConflictError, Curfew, EarliestTimetable
from schemas.faults import MOST_FAULTS, BadInputError, Fault, pointer
from schemas.request import Call, Model, Request
from schemas.result import Rule
from schemas.separations import Separation

_MOST_NAMED = 12


class _Named(NamedTuple):
    where: str
    name: str
    demand: str
    """What it asks for, as a clause."""


def refuse_conflicts(request: Request) -> None:
    if request.options.model is Model.SCHEME:
        if rows := _order_cycle(request):
            why = "they form a cycle, so no order of trains makes them all"
            raise _refusal([_transfer(request, row) for row in rows], why)
    elif not today_keeps_the_rules(request):
        try:
            earliest = EarliestTimetable(request)
        except ConflictError as conflict:
            raise _refusal(_named(request, conflict.causes), _short(conflict.missing_s)) from None
        _refuse_overspending(request, earliest)


def today_keeps_the_rules(request: Request) -> bool:
    return (
        (request.max_total_delay_s or 0) >= 0
        and all(train.latest_end_shift_s >= 0 for train in request.trains)
        and all(request.slack_today(each) >= 0 for each in request.transfers if each.required)
    )


def _refuse_overspending(request: Request, earliest: EarliestTimetable) -> None:
    """The earliest timetable ends every train as soon as any does, so it spends the least."""
    budget_s, trains = request.max_total_delay_s, range(len(request.trains))
    least_s = sum(map(earliest.end_shift_s, trains))
    if budget_s is None or least_s <= budget_s:
        return
    causes = dict.fromkeys(cause for train in trains for cause in earliest.causes_of_end(train))
    budget = _Named("/max_total_delay_s", "the budget", f"The budget is {budget_s} s")
    why = _short(least_s - budget_s)
    if not any(train.limits.max_advance_s for train in request.trains) and budget_s < 0:
        why += "; to end earlier, trains need a max_advance_s"
    raise _refusal([budget, *_named(request, list(causes))], why)


def _short(missing_s: int) -> str:
    return f"{missing_s} s are missing within the limits"


def _refusal(rules: list[_Named], why: str) -> BadInputError:
    names = ", ".join(rule.name for rule in rules[:_MOST_NAMED])
    if len(rules) > _MOST_NAMED:
        names += f" and {len(rules) - _MOST_NAMED} more"
    verdict = "cannot hold" if len(rules) == 1 else f"{names} cannot all hold"
    return BadInputError(
        Fault(rule.where, f"{rule.demand}, but {verdict}: {why}.") for rule in rules[:MOST_FAULTS]
    )


def _named(request: Request, causes: list[Cause]) -> list[_Named]:
    """What the caller asked for comes first, and then what the railway adds."""
    rows = sorted(cause for cause in causes if isinstance(cause, int))
    return [
        *(_transfer(request, row) for row in rows),
        *(_curfew(request, each.train) for each in causes if isinstance(each, Curfew)),
        *(_separation(request, each) for each in causes if isinstance(each, Separation)),
    ]


def _transfer(request: Request, row: int) -> _Named:
    transfer, where = request.transfers[row], pointer("transfers", row)
    feeder, receiver = (request.trains[c.train] for c in (transfer.feeder, transfer.receiver))
    duty = "is required" if transfer.required else "is kept by keep_current"
    this = f"{feeder.label} to {receiver.label} at {request.station(transfer.feeder)}"
    return _Named(where, where, f"{this} {duty}")


def _curfew(request: Request, number: int) -> _Named:
    train = request.trains[number]
    curfew = format_time(train.limits.latest_arrival or 0)
    demand = f"{train.label} has a curfew (latest_arrival) of {curfew} at {train.stations[-1]}"
    return _Named(_pointer_to(request, number), f"the curfew of {train.label}", demand)


def _separation(request: Request, separation: Separation) -> _Named:
    ahead, behind = (request.all_trains[c.train] for c in (separation.ahead, separation.behind))
    station, where = behind.stations[separation.behind.stop], separation.behind.train
    kind = separation.rule.replace("_", " ")
    demand = (
        f"{ahead.label} runs through as {behind.label} at {station}"
        if separation.rule is Rule.THROUGH_RUN
        else f"{behind.label} needs a {kind} of {separation.least_s} s after {ahead.label} "
        f"at {station}"
    )
    name = f"the {kind} from {ahead.label} to {behind.label}"
    return _Named(_pointer_to(request, where), name, demand)


def _pointer_to(request: Request, number: int) -> str:
    line, count = request.all_trains[number].line, len(request.trains)
    kind, first = ("directions", 0) if number < count else ("fixed_trains", count)
    place = sum(train.line == line for train in request.all_trains[first:number])
    return pointer("lines", request.lines.index(line), kind, place)


def _order_cycle(request: Request) -> list[int]:
    rows = {
        (transfer.feeder, transfer.receiver): row
        for row, transfer in enumerate(request.transfers)
        if transfer.required
    }
    order: TopologicalSorter[Call] = TopologicalSorter()
    for earlier, later in rows:
        order.add(later, earlier)
    for earlier, later in pairwise(sorted({call for pair in rows for call in pair})):
        if earlier.train == later.train:
            order.add(later, earlier)
    try:
        order.prepare()
    except CycleError as error:
        return sorted(rows[pair] for pair in pairwise(error.args[1]) if pair in rows)
    return []
