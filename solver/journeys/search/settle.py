"""No train changes for nothing: each goes back towards today as far as that loses nobody."""

from collections.abc import Callable, Iterator

import numpy as np

from schemas.arrays import Ints
from solver.journeys.scoring.model import JourneysModel
from solver.journeys.scoring.roster import Roster
from solver.moments import is_idle
from solver.rules import pulled_earlier, pushed_later

_ROUNDING = 1e-13
_NEXT_TO_NOBODY = 0.1
# More slack always lowers the cost of late nights a little. This share of the gain is not worth it.
_NEGLIGIBLE_COST = 1e-4
_WAYS = pushed_later, pulled_earlier


class Settler:
    def __init__(self, model: JourneysModel, plan: Ints, budget: float) -> None:
        self._model, self._budget = model, budget
        self.plan, self._score = plan, model.score(plan)
        self.is_settled = False
        self._worse = int(self._score.worse.sum())
        self._least_home = self._score.home[0] * (1 - _ROUNDING)
        self._gain = abs(self._least_home - model.evening.current)
        self._most_cost = model.late_cost(self._score) + _NEGLIGIBLE_COST * self._gain
        self._roster = model.roster_of(plan)
        self._broken = self._roster.broken(plan, budget)

    @property
    def _today(self) -> Ints:
        return self._roster.today

    def settle(self, is_late: Callable[[], bool]) -> Ints:
        """Afterwards `is_settled` says whether there was time to finish."""
        self._take(self._model.first_roster.today, self._model.first_roster)
        while not self.is_settled:
            self.is_settled = True
            for events in self._stretches():
                if is_late():
                    self.is_settled = False
                    return self.plan
                self.is_settled &= not self._send_back(events)
            for train in sorted(self._roster.idle ^ self._model.moments.rosters.nearest_today):
                if is_late():
                    self.is_settled = False
                    return self.plan
                self.is_settled &= not self._switch_back(train)
        return self.plan

    def brings_nobody(self, train: int) -> bool:
        """Whether the train's own move brings next to nobody, for its part of all the movement."""
        model, plan, is_its = self._model, self.plan, self._model.problem.train == train
        ends = plan[model.space.end_event]
        share = abs(plan[is_its]).max() / max(1, abs(ends[~is_idle(ends)]).sum())
        worse = model.rescore(self._score, np.where(is_its, self._today, plan))
        loss = self._least_home - self._score.home[0]
        loss += max(0, model.late_cost(self._score) - self._most_cost)
        return worse <= self._worse and bool(loss <= _NEXT_TO_NOBODY * share * self._gain)

    def _stretches(self) -> Iterator[slice]:
        """Each moved train as a whole, and then from each of its holds on and up to each."""
        start = self._model.space.train_start.tolist()
        for train in np.unique(self._model.problem.train[self.plan != self._today]).tolist():
            first, end = start[train : train + 2]
            yield slice(first, end)
            for hold in (first + 1 + np.flatnonzero(np.diff(self.plan[first:end]))).tolist():
                yield slice(hold, end)
                yield slice(first, hold)

    def _switch_back(self, train: int) -> bool:
        """A cancelled train is tried as listed, and as early and as late as it may run."""
        rosters, idle = self._model.moments.rosters, self._roster.idle
        if (train in idle) == (train in rosters.nearest_today):
            return False
        switched = rosters.switched(idle, train)
        is_nearer = len(switched ^ rosters.nearest_today) < len(idle ^ rosters.nearest_today)
        if not is_nearer or not (roster := self._model.roster(switched)):
            return False
        problem = roster.problem
        for own in (roster.today, problem.earliest, problem.latest):
            wanted = np.where(is_idle(self.plan), own, self.plan)
            wanted = wanted.clip(problem.earliest, problem.latest)
            if any(self._take(keep(problem, wanted), roster) for keep in _WAYS):
                return True
        return False

    def _send_back(self, events: slice) -> bool:
        step = int(self._model.problem.step[events.start])
        away = int(abs(self.plan - self._today)[events].max())
        if away and self._nearer(events, away):
            return True
        by = step
        while by < away and self._nearer(events, by):
            by *= 2
        has_moved = by > step
        while by > step:
            by //= 2
            self._nearer(events, by)
        return has_moved

    def _nearer(self, events: slice, by: int) -> bool:
        problem, plan, wanted = self._roster.problem, self.plan, self.plan.copy()
        wanted[events] -= (plan - self._today)[events].clip(-by, by)
        keep_rules = pulled_earlier if (wanted < plan).any() else pushed_later
        wanted = keep_rules(problem, wanted)
        is_nearer = (abs(wanted) <= abs(plan)).all() and not np.array_equal(wanted, plan)
        return bool(is_nearer) and self._take(wanted, self._roster)

    def _take(self, plan: Ints, roster: Roster) -> bool:
        is_allowed = roster.broken(plan, self._budget) <= self._broken
        if is_taken := is_allowed and self._loses_nobody(plan):
            self.plan, self._roster = plan, roster
        return is_taken

    def _loses_nobody(self, plan: Ints) -> bool:
        worse = self._model.rescore(self._score, plan)
        is_as_good = worse <= self._worse and bool(self._score.home[0] >= self._least_home)
        return is_as_good and self._model.late_cost(self._score) <= self._most_cost
