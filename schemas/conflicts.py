"""Rules that cannot all hold, found before any solving and explained one by one."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from schemas.clock import format_time
from schemas.earliest import Cause, ConflictError, Curfew, EarliestTimetable
from schemas.faults import MOST_FAULTS, BadInputError, Fault, pointer
from schemas.promises import Need, needs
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
        if request.options.keep_current and request.options.model is Model.JOURNEYS:
            _refuse_lost_journeys(request, earliest)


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
    why = _short(least_s - budget_s)
    if not any(train.limits.max_advance_s for train in request.trains) and budget_s < 0:
        why += "; to end earlier, trains need a max_advance_s"
    raise _refusal([_budget(budget_s), *_named(request, list(causes))], why)


def _refuse_lost_journeys(request: Request, earliest: EarliestTimetable) -> None:
    ends_s = [*map(earliest.end_shift_s, range(len(request.trains)))]
    curfews = [k for k, train in enumerate(request.trains) if train.latest_end_shift_s < 0]
    binding: dict[int, Need] = {}
    for need in needs(request):
        if need.train is None or need.shift_s is None:
            why = "no journey is left" if need.shift_s is None else _short(need.shift_s)
            near = [k for k in curfews if need.origin in request.trains[k].stations]
            raise _refusal([_journey(need), *(_curfew(request, k) for k in near or curfews)], why)
        if need.shift_s > ends_s[need.train]:
            ends_s[need.train], binding[need.train] = need.shift_s, need
    if (budget_s := request.max_total_delay_s) is not None and sum(ends_s) > budget_s:
        rules = [_budget(budget_s), _journey(next(iter(binding.values())))]
        raise _refusal(rules, _short(sum(ends_s) - budget_s))


def _journey(need: Need) -> _Named:
    journey = f"{need.origin} to {need.destination} at {format_time(need.today)}"
    demand = f"keep_current keeps every last journey, such as {journey}"
    return _Named("/options/keep_current", "keep_current", demand)


def _budget(budget_s: int) -> _Named:
    return _Named("/max_total_delay_s", "the budget", f"The budget is {budget_s} s")


def _short(missing_s: int) -> str:
    return f"{missing_s} s are missing within the limits"


def _refusal(rules: list[_Named], why: str) -> BadInputError:
    names = ", ".join(rule.name for rule in rules[:_MOST_NAMED])
    if len(rules) > _MOST_NAMED:
        names += f" and {len(rules) - _MOST_NAMED} more"
    verdict = "that cannot be met" if len(rules) == 1 else f"{names} cannot all hold"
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
