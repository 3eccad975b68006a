"""Adding, cancelling and swapping trains. The local search then times the new roster."""

import numpy as np
from numpy.random import Generator

from schemas.arrays import Ints
from schemas.rosters import Idle
from solver.journeys.scoring.model import JourneysModel
from solver.journeys.scoring.roster import Roster
from solver.moments import is_idle
from solver.rules import pulled_earlier

# A switch is the best of up to this many that are drawn.
_MOST_DRAWN = 8
_SWAP = 0.5


class Switcher:
    """Judges a switch before any timing, by its riders less its spending at the `price`."""

    def __init__(self, model: JourneysModel, budget: float, price: float, dice: Generator) -> None:
        self._model, self._budget, self._price, self._dice = model, budget, price, dice
        self._rosters, self._score = model.moments.rosters, model.score(model.first_roster.today)

    def switched(self, plan: Ints) -> Ints:
        """With one train the other way, or two swapped, even if that looks worse."""
        idle, dice = self._model.roster_of(plan).idle, self._dice
        drawn = [self._drawn(idle) for _ in range(dice.integers(1, _MOST_DRAWN + 1))]
        plans = [self._moved_to(each, plan) for each in map(self._usable, drawn) if each]
        return max(plans, key=self._worth, default=plan)

    def filled(self, plan: Ints) -> Ints:
        """Each train is switched in turn if that pays, the most promising first."""
        singly = {train: self._with(plan, train) for train in self._rosters.free}
        worth = self._worth(plan)
        promise = {
            train: (self._worth(each) - worth) * self._dice.random()
            for train, each in singly.items()
        }
        for train in sorted(promise, key=promise.__getitem__, reverse=True):
            if promise[train] > 0 and (more := self._worth(new := self._with(plan, train))) > worth:
                plan, worth = new, more
        return plan

    def _with(self, plan: Ints, train: int) -> Ints:
        roster = self._usable(self._rosters.switched(self._model.roster_of(plan).idle, train))
        return self._moved_to(roster, plan) if roster else plan

    def _drawn(self, idle: Idle) -> Idle:
        dice, free = self._dice, self._rosters.free
        first = int(dice.choice(free))
        others = [each for each in free if (each in idle) != (first in idle)]
        idle = self._rosters.switched(idle, first)
        if others and dice.random() < _SWAP:
            return self._rosters.switched(idle, int(dice.choice(others)))
        return idle

    def _usable(self, idle: Idle) -> Roster | None:
        roster = self._model.roster(idle)
        return roster if roster and roster.may_keep(self._budget) else None

    def _moved_to(self, roster: Roster, plan: Ints) -> Ints:
        """A train that is new runs as listed, or as late as the others let it."""
        problem = roster.problem
        if self._dice.random() < 0.5:
            return roster.nearest(plan)
        wanted = np.where(is_idle(plan), problem.latest, plan)
        return pulled_earlier(problem, wanted.clip(problem.earliest, problem.latest))

    def _worth(self, plan: Ints) -> float:
        """A pair that must leave earlier counts as a rider."""
        worse = self._model.rescore(self._score, plan)
        return float(self._score.home[0] - self._price * self._model.spent(plan) - worse)
