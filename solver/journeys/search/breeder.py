"""The genetic operators for journeys. Each ends with local search, and keeps the budget."""

from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.random import Generator, SeedSequence, default_rng

from schemas.arrays import Flags, Ints, Records
from solver.journeys.scoring.model import JourneysModel
from solver.journeys.search.anneal import PRICE_RANGE, SWEEP, anneal
from solver.journeys.search.mending import Mender
from solver.journeys.search.switching import Switcher
from solver.journeys.search.trial import recall, remembered, trial_of
from solver.moments import is_idle
from solver.problem import NO_LIMIT
from solver.search.breeder import kernel_dice

# Heats are multiples of what a train's share of the budget is worth.
MELTING_HEAT = 1.0
MENDING_HEAT = 0.3
BLENDING_HEAT = 0.1
FREEZING_HEAT = 0.01
# A shorter search could not undo the full heat.
SWEEPS_TO_MELT = 60
BLEND_RATE, GRAFT_RATE = 0.55, 0.2
SWITCH_RATE = 0.6
COPIED_MOVES, PAIRED_MOVES = 0.6, 0.3
SMALLEST_REGION = 8
# Each sweep that the loop asks for is several here, and fewer where a move is slow to score.
PACE = 0.1, 4
WORDS_AT_PACE_1 = 100_000
# How far the prices of overspending and of saving lie apart, at first and at last.
SPREAD = 0.1, 3.0
PRICE_DRIFT = 0.25
# The closing sweeps make overspending dearer and saving worth less, as multiples of the price.
CLOSING_OVER, CLOSING_UNDER = (1.5, 30), (0.8, 0.01)
# What a pair worse off costs, in the units of the heats.
WORSE_COST = 10
# The gain of one that a halt came before: below that of any plan.
UNSCORED = -NO_LIMIT


class PricedPlan(NamedTuple):
    gain: int
    plan: Ints
    price: float
    """The riders that a second of the budget was last worth."""
    known: Records | None = None
    """What its changes were last worth, which spares its children most probes."""
    base: "PricedPlan | None" = None
    """Where trains may be held: the plan without holds that this one grew from."""


