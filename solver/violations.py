"""Every rule that some given times break."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from schemas.clock import format_time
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
    for rule, amounts, most_s, what in (
        (Rule.MAX_DELAY, map(max, both), limits.max_delay_s, "runs {} s late at"),
        (Rule.MAX_ADVANCE, (-min(e) for e in both), limits.max_advance_s, "runs {} s early at"),
        (Rule.MAX_HOLD, (stop.hold_s for stop in stops), limits.max_hold_s, "is held {} s at"),
        (Rule.DWELL, (-stop.hold_s for stop in stops), 0, "stands {} s less than today at"),
        (Rule.RUNNING_TIME, reruns, 0, "differs by {} s from today's running time to"),
        (Rule.STEP, off_step, 0, f"is {{}} s off its step of {limits.step_s} s at"),
    ):
        worst_s, stop = max((amount, -stop) for stop, amount in enumerate(amounts))
        if worst_s > most_s:
            station = train.stations[-stop]
            allowed = f"; {rule} is {most_s}" if rule.startswith("max_") else ""
            detail = f"{train.label} {what.format(worst_s)} {station}{allowed}."
            yield Violation(rule, _names(train), station, detail)
    if limits.latest_arrival is not None and times.arrivals[-1] > limits.latest_arrival:
        ends = f"{train.label} reaches {train.stations[-1]} at {format_time(times.arrivals[-1])}"
        detail = f"{ends}; its curfew is {format_time(limits.latest_arrival)}."
        yield Violation(Rule.CURFEW, _names(train), train.stations[-1], detail)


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
    found = []
    for gaps in broken.values():
        worst = _too_close(trains, *min(gaps, key=lambda gap: gap[0] - gap[1].least_s))
        also = f" It is broken at {len(gaps)} stations." if len(gaps) > 1 else ""
        found.append(replace(worst, detail=worst.detail + also))
    return found


def _too_close(trains: Sequence[Train], gap_s: int, separation: Separation) -> Violation:
    ahead, behind = trains[separation.ahead.train], trains[separation.behind.train]
    station, rule = behind.stations[separation.behind.stop], separation.rule
    when = f"{abs(gap_s)} s {'before' if gap_s < 0 else 'after'} {ahead.label}"
    needs = "exactly" if rule is Rule.THROUGH_RUN else "at least"
    detail = (
        f"{behind.label} is at {station} {when} {'leaves' if rule is Rule.HEADWAY else 'ends'}; "
        f"the {rule.replace('_', ' ')} needs {needs} {separation.least_s} s."
    )
    return Violation(rule, _names(ahead, behind), station, detail)


def _broken_transfers(request: Request, plan: Sequence[Times]) -> Iterator[Violation]:
    for transfer in filter(request.must_connect, request.transfers):
        if (missed_s := -slack_s(request, plan, transfer)) > 0:
            pair = request.trains[transfer.feeder.train], request.trains[transfer.receiver.train]
            station = request.station(transfer.feeder)
            rule = Rule.REQUIRED_TRANSFER if transfer.required else Rule.KEEP_CURRENT
            duty = "is required" if transfer.required else "connects today"
            change = f"{pair[0].label} to {pair[1].label} at {station}"
            detail = f"{change} {duty}, and is missed by {missed_s} s."
            yield Violation(rule, _names(*pair), station, detail)


def _overspending(request: Request, plan: Sequence[Times]) -> Iterable[Violation]:
    spent_s, budget_s = total_delay_s(request, plan), request.max_total_delay_s
    if budget_s is None or spent_s <= budget_s:
        return ()
    ends = zip(request.trains, plan, strict=True)
    later = [train for train, times in ends if times.arrivals[-1] > train.arrivals[-1]]
    detail = f"The trains end {spent_s} s later in all; the budget is {budget_s} s."
    return [Violation(Rule.BUDGET, _names(*later), None, detail)]


def _names(*trains: Train) -> tuple[TrainName, ...]:
    return tuple(TrainName(train.line, train.direction) for train in trains)
