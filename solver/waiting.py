"""How long the rules let a train wait on the night, and then run on that much later."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from schemas.request import Call, Request, Times
from schemas.rosters import idle_in
from schemas.separations import Moment, Separation, separations


class WaitingRules:
    """`max_hold_s` and `step_s` shape the published times, so they do not bind such a wait."""

    def __init__(self, request: Request, plan: Sequence[Times]) -> None:
        self._trains = request.all_trains
        self._times = request.night(plan)
        self._pushing: dict[int, list[tuple[Moment, Moment, Separation]]] = defaultdict(list)
        for each in separations(request, idle_in(plan)):
            source, target, _ = next(each.pushes())
            self._pushing[source[0]].append((source, target, each))
        self._runs_on = {
            train.follows.train: number
            for number, train in enumerate(self._trains)
            if train.follows and train.follows.through and self._times[number].runs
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
            for (_, own), (other, place), separation in self._pushing[number]:
                if stop < own and place <= late_from.get(other, place):
                    yield separation.spare_s(self._times)
