"""The genetic operators for journeys. Each ends with local search, and keeps the budget."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator, SeedSequence, default_rng

from solver.arrays import Flags, Ints, Records
from solver.journeys.anneal import SWEEP, anneal
from solver.journeys.model import JourneysModel
from solver.journeys.trial import trial_of
from solver.rules import nearest_allowed
from solver.search.breeder import kernel_dice

# Heats are multiples of what a train's share of the budget is worth.
MELTING_HEAT = 1.0
MENDING_HEAT = 0.3
HOLDING_HEAT = 0.2
FREEZING_HEAT = 0.02
MOVES_PER_TRAIN = 4
BLIND_MOVES = 0.01
DOUBT = 0.0
FIRST_SPREAD, LAST_SPREAD = 0.1, 3.0
PAIRED_MOVES = 0.3
PRICE_STEP = 1.1
CROSSOVER_RATE = 0.5
SMALLEST_REGION = 8


class Individual(NamedTuple):
    gain: int
    plan: Ints
    price: float
    """The riders that a second of the budget was last worth."""


class JourneysBreeder:
    """`unheld` is the same request without holds, in which founders take their first shape."""

    def __init__(
        self,
        model: JourneysModel,
        unheld: JourneysModel | None,
        budget: int,
        start: Ints,
        halt: Flags,
    ) -> None:
        self._model, self._unheld, self._budget, self._halt = model, unheld, budget, halt
        self._start, problem = start, model.problem
        self._trains = np.arange(len(model.moments.ends))
        least, most = model.spent(problem.earliest), model.spent(problem.latest)
        spread = model.score(problem.latest).home[0] - model.score(problem.earliest).home[0]
        slope = max(abs(spread) / max(1, most - least), model.evening.riders.by_pair.sum() * 1e-9)
        self._price = slope if budget < most else slope * 1e-3
        self._unit = (
            slope * max(1, min(budget, most / 3) - least, (most - least) / 20) / len(self._trains)
        )
        self._linked = _linked_trains(model)

    def rate(self, plan: Ints) -> Individual:
        return Individual(self._model.gain(plan), plan, self._price)

    def found(self, sweeps: int, seed: SeedSequence) -> Individual:
        dice, model, unheld, trains = default_rng(seed), self._model, self._unheld, self._trains
        if unheld is None:
            return self.improve(self.rate(self._start), MELTING_HEAT, sweeps, dice)
        start = unheld.plan_near(self._start[model.event_of], self._budget)
        plan, price = self._anneal(unheld, start, self._price, trains, MELTING_HEAT, sweeps, dice)
        plan = model.plan_near(plan[unheld.event_of], self._budget)
        shaped = Individual(model.gain(plan), plan, price)
        return self.combine(self.improve(shaped, HOLDING_HEAT, sweeps, dice), shaped)

    def breed(
        self, sweeps: int, population: list[Individual], mother: Individual, seed: SeedSequence
    ) -> Individual:
        """Cross or reheat one region of the mother. The child is at least as good as she is."""
        dice, problem = default_rng(seed), self._model.problem
        others = [each for each in population if each is not mother] or population
        father, plan, heat = others[dice.integers(len(others))], mother.plan, MELTING_HEAT
        differs = problem.train[father.plan != mother.plan]
        region = self._region(dice.choice(differs if len(differs) else self._trains), dice)
        if len(differs) and dice.random() < CROSSOVER_RATE:
            is_fathers = np.isin(problem.train, region[: 1 + len(region) * 3 // 4])
            plan, heat = (
                nearest_allowed(problem, np.where(is_fathers, father.plan, plan)),
                MENDING_HEAT,
            )
        plan, price = self._anneal(self._model, plan, mother.price, region, heat, sweeps, dice)
        return self.combine(Individual(self._model.gain(plan), plan, price), mother)

    def combine(self, first: Individual, second: Individual) -> Individual:
        """The budget ties all parts of a plan together, so this is the better one."""
        return first if first.gain >= second.gain else second

    def improve(self, start: Individual, heat: float, sweeps: int, dice: Generator) -> Individual:
        model, trains = self._model, self._trains
        plan, price = self._anneal(model, start.plan, start.price, trains, heat, sweeps, dice)
        return Individual(model.gain(plan), plan, price)

    def _region(self, centre: int, dice: Generator) -> Ints:
        """Trains that are closely linked to the centre, the closest first."""
        count = len(self._trains)
        size = min(count, round(SMALLEST_REGION * (count / SMALLEST_REGION) ** dice.random()))
        region, pull = [centre], np.full(count, 1e-9)
        while len(region) < size:
            others, strength = self._linked[region[-1]]
            pull[others] += strength
            pull[region[-1]] = -np.inf
            region.append(int(np.argmax(pull * (1 + dice.random(count)))))
        return np.array(region)

    def _anneal(
        self,
        model: JourneysModel,
        plan: Ints,
        price: float,
        trains: Ints,
        heat: float,
        sweeps: int,
        dice: Generator,
    ) -> tuple[Ints, float]:
        """Only `trains` feel the heat. The others then take up what is left of the budget."""
        score, best, budget = model.score(plan), plan.copy(), self._budget
        trial = trial_of(model.space, score, price, 10 * self._unit, kernel_dice(dice))
        cooling, closing = self._sweeps(heat, sweeps)
        if len(trains) < len(self._trains):
            cooling["price_step"] = 1
            cooling["over"], cooling["under"] = cooling["over"] ** 0.3, cooling["under"] ** 0.3
        best = model.within(budget, plan)
        anneal(model.space, score, trial, trains, cooling, budget, best, self._halt)
        last = model.within(budget, score.shift[:-1])
        anneal(model.space, score, trial, self._trains, closing, budget, last, self._halt)
        price = float(np.clip(trial.tally["price"][0], self._price / 100, self._price * 100))
        return max(last, best, key=model.gain), price

    def _sweeps(self, heat: float, count: int) -> tuple[Records, Records]:
        done, cooling = np.linspace(0, 1, count), np.zeros(count, SWEEP)
        cooling["heat"] = self._unit * heat * (FREEZING_HEAT / heat) ** done
        cooling["over"] = 1 + FIRST_SPREAD * (LAST_SPREAD / FIRST_SPREAD) ** done**2
        cooling["under"], cooling["pairing"] = 1 / cooling["over"], PAIRED_MOVES * done
        cooling["price_step"] = 1 + (PRICE_STEP - 1) * min(2, 40 / count) ** 0.5
        cooling["blind"], cooling["doubt"], cooling["moves"] = BLIND_MOVES, DOUBT, MOVES_PER_TRAIN
        closing = np.repeat(cooling[-1:], 4 + count // 8)
        closing["heat"], closing["pairing"], closing["price_step"] = 0, 0.6, 1
        closing["over"] = np.geomspace(1.5, 30, len(closing))
        closing["under"] = np.linspace(0.8, 0.01, len(closing))
        return cooling, closing


def _linked_trains(model: JourneysModel) -> list[tuple[Ints, np.ndarray]]:
    """For each train: those that it has changes or rules with, and the root of how many."""
    problem, links = model.problem, model.space.stakes.links[1:]
    links = links[np.maximum(links["source"], links["target"]) < len(problem.train)]
    ends = [
        problem.train[np.append(links[end], problem.rules[end])] for end in ("source", "target")
    ]
    pairs, counts = np.unique(np.hstack((ends, ends[::-1])), axis=1, return_counts=True)
    cuts = np.searchsorted(pairs[0], np.arange(1, len(model.moments.ends)))
    return list(zip(np.split(pairs[1], cuts), np.split(np.sqrt(counts), cuts), strict=True))
