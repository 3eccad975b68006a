"""Every rule that some given times break."""

from collections.abc import Iterable, Iterator, Sequence

from schemas.messages import Message
from schemas.request import Request, Times, Train
from schemas.result import Rule, TrainName, Violation
from schemas.separations import Separation, separations
from solver.outcome import planned, slack_s, total_delay_s


def violations(request: Request, plan: Sequence[Times]) -> list[Violation]:
    """All but journeys that `keep_current` keeps, which take a router."""
    trains = zip(request.trains, plan, strict=True)
    return [
        *(found for train, times in trains for found in broken_limits(train, times)),
        *broken_separations(request, plan),
        *_broken_transfers(request, plan),
        *_overspending(request, plan),
    ]


def broken_limits(train: Train, times: Times) -> Iterator[Violation]:
    """Each limit once, at the stop where it is worst."""
    if times == (train.arrivals, train.departures) and train.latest_end_shift_s >= 0:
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


def broken_separations(request: Request, plan: Sequence[Times]) -> list[Violation]:
    """One for each rule and pair of trains, at the station where it is worst."""
    trains = request.all_trains
    times = [*plan, *(Times(each.arrivals, each.departures) for each in request.fixed_trains)]
    broken: dict[tuple[Rule, int, int], list[tuple[int, Separation]]] = {}
    for each in separations(request):
        (ahead, left), (behind, stop) = each.ahead, each.behind
        gap_s = times[behind].arrivals[stop] - times[ahead].departures[left]
        if not each.allows(gap_s):
            broken.setdefault((each.rule, ahead, behind), []).append((gap_s, each))
    return [_too_close(trains, gaps) for gaps in broken.values()]


def _too_close(trains: Sequence[Train], gaps: list[tuple[int, Separation]]) -> Violation:
    gap_s, worst = min(gaps, key=lambda gap: gap[0] - gap[1].least_s)
    ahead, behind = trains[worst.ahead.train], trains[worst.behind.train]
    station = behind.stations[worst.behind.stop]
    message = Message(
        "too_close",
        rule=worst.rule.replace("_", " "),
        ahead=ahead.label,
        behind=behind.label,
        station=station,
        gap_s=abs(gap_s),
        overtakes=gap_s < 0,
        least_s=worst.least_s,
        same_vehicle=worst.rule is not Rule.HEADWAY,
        through=worst.rule is Rule.THROUGH_RUN,
        stations=len(gaps) if len(gaps) > 1 else None,
    )
    return Violation(worst.rule, _names(ahead, behind), station, message)


def _broken_transfers(request: Request, plan: Sequence[Times]) -> Iterator[Violation]:
    for transfer in request.transfers:
        if (excused_s := request.excused_s(transfer)) is None:
            continue
        if (missed_s := -slack_s(request, plan, transfer) - excused_s) > 0:
            pair = request.trains[transfer.feeder.train], request.trains[transfer.receiver.train]
            station = request.station(transfer.feeder)
            rule = Rule.REQUIRED_TRANSFER if transfer.required else Rule.KEEP_CURRENT
            change = {"feeder": pair[0].label, "receiver": pair[1].label, "station": station}
            facts = {"required": transfer.required, "missed_s": missed_s, **change}
            message = Message("transfer_missed", without_margin=bool(excused_s) or None, **facts)
            yield Violation(rule, _names(*pair), station, message)


def _overspending(request: Request, plan: Sequence[Times]) -> Iterable[Violation]:
    spent_s, budget_s = total_delay_s(request, plan), request.max_total_delay_s
    if budget_s is None or spent_s <= budget_s:
        return ()
    ends = zip(request.trains, plan, strict=True)
    later = [train for train, times in ends if times.arrivals[-1] > train.arrivals[-1]]
    message = Message("over_budget", spent_s=spent_s, budget_s=budget_s)
    return [Violation(Rule.BUDGET, _names(*later), None, message)]


def _names(*trains: Train) -> tuple[TrainName, ...]:
    return tuple(TrainName(train.line, train.direction) for train in trains)
