"""What was exported, for a file that has no copy of the shifts.

A solve changes no running time and states its holds. The timetable model also keeps its
separations, moves a train only as far as it must, and connects the most passengers. If only one
of a train's times and its shift_s is like that, the other is the planner's edit.
"""

from collections.abc import Iterator
from dataclasses import replace

from formats.proposal.table import Shifts, TrainRows, holds_of, with_arrivals
from schemas.request import Model, Request
from schemas.separations import Moment, separations


def with_exported(plans: list[TrainRows], request: Request) -> Iterator[TrainRows]:
    readings = {
        plan.train: {each for each in (plan.by_times, with_arrivals(plan.shifts or ())) if each}
        for plan in plans
    }
    # The passengers of a separation are None.
    arcs: list[tuple[Moment, Moment, int, float | None]] = [
        (
            at.feeder,
            (at.receiver.train, at.receiver.stop + 1),
            -request.slack_today(at),
            at.passengers,
        )
        for at in request.transfers
    ]
    arcs += [(*push, None) for each in separations(request) for push in each.pushes()]

    def connected(number: int, run: Shifts) -> float | None:
        """None if no solve would run the train so."""

        def shifts(moment: Moment) -> set[int]:
            runs = {run} if moment[0] == number else readings.get(moment[0], ())
            return {each[max(0, 2 * moment[1] - 1)] for each in runs} or {0}

        train, total = request.trains[number], 0.0
        is_needed = not any(run) or run[-2] == train.latest_end_shift_s < 0
        for source, target, by_s, passengers in arcs:
            if number in (source[0], target[0]):
                spare_s = [
                    late - early - by_s for early in shifts(source) for late in shifts(target)
                ]
                is_needed |= any(0 <= each < train.limits.step_s for each in spare_s)
                if passengers is None and max(spare_s) < 0:
                    return None
                total += (passengers or 0) * (max(spare_s) >= 0)
        is_within = train.earliest_shift_s <= min(run) <= max(run) <= train.latest_shift_s
        return total if is_needed and is_within else None

    for plan in plans:
        if len(readings[plan.train]) < 2:
            yield plan
            continue
        shaped = [
            run
            for run in readings[plan.train]
            if run[1:-1:2] == run[2::2] and (not plan.holds or holds_of(run)[1:] == plan.holds[1:])
        ]
        if request.options.model is Model.TIMETABLE:
            merits = {at: each for at in shaped if (each := connected(plan.train, at)) is not None}
            shaped = [at for at in merits if merits[at] == max(merits.values())]
        yield replace(plan, exported=shaped[0][1::2]) if len(shaped) == 1 else plan
