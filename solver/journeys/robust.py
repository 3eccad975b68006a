"""The search for the most riders home minus stranded, on late nights.

It breeds plans by a quick reckoning of what their tight changes cost. Drawn nights then judge its
best against the other finalists. None of those nights is one that the result's figures come from.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from schemas.arrays import Flags, Floats, Ints
from schemas.request import Request
from solver.journeys.routing.evening import Evening
from solver.journeys.routing.lateness import Lateness
from solver.journeys.routing.nights import Nights
from solver.journeys.scoring.model import Models, models_of
from solver.journeys.scoring.risk import mean_lateness
from solver.journeys.search.breeder import JourneysBreeder
from solver.journeys.search.holding import breeder_for

_RECKONING_SEED, _JUDGING_SEED = 1, 2
# Nights times hops, and the range of nights.
_WORK, _NIGHTS = 2_000_000, (16, 400)
# A finalist must beat the search's own plan by this many standard errors.
_CLEARLY = 2


class RobustSearch:
    def __init__(
        self, request: Request, evening: Evening, scale: float, must_hurry: Callable[[], bool]
    ) -> None:
        self._evening = evening = evening.without_margin
        self._lateness = Lateness(request, evening.hops)
        self._nights = int(np.clip(_WORK // max(1, len(evening.hops.train)), *_NIGHTS))
        late = mean_lateness(self._lateness, self._nights, _RECKONING_SEED)
        self.models_of: Callable[[Request], Models] = partial(
            models_of, evening, scale, late, must_hurry
        )
        self.models = self.models_of(request)
        model = self.models.full
        self.problem, self.gain, self.first_plan = model.problem, model.gain, model.first_plan()

    def breeder(self, halt: Flags) -> JourneysBreeder:
        return breeder_for(self.models, self.models.full.budget, self.first_plan, halt)

    def choose(self, own: Ints, others: Sequence[Ints]) -> Ints:
        best = self._net(self._played(own))
        for plan in others:
            if np.array_equal(plan, own) or self.gain(plan) < 0:
                continue
            nights = self._played(plan)
            keeps_promises = self.gain(own) >= 0
            if nights.set_off > best.mean() or not keeps_promises:
                lead = (net := self._net(nights)) - best
                if lead.mean() > _CLEARLY * lead.std() / len(lead) ** 0.5 or not keeps_promises:
                    own, best = plan, net
        return own

    def _played(self, plan: Ints) -> Nights:
        return Nights(self._evening.routes(self.models.full.times(plan)), self._evening.riders)

    def _net(self, nights: Nights) -> Floats:
        """By night: the riders home, minus those stranded."""
        drawn = self._lateness.draw(self._nights, _JUDGING_SEED)
        return nights.set_off - 2 * np.concatenate([*map(nights.stranded, drawn)])
