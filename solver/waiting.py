"""How long the rules let a train wait on the night, and then run on that much later."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from schemas.request import Call, Request, Times
from schemas.separations import Separation, separations


class WaitingRules:
    """`max_hold_s` and `step_s` shape the published times, so they do not bind such a wait."""

    def __init__(self, request: Request, plan: Sequence[Times]) -> None:
        self._trains = request.all_trains
        self._times = [*plan, *(Times(at.arrivals, at.departures) for at in request.fixed_trains)]
        self._behind: dict[int, list[Separation]] = defaultdict(list)
        for each in separations(request):
            self._behind[each.ahead.train].append(each)
        self._runs_on = {
            train.follows.train: number
            for number, train in enumerate(self._trains)
            if train.follows and train.follows.through
        }

    def longest_s(self, call: Call) -> int:
        """No other train gives way, but a through run is the same train."""
        late_from, train = {call.train: call.stop}, call.train
        while train in self._runs_on and (train := self._runs_on[train]) not in late_from:
            late_from[train] = -1
        return max(0, min(self._spare_s(late_from)))

    def _spare_s(self, late_from: dict[int, int]) -> Iterator[int]:
        """Each of these trains leaves that stop late, and reaches all later ones late."""
        for number, stop in late_from.items():
            train, times = self._trains[number], self._times[number]
            calls = [*zip(times.departures, train.departures, strict=True)][max(0, stop) :]
            yield train.limits.max_delay_s - max(leaves - today for leaves, today in calls)
            if train.limits.latest_arrival is not None:
                yield train.limits.latest_arrival - times.arrivals[-1]
            for _, ahead, behind, _, least_s in self._behind[number]:
                if stop <= ahead.stop and behind.stop <= late_from.get(behind.train, behind.stop):
                    arrives = self._times[behind.train].arrivals[behind.stop]
                    yield arrives - times.departures[ahead.stop] - least_s
