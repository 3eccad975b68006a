"""Every rule that some given times break."""

from collections.abc import Iterable, Iterator, Sequence
from math import ceil

from schemas.messages import Message
from schemas.request import BUDGET_ROUNDING_S, Request, Times, Train
from schemas.result import Rule, TrainName, Violation
from schemas.rosters import idle_in
from schemas.separations import Separation, separations
from solver.outcome import planned, slack_s, total_delay_s


def violations(request: Request, plan: Sequence[Times]) -> list[Violation]:
    """All but journeys that `keep_current` keeps, which take a router."""
    trains = zip(request.trains, plan, strict=True)
    return [
        *(found for train, times in trains for found in broken_limits(train, times)),
        *_without_vehicles(request, plan),
        *broken_separations(request, plan),
        *_broken_transfers(request, plan),
        *_overspending(request, plan),
        *_too_many_changes(request, plan),
    ]


def broken_limits(train: Train, times: Times) -> Iterator[Violation]:
    """Each limit once, at the stop where it is worst."""
    if not times.runs and not (train.extra or train.limits.may_cancel):
        yield _of_train(Rule.CANCELLED, train, 0, Message("not_cancellable"))
    if not times.runs or (times == train.listed and train.latest_end_shift_s >= 0):
        return
    limits, stops = train.limits, planned(train, times).stops
    arriving = [stop.shift_s - stop.hold_s for stop in stops]
    leaving = [stop.shift_s for stop in stops]
    both = list(zip(arriving, leaving, strict=True))
    reruns = [0, *(abs(end - start) for start, end in zip(leaving, arriving[1:], strict=False))]
    off_step = [each[0] % limits.step_s or each[1] % limits.step_s for each in both]
    for rule, amounts, most_s, code in (
        (Rule.MAX_DELAY, map(max, both), limits.max_delay_s, "too_late"),
        (Rule.MAX_ADVANCE, (-min(e) for e in both), limits.max_advance_s, "too_early"),
        (Rule.MAX_HOLD, (stop.hold_s for stop in stops), limits.max_hold_s, "held_too_long"),
        (Rule.DWELL, (-stop.hold_s for stop in stops), 0, "dwell_cut"),
        (Rule.RUNNING_TIME, reruns, 0, "running_time_changed"),
        (Rule.STEP, off_step, 0, "off_step"),
    ):
        worst_s, stop = max((amount, -stop) for stop, amount in enumerate(amounts))
        if worst_s > most_s:
            step_s = limits.step_s if rule is Rule.STEP else None
            facts = {"amount_s": worst_s, "most_s": most_s, "step_s": step_s}
            yield _of_train(rule, train, -stop, Message(code, **facts))
    if (curfew := limits.latest_arrival) is not None and times.arrivals[-1] > curfew:
        late = Message("past_curfew", arrives=times.arrivals[-1], curfew=curfew)
        yield _of_train(Rule.CURFEW, train, -1, late)


def _of_train(rule: Rule, train: Train, stop: int, message: Message) -> Violation:
    station = train.stations[stop]
    return Violation(rule, _names(train), station, message.but(train=train.label, station=station))


def _without_vehicles(request: Request, plan: Sequence[Times]) -> Iterator[Violation]:
    trains, night = request.all_trains, request.night(plan)
    for train, times in zip(trains, night, strict=True):
        if times.runs and train.follows and not night[train.follows.train].runs:
            before, station = trains[train.follows.train], train.stations[0]
            message = Message("no_vehicle", train=train.label, before=before.label, station=station)
            yield Violation(Rule.NO_VEHICLE, _names(before, train), station, message)


def broken_separations(request: Request, plan: Sequence[Times]) -> list[Violation]:
    """One for each rule and pair of trains, at the station where it is worst."""
    night, broken = request.night(plan), dict[tuple[Rule, int, int], list[Separation]]()
    for each in separations(request, idle_in(plan)):
        if each.spare_s(night) < 0:
            broken.setdefault((each.rule, each.ahead.train, each.behind.train), []).append(each)
    return [_worst_of(request.all_trains, night, each) for each in broken.values()]


def _worst_of(trains: Sequence[Train], night: list[Times], broken: list[Separation]) -> Violation:
    worst = min(broken, key=lambda each: each.spare_s(night))
    ahead, behind = trains[worst.ahead.train], trains[worst.behind.train]
    station, gap_s = behind.stations[worst.behind.stop], worst.apart_s(night)
    facts = {"ahead": ahead.label, "behind": behind.label, "station": station, "gap_s": abs(gap_s)}
    stations = len(broken) if len(broken) > 1 else None
    if worst.rule is Rule.GAP:
        message = Message(
            "gap_too_long", rule="gap", most_s=worst.limit_s, stations=stations, **facts
        )
    else:
        message = Message(
            "too_close",
            rule=worst.rule.replace("_", " "),
            overtakes=gap_s < 0,
            least_s=worst.limit_s,
            same_vehicle=worst.rule is not Rule.HEADWAY,
            through=worst.rule is Rule.THROUGH_RUN,
            stations=stations,
            **facts,
        )
    return Violation(worst.rule, _names(ahead, behind), station, message)


def _broken_transfers(request: Request, plan: Sequence[Times]) -> Iterator[Violation]:
    for transfer in request.transfers:
        if (excused_s := request.excused_s(transfer)) is None:
            continue
        pair = request.trains[transfer.feeder.train], request.trains[transfer.receiver.train]
        station, spare_s = request.station(transfer.feeder), slack_s(request, plan, transfer)
        change = {"feeder": pair[0].label, "receiver": pair[1].label, "station": station}
        if spare_s is None:
            idle = pair[plan[transfer.feeder.train].runs].label
            message = Message("transfer_not_run", required=transfer.required, train=idle, **change)
        elif (missed_s := -spare_s - excused_s) > 0:
            facts = {"required": transfer.required, "missed_s": missed_s, **change}
            message = Message("transfer_missed", without_margin=bool(excused_s) or None, **facts)
        else:
            continue
        rule = Rule.REQUIRED_TRANSFER if transfer.required else Rule.KEEP_CURRENT
        yield Violation(rule, _names(*pair), station, message)


def _overspending(request: Request, plan: Sequence[Times]) -> Iterable[Violation]:
    spent_s, budget_s = total_delay_s(request, plan), request.max_total_delay_s
    if budget_s is None or spent_s <= budget_s + BUDGET_ROUNDING_S:
        return ()
    ends = zip(request.trains, plan, strict=True)
    later = [train for train, times in ends if train.spends(times) > 0]
    is_weighed = any(train.extra or train.limits.cost != 1 for train in later) or None
    facts = {"spent_s": ceil(spent_s), "budget_s": budget_s, "is_weighed": is_weighed}
    return [Violation(Rule.BUDGET, _names(*later), None, Message("over_budget", **facts))]


def _too_many_changes(request: Request, plan: Sequence[Times]) -> Iterable[Violation]:
    most, trains = request.max_trains_changed, zip(request.trains, plan, strict=True)
    changed = [train for train, times in trains if times != train.today]
    if most is None or len(changed) <= most:
        return ()
    message = Message("too_many_changes", count=len(changed), most=most)
    return [Violation(Rule.TRAINS_CHANGED, _names(*changed), None, message)]


def _names(*trains: Train) -> tuple[TrainName, ...]:
    return tuple(TrainName(train.line, train.direction) for train in trains)
