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
_MOST_DRAWN = 16
_NOBODY = 1e-6
_GAMBLE = 0.5
_LEAST_YIELD = 0.2, 1
_SWAP, _AN_EARLIER_SWITCH = 0.5, 0.25
_SHARE_FOR_EXTRAS, _NOISE = (0.4, 0.9), (0.5, 1)


class Switcher:
    """Judges a switch before any timing, by its riders less its spending at the `price`."""

    def __init__(self, model: JourneysModel, budget: float, price: float, dice: Generator) -> None:
        self._model, self._budget, self._price, self._dice = model, budget, price, dice
        self._rosters, self._score = model.moments.rosters, model.score(model.first_roster.today)
        self._run_s = np.array([at.arrivals[-1] - at.arrivals[0] for at in model.request.trains])

    def switched(self, plan: Ints) -> Ints:
        """With each drawn switch that pays at once, and as a rule one that may pay once timed."""
        model, dice, start = self._model, self._dice, plan
        worth, promising = self._worth(plan), (-np.inf, Idle())
        for _ in range(dice.integers(1, _MOST_DRAWN + 1)):
            idle = model.roster_of(plan).idle
            if roster := self._usable(self._drawn(idle)):
                new, switch = self._moved_to(roster, plan), idle ^ roster.idle
                if (more := self._worth(new) - worth) > _NOBODY:
                    plan, worth = new, worth + more
                else:
                    # For each second of the runs, or the short ones would always be chosen.
                    loss = more / max(1, self._run_s[[*switch]].sum())
                    promising = max(promising, (loss, switch), key=lambda each: each[0])
        if plan is start or dice.random() < _GAMBLE:
            idle = self._rosters.allowed(model.roster_of(plan).idle ^ promising[1])
            return self._moved_to(roster, plan) if (roster := self._usable(idle)) else plan
        return plan

    def filled(self, plan: Ints) -> Ints:
        """Trains are switched while that brings riders, those with the most for a second first.

        A share of the budget, drawn at random, is left for timing them.
        """
        model, dice = self._model, self._dice
        least = model.roster_of(plan).least_spent
        most = least + (self._budget - least) * dice.uniform(*_SHARE_FOR_EXTRAS)
        least_yield = self._price * dice.uniform(*_LEAST_YIELD)
        merit = {
            train: self._yield(plan, self._with(plan, train)) * dice.uniform(*_NOISE)
            for train in self._rosters.free
        }
        for train in sorted(merit, key=merit.__getitem__, reverse=True):
            new = self._with(plan, train) if merit[train] > 0 else plan
            if model.roster_of(new).least_spent <= most and self._yield(plan, new) > least_yield:
                plan = new
        return plan

    def _yield(self, plan: Ints, new: Ints) -> float:
        """The riders for each second spent. What spends nothing need only bring some."""
        gain, spent = (
            self._home(new) - self._home(plan),
            self._model.spent(new) - self._model.spent(plan),
        )
        return gain / spent if spent > 0 else np.inf if gain > _NOBODY else 0

    def _with(self, plan: Ints, train: int) -> Ints:
        roster = self._usable(self._rosters.switched(self._model.roster_of(plan).idle, train))
        return self._moved_to(roster, plan) if roster else plan

    def _drawn(self, idle: Idle) -> Idle:
        dice, free = self._dice, self._rosters.free
        earlier = [each for each in free if (each in idle) != (each in self._rosters.nearest_today)]
        first = int(
            dice.choice(earlier if earlier and dice.random() < _AN_EARLIER_SWITCH else free)
        )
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
        return self._home(plan) - self._price * self._model.spent(plan)

    def _home(self, plan: Ints) -> float:
        """Less a rider for each pair that must leave earlier."""
        worse = self._model.rescore(self._score, plan)
        return float(self._score.home[0] - worse)
