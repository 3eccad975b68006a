"""Which trains may run and which may not. A *roster* is given by the directions that stay idle."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from schemas.request import Request, Times

Idle = frozenset[int]


def idle_in(plan: Sequence[Times]) -> Idle:
    return frozenset(number for number, times in enumerate(plan) if not times.runs)


class Rosters:
    """A train runs only if the one that it follows does."""

    def __init__(self, request: Request) -> None:
        trains = request.all_trains
        self._before = {k: [at.follows.train] for k, at in enumerate(trains) if at.follows}
        self._after: dict[int, list[int]] = defaultdict(list)
        for number, (before,) in self._before.items():
            self._after[before].append(number)
        needed = [k for k, at in enumerate(trains) if not (at.extra or at.limits.may_cancel)]
        needed += [
            call.train
            for each in request.transfers
            if each.required
            for call in (each.feeder, each.receiver)
        ]
        self.optional = frozenset(range(len(request.trains))) - _closure(needed, self._before)
        """Those that some roster leaves idle."""
        too_late = (
            k for k in self.optional if trains[k].latest_end_shift_s < trains[k].earliest_shift_s
        )
        self.ruled_out = _closure(too_late, self._after)
        """Those that a curfew leaves idle in every roster."""
        self.free = sorted(self.optional - self.ruled_out)
        self.nearest_today = self.allowed(request.extras)
        touched = (k for k in self.optional if trains[k].latest_end_shift_s < 0)
        self.plain = [
            *dict.fromkeys((self.nearest_today, self.allowed({*request.extras, *touched})))
        ]
        """The first to try: as today, and without any train that ends after its curfew."""

    def allowed(self, idle: Iterable[int]) -> Idle:
        """These, as far as they may be idle, and all that must then be."""
        return _closure(self.optional.intersection(idle), self._after) | self.ruled_out

    def switched(self, idle: Idle, train: int) -> Idle:
        """With one of the `free` trains the other way."""
        if train in idle:
            return idle - _closure([train], self._before)
        return idle | _closure([train], self._after)


def _closure(trains: Iterable[int], onward: Mapping[int, list[int]]) -> Idle:
    found, waiting = set[int](), list(trains)
    while waiting:
        if (train := waiting.pop()) not in found:
            found.add(train)
            waiting += onward.get(train, ())
    return frozenset(found)
