"""The journeys' proof: branch and bound on the trains' shifts, from coarse slots to seconds.

It lists every path home, so it is for small and middling networks. Larger ones keep the first
bound. Plans within one unit of the best count as no better.

Where trains may be added or cancelled, each roster has its turn. If there are too many, the loosest
stands for them all, and the bound may never close.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from math import ceil

import numpy as np

from schemas.arrays import Flags
from schemas.rosters import Idle
from solver.journeys.bound.choices import Choices
from solver.journeys.bound.factors import FactorBuilder, cell_count
from solver.journeys.bound.first_bound import first_bound
from solver.journeys.bound.subproblems import Beliefs, SlotLevel, Subproblem
from solver.journeys.scoring.model import JourneysModel
from solver.journeys.scoring.roster import Roster, overspent
from solver.standing import Standing

MOST_EVENTS = 800
MOST_UNDECIDED = 60_000
MOST_CELLS = 4_000_000
MOST_WAITING_CELLS = 40_000_000
MOST_ROSTERS = 256
FIRST_SLOTS = 24
FINER = 3
CELLS_TO_REFINE = 300_000
# An event whose belief is spread over fewer slots than this calls for finer ones, not a split.
SPREAD = 1.0


def can_prove(model: JourneysModel) -> bool:
    undecided = int(np.bitwise_count(model.space.reduced.undecided).sum())
    return len(model.problem.train) <= MOST_EVENTS and undecided <= MOST_UNDECIDED


def prove_journeys(model: JourneysModel, standing: Standing) -> None:
    waiting = [((standing.bound + 1) / model.scale, model.first_roster)]
    if model.moments.rosters.free:
        idle = list(islice(_affordable(model), MOST_ROSTERS + 1))
        if len(idle) > MOST_ROSTERS and model.request.extras:
            # There the extras run for nothing, and the first bound is the better one.
            return
        if len(idle) > MOST_ROSTERS:
            waiting = [(waiting[0][0], model.loosest)]
        else:
            rosters = filter(
                None, (model.roster(at) for at in dict.fromkeys(idle) if not standing.halt[0])
            )
            bounds = ((first_bound(model, at), at) for at in rosters if at.may_keep(model.budget))
            waiting = sorted(bounds, key=lambda each: each[0])
    while waiting and not standing.stopped.is_set():
        bound, roster = waiting.pop()
        if not _Search(model, roster, standing, waiting[-1][0] if waiting else -1).run(bound):
            return


def _affordable(model: JourneysModel) -> Iterator[Idle]:
    """Every roster whose added and cancelled trains alone keep the budget and their limit."""
    rosters, request = model.moments.rosters, model.request
    most = len(request.trains) if request.max_trains_changed is None else request.max_trains_changed
    charge = model.prices.charge[model.space.end_event]
    least_spent = float((model.problem.earliest * model.loosest.sure_cost).sum())
    waiting = [(request.extras & rosters.optional | rosters.ruled_out, 0)]
    while waiting:
        idle, first = waiting.pop()
        spent = least_spent + charge[[*request.extras - idle]].sum()
        if len(idle ^ request.extras) <= most and not overspent(spent, model.budget):
            yield rosters.allowed(idle)
            waiting += [(idle ^ {at}, nth + 1) for nth, at in enumerate(rosters.free)][first:]


class _Search:
    """In one roster. `elsewhere` bounds the rosters that are still to come."""

    def __init__(
        self, model: JourneysModel, roster: Roster, standing: Standing, elsewhere: float
    ) -> None:
        self._model, self._roster, self._standing = model, roster, standing
        self._elsewhere, self._choices = elsewhere, Choices(model, roster)
        self._grid_s = int(np.gcd.reduce(model.problem.step))
        self._cells = 0
        self._level: Callable[[int], SlotLevel | None] = cache(self._build)
        reduced = model.space.reduced
        indexes = reduced.links_in, reduced.links_out, reduced.starts_of_event
        self._matters = np.diff([index.start for index in indexes]).sum(axis=0)[:-1] > 0
        self._matters |= (roster.space.cost < 0) | (roster.space.most_moved < len(roster.trains))
        self._waiting: list[Subproblem] = []

    def run(self, bound: float) -> bool:
        """True once no plan of the roster can beat the best.

        The highest bound goes first, until too many subproblems wait; then the newest.
        """
        model, standing, slot_s = self._model, self._standing, self._grid_s
        if bound <= self._floor:
            self._prove()
            return True
        if any(standing.stopped.is_set() for _ in self._choices.gather()):
            return False
        self._cells, problem = cell_count(self._roster, self._choices), self._roster.problem
        while slot_s * FINER * FIRST_SLOTS <= (problem.latest - problem.earliest).max():
            slot_s *= FINER
        if not (level := self._level(slot_s)):
            return False
        self._waiting = [level.whole(bound, model.price_at(model.budget))]
        while self._waiting:
            cells = sum(sub.messages.size + sub.is_open.size for sub in self._waiting)
            if cells < MOST_WAITING_CELLS:
                self._waiting.sort(key=lambda sub: sub.bound)
            sub = self._waiting[-1]
            beliefs = sub.level.tighten(sub, self._floor, standing.halt, self._prove)
            parts = self._split(sub, beliefs) if beliefs else []
            if parts is None or standing.stopped.is_set():
                return False
            self._waiting = [sub for sub in self._waiting[:-1] + parts if sub.bound > self._floor]
            self._prove()
        return True

    def _prove(self) -> None:
        most = max((self._elsewhere, *(sub.bound for sub in self._waiting)))
        is_closed = most <= self._floor
        self._standing.prove(self._standing.gain if is_closed else ceil(most * self._model.scale))

    @property
    def _floor(self) -> float:
        """Until a plan keeps every promise, any such plan is of interest."""
        return (self._standing.gain + 1) / self._model.scale if self._standing.gain >= 0 else -1.0

    def _split(self, sub: Subproblem, beliefs: Beliefs) -> list[Subproblem] | None:
        """None if it needs finer slots than there is room for, or is no plan that can run."""
        level, model = sub.level, self._model
        self._standing.offer(model.within(model.budget, level.factors.shift[beliefs.favourite]))
        count = np.bincount(level.event, sub.is_open)
        is_undecided = (count > 1) & self._matters
        event = np.argmax(
            is_undecided * (beliefs.spread + 1e-3 * count) * np.sqrt(1 + level.memberships)
        )
        is_settled = beliefs.spread[event] < SPREAD or not is_undecided.any()
        if level.slot_s > self._grid_s and (
            is_settled or len(sub.messages) * FINER < CELLS_TO_REFINE
        ):
            if finer := self._level(level.slot_s // FINER):
                return [finer.refined(sub)]
            if not is_undecided.any():
                return None
        if not is_undecided.any():
            if self._roster is model.loosest:
                return None
            self._offer_least(level, sub.is_open)
            return []
        slots = level.slot[sub.is_open & (level.event == event)]
        is_low = level.slot <= np.clip(beliefs.mean[event], slots[0], slots[-1] - 1)
        return [level.part(sub, (level.event != event) | side) for side in (is_low, ~is_low)]

    def _offer_least(self, level: SlotLevel, is_open: Flags) -> None:
        """All that matters is settled, and the rest spend the least as early as they can be."""
        shifts = np.where(is_open, level.factors.shift, np.iinfo(np.int64).max)
        least = np.minimum.reduceat(shifts, level.factors.slot_start[:-1])
        self._standing.offer(self._roster.nearest(least))

    def _build(self, slot_s: int) -> SlotLevel | None:
        if self._cells > MOST_CELLS * slot_s:
            return None
        builder = FactorBuilder(self._roster, self._choices, slot_s)
        builder.add_rules()
        for group, members in self._choices.groups.items():
            if self._standing.stopped.is_set():
                return None
            builder.add_group(group, members)
        budget = self._model.budget - self._roster.charge
        return SlotLevel(builder.factors(), slot_s, self._roster.space, budget)
