"""A plan in the result's terms: trains, stops and transfers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from math import fsum

from schemas.messages import Message
from schemas.request import Request, Times, Train, Transfer
from schemas.result import (
    Changes,
    Connection,
    Journeys,
    LateNights,
    LatestDepartures,
    OrderedCall,
    PlannedStop,
    PlannedTrain,
    TradeoffPoint,
    TransferOutcome,
    Violation,
)
from solver.gaps import at_gap_limit, closings, departures_by_hop, earlier_last_trains, growing_gaps


@dataclass(frozen=True, slots=True)
class Outcome:
    """The fields of a result that describe the plan."""

    transfers: tuple[TransferOutcome, ...]
    warnings: tuple[Message, ...] = ()
    order: tuple[OrderedCall, ...] | None = None
    chromosome: tuple[int, ...] | None = None
    timetable: tuple[PlannedTrain, ...] | None = None
    changes: Changes | None = None
    journeys: Journeys | None = None
    late_nights: LateNights | None = None
    connections: tuple[Connection, ...] | None = None
    latest_departures: LatestDepartures | None = None
    tradeoff: tuple[TradeoffPoint, ...] | None = None
    violations: tuple[Violation, ...] | None = None

    @property
    def connected(self) -> float:
        return fsum(row.passengers for row in self.transfers if row.connected)


def untimed_outcome(request: Request, connected: list[bool]) -> Outcome:
    unknown = [None] * len(connected)
    return Outcome(_transfers(request, connected, unknown, unknown))


def timed_outcome(
    request: Request,
    plan: Sequence[Times],
    making_room: Collection[int] = (),
    connected: list[bool] | None = None,
) -> Outcome:
    """A transfer connects by the clock, unless a scheme's order says what is `connected`."""
    slacks = [slack_s(request, plan, each) for each in request.transfers]
    if connected is None:
        connected = [each is not None and each >= 0 for each in slacks]
    today = [request.connects_today(each) for each in request.transfers]
    at_limit, by_hop = at_gap_limit(request, plan), departures_by_hop(request, plan)
    timetable = tuple(
        replace(
            planned(train, times),
            makes_room=number in making_room or None,
            at_gap_limit=number in at_limit or None,
            vehicle_ends_at=None if times.runs or train.extra else _stabled(request, plan, train),
        )
        for number, (train, times) in enumerate(zip(request.trains, plan, strict=True))
    )
    gained = tuple(row for row, made in enumerate(connected) if made and not today[row])
    lost = tuple(row for row, made in enumerate(connected) if today[row] and not made)
    moves = [train.max_shift_s for train in timetable if train.is_moved]
    delays_s = [*map(Train.spends, request.trains, plan)]
    return Outcome(
        transfers=_transfers(request, connected, slacks, today),
        timetable=timetable,
        changes=Changes(
            trains_moved=len(moves),
            max_shift_s=max(moves, default=0),
            total_shift_s=sum(moves),
            total_delay_s=sum(delays_s),
            later_s=sum(each for each in delays_s if each > 0),
            earlier_s=-sum(each for each in delays_s if each < 0),
            gaps=growing_gaps(by_hop),
            trains_added=sum(train.is_added for train in timetable),
            trains_cancelled=sum(train.is_cancelled for train in timetable),
            added_s=sum(train.added_s for train in timetable),
            earlier_last_trains=earlier_last_trains(by_hop),
            closings=closings(request, plan),
            gained=gained,
            lost=lost,
            passengers_gained=fsum(request.transfers[row].passengers for row in gained),
            passengers_lost=fsum(request.transfers[row].passengers for row in lost),
        ),
    )


def slack_s(request: Request, plan: Sequence[Times], transfer: Transfer) -> int | None:
    if not (plan[transfer.feeder.train].runs and plan[transfer.receiver.train].runs):
        return None
    arrival = plan[transfer.feeder.train].arrivals[transfer.feeder.stop]
    departure = plan[transfer.receiver.train].departures[transfer.receiver.stop]
    return departure - arrival - request.with_margin(transfer.walk_s)


def total_delay_s(request: Request, plan: Sequence[Times]) -> float:
    return sum(map(Train.spends, request.trains, plan))


def _stabled(request: Request, plan: Sequence[Times], cancelled: Train) -> str:
    """Where the vehicle's last run ends, or else where its first would have begun."""
    train, night = cancelled, request.night(plan)
    for _ in night:
        if not train.follows:
            break
        runs, train = night[train.follows.train].runs, request.all_trains[train.follows.train]
        if runs:
            return train.stations[-1]
    return train.stations[0]


def planned(train: Train, times: Times) -> PlannedTrain:
    calls = zip(train.stations, *times[:2], train.arrivals, train.departures, strict=True)
    stops = tuple(
        PlannedStop(station, arrives, leaves, leaves - left, leaves - left - (arrives - arrived))
        for station, arrives, leaves, arrived, left in calls
    )
    return PlannedTrain(
        line=train.line,
        direction=train.direction,
        shift_s=stops[0].shift_s,
        max_shift_s=max(max(abs(at.shift_s), abs(at.shift_s - at.hold_s)) for at in stops),
        hold_s=sum(stop.hold_s for stop in stops),
        limits=train.limits,
        stops=stops,
        metadata=train.metadata,
        runs=times.runs,
        extra=train.extra or None,
    )


def _transfers(
    request: Request,
    connected: list[bool],
    slacks: Sequence[int | None],
    today: list[bool] | list[None],
) -> tuple[TransferOutcome, ...]:
    outcomes = []
    for row, made, slack_s, made_now in zip(
        request.transfers, connected, slacks, today, strict=True
    ):
        feeder, receiver = request.trains[row.feeder.train], request.trains[row.receiver.train]
        outcomes.append(
            TransferOutcome(
                station=feeder.stations[row.feeder.stop],
                from_line=feeder.line,
                from_direction=feeder.direction,
                to_station=receiver.stations[row.receiver.stop],
                to_line=receiver.line,
                to_direction=receiver.direction,
                passengers=row.passengers,
                walk_s=row.walk_s,
                required=row.required,
                connected=made,
                slack_s=slack_s,
                connected_now=made_now,
            )
        )
    return tuple(outcomes)
