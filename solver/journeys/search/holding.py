"""Breeding plans with holds, from plans without.

Holds give each train dozens of times, and make a move dozens of times less likely to matter. So a
plan is first found without them: its *base*. Where holds add little, mostly the bases are bred.
"""

from numpy.random import Generator, SeedSequence, default_rng

from schemas.arrays import Flags, Ints
from solver.journeys.scoring.model import JourneysModel, Models
from solver.journeys.search.breeder import FREEZING_HEAT, MENDING_HEAT, JourneysBreeder, PricedPlan

# Of the gain over today.
_LITTLE = 0.02
_BASE_RATE = 0.7


class HoldingBreeder(JourneysBreeder):
    """`unheld` is the same request without holds."""

    def __init__(
        self, model: JourneysModel, unheld: JourneysModel, budget: float, start: Ints, halt: Flags
    ) -> None:
        super().__init__(model, budget, start, halt)
        self._unheld, plain = unheld, unheld.plan_near(start[model.event_of], budget)
        self._base_breeder = JourneysBreeder(unheld, budget, plain, halt)

    def found(self, sweeps: int, seed: SeedSequence) -> PricedPlan:
        dice = default_rng(seed.spawn(1)[0])
        heat = MENDING_HEAT if dice.random() < 0.5 else FREEZING_HEAT
        return self._grown(self._base_breeder.found(sweeps, seed), heat, sweeps, dice)

    def breed(
        self, sweeps: int, population: list[PricedPlan], mother: PricedPlan, seed: SeedSequence
    ) -> PricedPlan:
        dice, base = default_rng(seed.spawn(1)[0]), mother.base
        gain = abs(mother.gain - self._model.evening.current * self._model.scale)
        if base and mother.gain - base.gain < _LITTLE * gain and dice.random() < _BASE_RATE:
            bases = [each.base for each in population if each.base]
            better = self._base_breeder.breed(sweeps, bases, base, seed)
            if better.gain > base.gain:
                mother = self.combine(self._grown(better, FREEZING_HEAT, sweeps // 2, dice), mother)
            return mother._replace(base=better)
        return super().breed(sweeps, population, mother, seed)._replace(base=base)

    def _grown(self, base: PricedPlan, heat: float, sweeps: int, dice: Generator) -> PricedPlan:
        plan = self._model.plan_near(base.plan[self._unheld.event_of], self._budget)
        plain = PricedPlan(base.gain, plan, base.price)
        return self.combine(self.improve(plain, heat, sweeps, dice), plain)._replace(base=base)


def breeder_for(models: Models, budget: float, start: Ints, halt: Flags) -> JourneysBreeder:
    if models.unheld is None:
        return JourneysBreeder(models.full, budget, start, halt)
    return HoldingBreeder(models.full, models.unheld, budget, start, halt)
