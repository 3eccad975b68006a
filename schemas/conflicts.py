"""Required transfers that cannot all hold, found before any solving and explained by row."""

from collections import defaultdict, deque
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from schemas.faults import MOST_FAULTS, BadInputError, Fault, pointer
from schemas.request import Call, Model, Request

_MOST_NAMED = 12


def refuse_conflicts(request: Request) -> None:
    if not any(transfer.required for transfer in request.transfers):
        return
    if request.options.model is Model.SCHEME:
        rows = _order_cycle(request)
        why = "they form a cycle, so no order of trains makes them all"
    else:
        rows, missing_s = _time_conflict(request)
        why = f"{missing_s} s are missing within the limits"
    if rows:
        raise BadInputError(_explain(request, rows, why))


def _explain(request: Request, rows: list[int], why: str) -> list[Fault]:
    named = ", ".join(pointer("transfers", row) for row in rows[:_MOST_NAMED])
    if len(rows) > _MOST_NAMED:
        named += f" and {len(rows) - _MOST_NAMED} more"
    verdict = "cannot hold" if len(rows) == 1 else f"{named} cannot all hold"
    faults = []
    for row in rows[:MOST_FAULTS]:
        transfer = request.transfers[row]
        feeder, receiver = (request.trains[c.train] for c in (transfer.feeder, transfer.receiver))
        duty = "is required" if transfer.required else "is kept by keep_current"
        this = f"{feeder.label} to {receiver.label} at {request.station(transfer.feeder)} {duty}"
        faults.append(Fault(pointer("transfers", row), f"{this}, but {verdict}: {why}."))
    return faults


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


# A train and a place on its run: place k is both the departure from stop k - 1 and the arrival
# at stop k, which always move together.
_Moment = tuple[int, int]


class _Push(NamedTuple):
    """The shift of `target` is at least that of `source` plus `by_s`."""

    source: _Moment
    target: _Moment
    by_s: int
    row: int | None


def _pushes(request: Request) -> dict[_Moment, list[_Push]]:
    def moment(train: int, place: int) -> _Moment:
        return train, place if request.trains[train].limits.max_hold_s else 0

    pushes = defaultdict(list)
    for row, transfer in enumerate(request.transfers):
        if request.must_connect(transfer):
            source = moment(*transfer.feeder)
            target = moment(transfer.receiver.train, transfer.receiver.stop + 1)
            pushes[source].append(_Push(source, target, -request.slack_today(transfer), row))
            pushes.setdefault(target, [])
    for earlier, later in pairwise(sorted(pushes)):
        if earlier[0] == later[0]:
            holds_s = request.trains[later[0]].limits.max_hold_s * (later[1] - earlier[1])
            pushes[earlier].append(_Push(earlier, later, 0, None))
            pushes[later].append(_Push(later, earlier, -holds_s, None))
    return pushes


def _time_conflict(request: Request) -> tuple[list[int], int]:
    """Run every train as early as allowed and push it later as needed (Bellman-Ford).

    A conflict is a chain of pushes that ends past a train's latest time, or a ring of them.
    """
    pushes = _pushes(request)
    shift = {moment: request.trains[moment[0]].earliest_shift_s for moment in pushes}
    cause: dict[_Moment, _Push] = {}
    waiting, is_waiting = deque(sorted(pushes)), set(pushes)
    steps = 0
    while waiting:
        source = waiting.popleft()
        is_waiting.remove(source)
        for push in pushes[source]:
            if shift[source] + push.by_s <= shift[push.target]:
                continue
            shift[push.target] = shift[source] + push.by_s
            cause[push.target] = push
            if shift[push.target] > request.trains[push.target[0]].limits.max_delay_s:
                return _trace(request, cause, push.target)
            steps += 1
            # A ring that gains a second a lap would take thousands of laps to reach a limit.
            if steps % len(pushes) == 0 and (ring := _moment_on_ring(cause)):
                return _trace(request, cause, ring)
            if push.target not in is_waiting:
                is_waiting.add(push.target)
                waiting.append(push.target)
    return [], 0


def _moment_on_ring(cause: dict[_Moment, _Push]) -> _Moment | None:
    reached_from: dict[_Moment, _Moment] = {}
    for start in cause:
        moment = start
        while moment in cause and moment not in reached_from:
            reached_from[moment] = start
            moment = cause[moment].source
        if reached_from.get(moment) == start:
            return moment
    return None


def _trace(request: Request, cause: dict[_Moment, _Push], end: _Moment) -> tuple[list[int], int]:
    """The rows behind the shift of `end`, and the seconds by which they overshoot."""
    chain: dict[_Moment, _Push] = {}
    moment = end
    while moment in cause and moment not in chain:
        chain[moment] = cause[moment]
        moment = cause[moment].source
    links = list(chain.values())
    if moment in chain:
        links = links[links.index(chain[moment]) :]
        room_s = 0
    else:
        latest_s = request.trains[end[0]].limits.max_delay_s
        room_s = latest_s - request.trains[moment[0]].earliest_shift_s
    rows = sorted(push.row for push in links if push.row is not None)
    return rows, sum(push.by_s for push in links) - room_s
