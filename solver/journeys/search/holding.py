"""Breeding plans with holds, from plans without.

Holds give each train dozens of times, and make a move dozens of times less likely to matter. So a
plan takes shape without them. Where they then add little, it is mostly the shapes that breed.
"""

from numpy.random import Generator, SeedSequence, default_rng

from solver.arrays import Flags, Ints
from solver.journeys.scoring.model import JourneysModel
from solver.journeys.search.breeder import FREEZING_HEAT, MENDING_HEAT, Individual, JourneysBreeder

# Of the gain over today.
_LITTLE = 0.02
_SHAPE_RATE = 0.7


class HoldingBreeder(JourneysBreeder):
    """`unheld` is the same request without holds."""

    def __init__(
        self, model: JourneysModel, unheld: JourneysModel, budget: int, start: Ints, halt: Flags
    ) -> None:
        super().__init__(model, budget, start, halt)
        self._unheld, plain = unheld, unheld.plan_near(start[model.event_of], budget)
        self._shaper = JourneysBreeder(unheld, budget, plain, halt)

    def found(self, sweeps: int, seed: SeedSequence) -> Individual:
        dice = default_rng(seed.spawn(1)[0])
        heat = MENDING_HEAT if dice.random() < 0.5 else FREEZING_HEAT
        return self._grown(self._shaper.found(sweeps, seed), heat, sweeps, dice)

    def breed(
        self, sweeps: int, population: list[Individual], mother: Individual, seed: SeedSequence
    ) -> Individual:
        dice, shape = default_rng(seed.spawn(1)[0]), mother.shape
        gain = abs(mother.gain - self._model.evening.current * self._model.scale)
        if shape and mother.gain - shape.gain < _LITTLE * gain and dice.random() < _SHAPE_RATE:
            shapes = [each.shape for each in population if each.shape]
            better = self._shaper.breed(sweeps, shapes, shape, seed)
            if better.gain > shape.gain:
                mother = self.combine(self._grown(better, FREEZING_HEAT, sweeps // 2, dice), mother)
            return mother._replace(shape=better)
        return super().breed(sweeps, population, mother, seed)._replace(shape=shape)

    def _grown(self, shape: Individual, heat: float, sweeps: int, dice: Generator) -> Individual:
        plan = self._model.plan_near(shape.plan[self._unheld.event_of], self._budget)
        plain = Individual(shape.gain, plan, shape.price)
        return self.combine(self.improve(plain, heat, sweeps, dice), plain)._replace(shape=shape)


def breeder_for(
    model: JourneysModel, unheld: JourneysModel | None, budget: int, start: Ints, halt: Flags
) -> JourneysBreeder:
    if unheld is None:
        return JourneysBreeder(model, budget, start, halt)
    return HoldingBreeder(model, unheld, budget, start, halt)
