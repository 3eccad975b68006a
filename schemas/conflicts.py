"""Rules that cannot all hold, found before any solving and explained one by one."""

from collections.abc import Iterator
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from schemas.earliest import Cause, ConflictError, Curfew, EarliestTimetable
from schemas.faults import MOST_FAULTS, BadInputError, Fault, pointer
from schemas.known_plan import today_keeps_the_rules, whole
from schemas.messages import Message
from schemas.promises import Need, needs
from schemas.remedies import advice_on
from schemas.request import Call, Model, Request
from schemas.result import Rule
from schemas.rosters import Idle, Rosters
from schemas.separations import Separation

_MOST_NAMED = 12


class _Named(NamedTuple):
    """One of the rules of a conflict."""

    where: str
    name: Message
    fault: Message
    """It lacks only the `clash`."""
    trains: tuple[int, ...] = ()


class _RefusalError(BadInputError):
    trains: frozenset[int]
    """The directions that its rules name."""


@contextmanager
def advising(request: Request) -> Iterator[None]:
    """The first fault of a conflict that is found within says what would end it."""
    try:
        yield
    except _RefusalError as refusal:
        first, *others = refusal.faults
        if request.options.model is not Model.SCHEME:
            directions = {each for each in refusal.trains if each < len(request.trains)}
            advice = advice_on(request, directions) or None
            first = first._replace(message=first.message.but(advice=advice))
        raise BadInputError([first, *others]) from None


def refuse_conflicts(request: Request) -> None:
    if request.options.model is Model.SCHEME:
        if rows := _order_cycle(request):
            raise _refusal([_transfer(request, row) for row in rows], Message("rules_cycle"))
    elif not today_keeps_the_rules(request):
        earliest = refuse_roster(request, None)
        if request.options.keep_current and request.options.model is Model.JOURNEYS:
            _refuse_lost_journeys(request, earliest)


def refuse_roster(request: Request, idle: Idle | None) -> EarliestTimetable:
    """If these trains stay idle; with None, whichever do."""
    try:
        earliest = EarliestTimetable(request, idle)
    except ConflictError as conflict:
        raise _refusal(_named(request, conflict.causes), _short(conflict.missing_s)) from None
    _refuse_overspending(request, earliest)
    _refuse_too_many_changes(request, earliest)
    return earliest


def _refuse_overspending(request: Request, earliest: EarliestTimetable) -> None:
    """The earliest timetable ends every train as soon as any does, so it spends the least."""
    budget_s, trains = request.max_total_delay_s, range(len(request.trains))
    least_s = whole(map(earliest.least_spent, trains))
    if budget_s is None or least_s <= budget_s:
        return
    causes = dict.fromkeys(cause for train in trains for cause in earliest.causes_of_end(train))
    why = _short(least_s - budget_s)
    raise _refusal([_budget(budget_s), *_named(request, list(causes))], why)


def _refuse_too_many_changes(request: Request, earliest: EarliestTimetable) -> None:
    most, optional = request.max_trains_changed, Rosters(request).optional
    forced = [
        number
        for number, train in enumerate(request.trains)
        if (
            number not in optional
            if train.extra
            else train.latest_end_shift_s < 0 or earliest.end_shift_s(number) > 0
        )
    ]
    if most is not None and len(forced) > most:
        causes = dict.fromkeys(cause for train in forced for cause in earliest.causes_of_end(train))
        curfews = [Curfew(k) for k in forced if request.trains[k].latest_end_shift_s < 0]
        fault = Message("count_conflict", most=most)
        own = _Named("/max_trains_changed", Message("count_rule"), fault)
        why = Message("trains_must_change", count=len(forced))
        raise _refusal([own, *_named(request, [*causes, *curfews])], why)


def _refuse_lost_journeys(request: Request, earliest: EarliestTimetable) -> None:
    spent = [*map(earliest.least_spent, range(len(request.trains)))]
    curfews = [k for k, train in enumerate(request.trains) if train.latest_end_shift_s < 0]
    binding: dict[int, Need] = {}
    for need in needs(request):
        if need.train is None or need.shift_s is None:
            why = Message("no_journey_left") if need.shift_s is None else _short(need.shift_s)
            near = [k for k in curfews if need.origin in request.trains[k].stations]
            raise _refusal([_journey(need), *(_curfew(request, k) for k in near or curfews)], why)
        train = request.trains[need.train]
        if (least := train.spends(train.listed.shifted(need.shift_s))) > spent[need.train]:
            spent[need.train], binding[need.train] = least, need
    if (budget_s := request.max_total_delay_s) is not None and whole(spent) > budget_s:
        rules = [_budget(budget_s), _journey(next(iter(binding.values())))]
        raise _refusal(rules, _short(whole(spent) - budget_s))


def _journey(need: Need) -> _Named:
    pair = {"origin": need.origin, "destination": need.destination, "today": need.today}
    fault = Message("journey_conflict", without_margin=need.without_margin or None, **pair)
    return _Named("/options/keep_current", Message("keep_current_rule"), fault)


def _budget(budget_s: int) -> _Named:
    fault = Message("budget_conflict", budget_s=budget_s)
    return _Named("/max_total_delay_s", Message("budget_rule"), fault)


def _short(missing_s: int) -> Message:
    return Message("time_missing", missing_s=missing_s)


def _refusal(rules: list[_Named], why: Message) -> BadInputError:
    names = [rule.name for rule in rules[:_MOST_NAMED]] if len(rules) > 1 else None
    clash = Message("clash", rules=names, more=max(0, len(rules) - _MOST_NAMED), why=why)
    refusal = _RefusalError(
        Fault(each.fault.but(clash=clash), each.where) for each in rules[:MOST_FAULTS]
    )
    refusal.trains = frozenset(train for each in rules for train in each.trains)
    return refusal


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
    station = request.station(transfer.feeder)
    facts = {"feeder": feeder.label, "receiver": receiver.label, "station": station}
    name = Message("transfer_rule", pointer=where, transfer=row, **facts)
    why = {
        "required": transfer.required,
        "without_margin": bool(request.excused_s(transfer)) or None,
    }
    return _Named(
        where,
        name,
        Message("transfer_conflict", **why, **facts),
        (transfer.feeder.train, transfer.receiver.train),
    )


def _curfew(request: Request, number: int) -> _Named:
    train = request.trains[number]
    fault = Message(
        "curfew_conflict",
        train=train.label,
        curfew=train.limits.latest_arrival,
        station=train.stations[-1],
    )
    return _Named(
        _pointer_to(request, number), Message("curfew_rule", train=train.label), fault, (number,)
    )


def _separation(request: Request, separation: Separation) -> _Named:
    ahead, behind = (request.all_trains[c.train] for c in (separation.ahead, separation.behind))
    station, where = behind.stations[separation.behind.stop], separation.behind.train
    facts = {
        "rule": "gap" if separation.rule is Rule.GAP else separation.rule.replace("_", " "),
        "ahead": ahead.label,
        "behind": behind.label,
    }
    if separation.rule is Rule.GAP:
        fault = Message("gap_conflict", station=station, most_s=separation.limit_s, **facts)
    else:
        is_through = separation.rule is Rule.THROUGH_RUN
        code = "through_run_conflict" if is_through else "separation_conflict"
        fault = Message(code, station=station, least_s=separation.limit_s, **facts)
    return _Named(
        _pointer_to(request, where),
        Message("separation_rule", **facts),
        fault,
        (separation.ahead.train, where),
    )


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
