"""Whether two results can be compared, and what to bear in mind if they can."""

from collections.abc import Iterator
from math import isclose

from report.rules import doubt_of_demand
from report.wording import plural
from schemas.faults import BadInputError
from schemas.messages import Message
from schemas.result import PlannedTrain, Result, TransferOutcome
from schemas.sentences import listed

TrainKey = tuple[str, str]

_ROUNDING_OF_SHARES = 1e-4


def trains_of(result: Result) -> dict[TrainKey, PlannedTrain]:
    return {(train.line, train.direction): train for train in result.timetable or ()}


def transfer_key(row: TransferOutcome) -> tuple[str, ...]:
    feeder = row.station, row.from_line, row.from_direction
    return *feeder, row.to_station, row.to_line, row.to_direction


def refuse_other_network(a: Result, b: Result) -> None:
    """Two imports of one feed may free different trains, so those need not all match."""
    if difference := next(_differences(a, b), None):
        raise BadInputError("different_networks", difference=difference)


def _differences(a: Result, b: Result) -> Iterator[Message]:
    timed = a.timetable is not None and b.timetable is not None
    of_a, of_b = (_calls(each, timed) for each in (a, b))
    shared = of_a.keys() & of_b.keys()
    # A result lists no fixed trains, so only its stations can show that it had a frozen line.
    if not _same_stations(a, b):
        for own, other in ((of_a, of_b), (of_b, of_a)):
            if alone := sorted({line for line, _ in own} - {line for line, _ in other}):
                yield Message("lines_of_one_result", first=own is of_a, lines=alone)
        if apart := sorted({line for line, _ in of_a} - {line for line, _ in shared}):
            yield Message("no_train_in_common", lines=apart)
    elif not shared:
        yield Message("no_train_in_common")
    for line, direction in sorted(shared):
        in_a, in_b = of_a[line, direction], of_b[line, direction]
        if (in_a != in_b) if timed else set(in_a).isdisjoint(in_b):
            yield Message("calls_elsewhere", line=line, direction=direction)


def _same_stations(a: Result, b: Result) -> bool:
    one, other = a.latest_departures, b.latest_departures
    return bool(one and other and set(one.stations) == set(other.stations))


def _calls(result: Result, timed: bool) -> dict[TrainKey, list[str]]:
    """Without times, a result shows its network only where it has transfers."""
    if timed:
        return {key: [at.station for at in each.stops] for key, each in trains_of(result).items()}
    calls: dict[TrainKey, list[str]] = {}
    for row in result.transfers:
        calls.setdefault((row.from_line, row.from_direction), []).append(row.station)
        calls.setdefault((row.to_line, row.to_direction), []).append(row.to_station)
    return calls


def caveats(a: Result, b: Result) -> Iterator[str]:
    """Differences in the inputs, which the figures would pass off as differences in the plans."""
    of_b, one, other = trains_of(b), a.latest_departures, b.latest_departures
    if retimed := [
        f"{train.line} ({train.direction})"
        for key, train in trains_of(a).items()
        if key in of_b and not train.extra and _today(train) != _today(of_b[key])
    ]:
        yield f"They start from different timetables: today's times differ for {listed(retimed)}."
    # Another order of stations hides whether they differ.
    elif one and other and one.stations == other.stations and one.today != other.today:
        yield "Today's latest departures differ between them: so do their walks or other trains."
    if _flows(a) != _flows(b):
        yield "Their transfers differ in flows or walks, so the numbers connected are not alike."
    if a.journeys and b.journeys and not same_demand(a, b):
        yield "Their demand differs, so the numbers of riders are not alike."
    doubts = (doubt.for_planner() for each in (a, b) if (doubt := doubt_of_demand(each)))
    yield from dict.fromkeys(doubts)
    for side, result in (("A", a), ("B", b)):
        if count := len(result.violations or ()):
            yield f"{side} cannot run as it stands: it breaks {plural(count, 'rule')}."
        if result.order is not None and (a.order is None) != (b.order is None):
            yield f"{side} is a scheme, whose timetable keeps no limits."


def same_demand(a: Result, b: Result) -> bool:
    one, other = a.journeys, b.journeys
    if one is None or other is None:
        return False
    # For extra trains, an import carries the same demand on for longer after today's close.
    goes_on = any(train.extra for each in (a, b) for train in each.timetable or ())
    return one.even_demand == other.even_demand and (
        isclose(one.total, other.total)
        or (goes_on and isclose(one.current, other.current, rel_tol=_ROUNDING_OF_SHARES))
    )


def _today(train: PlannedTrain) -> list[tuple[int, int]]:
    return [(stop.today_arrival, stop.today_departure) for stop in train.stops]


def _flows(result: Result) -> list[tuple[tuple[str, ...], float, int]]:
    return sorted((transfer_key(row), row.passengers, row.walk_s) for row in result.transfers)
