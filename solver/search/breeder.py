"""The genetic operators. Each ends with local search, and each keeps the rules."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator, SeedSequence, default_rng

from schemas.arrays import Flags, Ints
from solver.problem import Problem, hold
from solver.rules import pushed_later
from solver.search.anneal import anneal, spread
from solver.search.regions import best_of_both, grow_region
from solver.search.replan import workspace

# Heats are multiples of the mean link's gain.
MELTING_HEAT = 0.27
MENDING_HEAT = 0.15
FREEZING_HEAT = 0.04
# Trains that rules tie together move as groups, which takes more heat.
TIED_HEAT_FACTOR = 3
CROSSOVER_RATE = 0.5
SMALLEST_REGION = 12


class Individual(NamedTuple):
    gain: int
    plan: Ints


class LinkBreeder:
    population = 8

    def __init__(self, problem: Problem, halt: Flags) -> None:
        self._problem = problem
        self._halt = halt
        self._typical_gain = float(problem.links["gain"].mean())
        ends = problem.train[problem.rules["source"]], problem.train[problem.rules["target"]]
        self._tied = bool((ends[0] != ends[1]).any())

    def rate(self, plan: Ints) -> Individual:
        return Individual(self._problem.gain(plan), plan)

    def found(self, sweeps: int, seed: SeedSequence) -> Individual:
        problem, dice = self._problem, default_rng(seed)
        plan = pushed_later(problem, dice.integers(problem.earliest, problem.latest + 1))
        return self._anneal(plan, np.arange(problem.block_count), MELTING_HEAT, sweeps, dice)

    def breed(
        self, sweeps: int, population: list[Individual], mother: Individual, seed: SeedSequence
    ) -> Individual:
        """Cross or reheat one region of the mother. The child is at least as good as she is."""
        dice = default_rng(seed)
        others = [each for each in population if each is not mother] or population
        father = others[dice.integers(len(others))]
        region = self._region(mother.plan, dice)
        if dice.random() < CROSSOVER_RATE:
            plan, heat = self._graft(mother.plan, father.plan, region), MENDING_HEAT
        else:
            plan, heat = mother.plan.copy(), MELTING_HEAT
        child = self.combine(self._anneal(plan, region, heat, sweeps, dice), mother)
        # Becoming a copy of the father would only make the population less varied.
        blend = self.combine(child, father)
        return blend if blend.gain > father.gain else child

    def combine(self, first: Individual, second: Individual) -> Individual:
        """A plan as good as either. Orders have no separate parts, so it is the better one."""
        problem = self._problem
        if problem.is_order:
            return first if first.gain >= second.gain else second
        return self.rate(best_of_both(problem.links, problem.rules, first.plan, second.plan))

    def _region(self, plan: Ints, dice: Generator) -> Ints:
        """Some blocks around a missed link, since that is where there is something to gain."""
        problem = self._problem
        missed = problem.links["target"][~hold(problem.links, plan)]
        centre = problem.block[dice.choice(missed)] if len(missed) else 0
        size = round(SMALLEST_REGION * (problem.block_count / SMALLEST_REGION) ** dice.random())
        return grow_region(problem, centre, size, kernel_dice(dice))

    def _graft(self, mother: Ints, father: Ints, region: Ints) -> Ints:
        """Crossover: the father's times in the heart of the region, the mother's elsewhere."""
        in_heart = np.zeros(self._problem.block_count, np.bool_)
        in_heart[region[: 1 + len(region) * 3 // 5]] = True
        return pushed_later(self._problem, np.where(in_heart[self._problem.block], father, mother))

    def _anneal(
        self, plan: Ints, blocks: Ints, heat: float, sweeps: int, dice: Generator
    ) -> Individual:
        heat *= TIED_HEAT_FACTOR if self._tied else 1
        cooling = heat * (FREEZING_HEAT / heat) ** np.linspace(0, 1, sweeps)
        heats = np.append(self._typical_gain * cooling, np.zeros(2 + sweeps // 20))
        work = workspace(self._problem, kernel_dice(dice))
        anneal(self._problem, plan, blocks, heats, self._tied, work, self._halt)
        if self._problem.is_order:
            spread(plan)
        return self.rate(plan)


def kernel_dice(dice: Generator) -> np.ndarray:
    return dice.integers(2**64, size=1, dtype=np.uint64)