class JourneysBreeder:
    # A child takes far longer here than on links, so fewer get further.
    population = 4

    def __init__(self, model: JourneysModel, budget: float, start: Ints, halt: Flags) -> None:
        self._model, self._start, self._halt = model, start, halt
        self._trains, self._price = np.arange(len(model.moments.ends)), model.price_at(budget)
        least, most = model.loosest.least_spent, model.most_spent
        self._budget, self._is_start_broken = min(budget, most), model.gain(start) < 0
        in_play = np.clip(budget - least, (most - least) / 20, (most - least) / 3)
        self._unit = model.slope * max(1, in_play) / len(self._trains)
        self._pace = float(np.clip(WORDS_AT_PACE_1 / model.space.reduced.sure.size, *PACE))

    def rate(self, plan: Ints) -> PricedPlan:
        return PricedPlan(self._model.gain(plan), plan, self._price)

    def found(self, sweeps: int, seed: SeedSequence) -> PricedPlan:
        first, dice = PricedPlan(0, self._start, self._price), default_rng(seed)
        if self._model.moments.rosters.free and not self._halt[0]:
            switcher = Switcher(self._model, self._budget, self._price, dice)
            first = first._replace(plan=switcher.filled(first.plan))
        return self.improve(first, MELTING_HEAT, sweeps, dice)

    def breed(
        self, sweeps: int, population: list[PricedPlan], mother: PricedPlan, seed: SeedSequence
    ) -> PricedPlan:
        """Blend in the father's times train by train, or graft a region of his, or reheat one.

        Or else add or cancel a train. The child is at least as good as the mother.
        """
        dice, problem = default_rng(seed), self._model.problem
        if self._model.moments.rosters.free and dice.random() < SWITCH_RATE and not self._halt[0]:
            # The mother's price is that of her own roster's last seconds, and may be far off.
            price = mother.price * (self._price / mother.price) ** dice.random()
            plan = Switcher(self._model, self._budget, price, dice).switched(mother.plan)
            child = mother._replace(plan=plan, price=price)
            child = self.improve(child, MENDING_HEAT, sweeps // 2, dice)
            return self.combine(child, mother)
        others = [each for each in population if each is not mother] or population
        father, child = others[dice.integers(len(others))], mother
        differs, kind = np.unique(problem.train[father.plan != mother.plan]), dice.random()
        region = self._region(dice.choice(differs if len(differs) else self._trains), dice)
        heat = MELTING_HEAT
        if len(differs) and kind < BLEND_RATE:
            region, heat = differs, BLENDING_HEAT
        elif len(differs) and kind < BLEND_RATE + GRAFT_RATE:
            is_fathers = np.isin(problem.train, region[: 1 + len(region) * 3 // 4])
            plan = np.where(is_fathers, father.plan, mother.plan)
            plan = self._model.roster_of(plan).nearest(plan)
            child, heat = mother._replace(plan=plan), MENDING_HEAT
        child = self._anneal(child, region, heat, sweeps // 2, dice, father.plan)
        return self.combine(child, mother)

    def combine(self, first: PricedPlan, second: PricedPlan) -> PricedPlan:
        """The budget ties all parts of a plan together, so this is the better one."""
        return first if first.gain >= second.gain else second

    def improve(self, start: PricedPlan, heat: float, sweeps: int, dice: Generator) -> PricedPlan:
        return self._anneal(start, self._trains, heat, sweeps, dice)

    def _region(self, centre: int, dice: Generator) -> Ints:
        """Trains that are closely linked to the centre, the closest first."""
        count = len(self._trains)
        size = min(count, round(SMALLEST_REGION * (count / SMALLEST_REGION) ** dice.random()))
        region, pull = [centre], np.full(count, 1e-9)
        while len(region) < size:
            others, strength = self._model.neighbours[region[-1]]
            pull[others] += strength
            pull[region[-1]] = -np.inf
            region.append(int(np.argmax(pull * (1 + dice.random(count)))))
        return np.array(region)

    def _anneal(
        self,
        start: PricedPlan,
        trains: Ints,
        heat: float,
        sweeps: int,
        dice: Generator,
        donor: Ints | None = None,
    ) -> PricedPlan:
        """Only `trains` feel the heat. Then all take up what is left of the budget."""
        model, budget, halt = self._model, self._budget, self._halt
        if halt[0]:
            return PricedPlan(UNSCORED, start.plan, start.price)
        best = model.within(budget, start.plan)
        roster = model.roster_of(best)
        space, left = roster.space, min(budget, roster.most_spent) - roster.charge
        score = model.score(roster.nearest(start.plan))
        if score.worse.any() and self._is_start_broken:
            best = Mender(model, budget, dice).mended(best, halt)
            model.rescore(score, best)
        trial = trial_of(space, score, start.price, WORSE_COST * self._unit, kernel_dice(dice))
        cooling, closing = self._schedule(heat, ceil(sweeps * self._pace), trains)
        if start.known is not None:
            recall(trial, start.known)
        cooling["copying"] = 0 if donor is None else COPIED_MOVES
        donor = best if donor is None else np.where(is_idle(donor), best, donor)
        trains = trains[~is_idle(best[space.end_event[trains]])]
        anneal(space, score, trial, trains, cooling, left, donor, best, halt)
        last = roster.within(budget, score.shift[:-1])
        anneal(space, score, trial, roster.trains, closing, left, donor, last, halt)
        prices = self._price / PRICE_RANGE, self._price * PRICE_RANGE
        price = float(np.clip(trial.tally["price"][0], *prices))
        known = remembered(trial)
        found = (PricedPlan(model.gain(plan, score), plan, price, known) for plan in (last, best))
        return self.combine(*found)

    def _schedule(self, heat: float, count: int, trains: Ints) -> tuple[Records, Records]:
        """A region alone cannot balance the budget, so it trades at the price that it was given."""
        is_whole = trains is self._trains
        done, cooling = np.linspace(0, 1, count), np.zeros(count, SWEEP)
        heat = max(FREEZING_HEAT, heat * min(1, count / SWEEPS_TO_MELT))
        cooling["heat"] = self._unit * heat * (FREEZING_HEAT / heat) ** done
        spread = SPREAD[0] * (SPREAD[1] / SPREAD[0]) ** done**2
        cooling["over"] = (1 + spread) ** (1 if is_whole else 0.3)
        cooling["under"], cooling["pairing"] = 1 / cooling["over"], PAIRED_MOVES * done
        cooling["price_step"] = 1 + is_whole * PRICE_DRIFT / np.sqrt(count + 4)
        closing = np.zeros(
            ceil(4 * self._pace + count / 8 * len(trains) / len(self._trains)), SWEEP
        )
        closing["pairing"], closing["price_step"] = 2 * PAIRED_MOVES, 1
        closing["over"] = np.geomspace(*CLOSING_OVER[::-1], len(closing))[::-1]
        closing["under"] = np.linspace(*CLOSING_UNDER[::-1], len(closing))[::-1]
        return cooling, closing
