"""A plan in the result's terms: trains, stops and transfers."""

from dataclasses import dataclass
from math import fsum

import numpy as np

from schemas.request import Request, Train
from schemas.result import Changes, OrderedCall, PlannedStop, PlannedTrain, TransferOutcome
from solver.arrays import Flags, Ints
from solver.timetable.model import Moments


@dataclass(frozen=True, slots=True)
class Outcome:
    transfers: tuple[TransferOutcome, ...]
    warnings: tuple[str, ...] = ()
    order: tuple[OrderedCall, ...] | None = None
    chromosome: tuple[int, ...] | None = None
    timetable: tuple[PlannedTrain, ...] | None = None
    changes: Changes | None = None

    @property
    def connected(self) -> float:
        return fsum(row.passengers for row in self.transfers if row.connected)


def untimed_outcome(request: Request, connected: Flags) -> Outcome:
    unknown = [None] * len(connected)
    return Outcome(_transfers(request, connected.tolist(), unknown, unknown))


def timed_outcome(request: Request, connected: Flags, moments: Moments, shifts: Ints) -> Outcome:
    rows = moments.rows
    slacks = shifts[rows["target"]] - shifts[rows["source"]] - rows["gap"]
    today = rows["gap"] <= 0
    timetable = tuple(
        _planned(train, of_train.tolist())
        for train, of_train in zip(
            request.trains, np.split(shifts, moments.first[1:-1]), strict=True
        )
    )
    gained = tuple(np.flatnonzero(connected & ~today).tolist())
    lost = tuple(np.flatnonzero(~connected & today).tolist())
    moves = [train.max_shift_s for train in timetable]
    return Outcome(
        transfers=_transfers(request, connected.tolist(), slacks.tolist(), today.tolist()),
        timetable=timetable,
        changes=Changes(
            trains_moved=sum(map(bool, moves)),
            max_shift_s=max(moves),
            total_shift_s=sum(moves),
            gained=gained,
            lost=lost,
            passengers_gained=fsum(request.transfers[row].passengers for row in gained),
            passengers_lost=fsum(request.transfers[row].passengers for row in lost),
        ),
    )


def _planned(train: Train, shifts: list[int]) -> PlannedTrain:
    calls = zip(train.stations, train.arrivals, train.departures, shifts, shifts[1:], strict=False)
    return PlannedTrain(
        line=train.line,
        direction=train.direction,
        shift_s=shifts[1],
        max_shift_s=max(map(abs, shifts)),
        hold_s=shifts[-1] - shifts[0],
        limits=train.limits,
        stops=tuple(
            PlannedStop(station, arrival + coming, departure + going, going, going - coming)
            for station, arrival, departure, coming, going in calls
        ),
    )


def _transfers(
    request: Request,
    connected: list[bool],
    slacks: list[int] | list[None],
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
