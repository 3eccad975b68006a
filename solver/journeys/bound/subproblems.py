"""Sets of plans, each with a bound, at several sizes of slot."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp
from typing import NamedTuple

import numpy as np

from schemas.arrays import Flags, Floats, Ints, expand
from schemas.request import BUDGET_ROUNDING_S
from solver.journeys.bound.dual import dual_of, sweep
from solver.journeys.bound.factors import Factors
from solver.journeys.scoring.roster import Space

_FIRST_PRICE_STEP, _STEP_GROWTH, _STEP_CUT = 0.15, 1.3, 0.5
_ROUNDS_TO_JUDGE = 3
# Tightening stops once a few rounds close less than this share of the gap.
STALL = 0.02
# A slot's odds fall by e for a regret of this share of the gap.
SOFTNESS = 0.01


@dataclass(slots=True)
class Subproblem:
    bound: float
    level: "SlotLevel"
    is_open: Flags
    """By slot of its level."""
    messages: np.ndarray
    """Those of the open slots: a start for the next sweeps."""
    price: float


class Beliefs(NamedTuple):
    """Where each event's belief lies, in slots."""

    mean: Floats
    spread: Floats
    favourite: Ints


class SlotLevel:
    """The factors at one size of slot."""

    def __init__(self, factors: Factors, slot_s: int, space: Space, budget: float) -> None:
        self.factors, self.slot_s, self._space, self._budget = factors, slot_s, space, budget
        self._has_today = (factors.shift <= 0) & (factors.shift // slot_s == 0)
        self._dual, self._first = dual_of(factors), factors.slot_start[:-1]
        self.event, self.slot = expand(np.diff(factors.slot_start))
        self.memberships = np.diff(factors.membership_start)
        member, slot = expand(np.diff(factors.message_start))
        self._slot_of_cell = (self._first[factors.member_event[member]] + slot).astype(np.int32)

    def whole(self, bound: float, price: float) -> Subproblem:
        return self._subproblem(bound, self.factors.own > -np.inf, price)

    def part(self, sub: Subproblem, is_open: Flags) -> Subproblem:
        """Straight after `tighten` on that subproblem."""
        return self._subproblem(sub.bound, sub.is_open & is_open, sub.price)

    def refined(self, sub: Subproblem) -> Subproblem:
        """The same plans at this level, straight after `tighten` on a coarser one."""
        coarse, factors = sub.level, self.factors
        base = coarse.factors.shift[coarse._first] // coarse.slot_s
        slot = factors.shift // coarse.slot_s - base[self.event]
        starts = np.repeat(coarse.factors.message_start[:-1], np.diff(factors.message_start))
        self._dual.messages[:] = coarse._dual.messages[starts + slot[self._slot_of_cell]]
        is_open = sub.is_open[coarse._first[self.event] + slot] & (factors.own > -np.inf)
        return self._subproblem(sub.bound, is_open, sub.price)

    def tighten(
        self, sub: Subproblem, floor: float, halt: Flags, tell: Callable[[], None]
    ) -> Beliefs | None:
        """Lower its bound and shut its slots. None once no plan in it passes `floor`."""
        dual, price, bounds = self._dual, sub.price, [np.inf] * _ROUNDS_TO_JUDGE
        dual.messages[sub.is_open[self._slot_of_cell]] = sub.messages
        dual.shut[:] = np.where(sub.is_open, 0, -np.inf)
        step, last_way = _FIRST_PRICE_STEP, 0.0
        while self._keep_count() and self._keep_budget():
            price *= (
                np.maximum.reduceat(self.factors.spent + dual.shut, self._first).sum()
                > self._budget
            )
            # Regrets count against the bound before, so the price holds for two sweeps.
            bound = np.inf
            for rising in (True, False):
                bound = sweep(self.factors, dual, price, rising, bound - floor, halt)
                bound += price * self._budget
                sub.bound = min(sub.bound, bound)
                if sub.bound <= floor or halt[0]:
                    return None
            tell()
            bounds.append(min(bound, bounds[-1]))
            odds = np.exp(dual.shut - dual.regret / (SOFTNESS * (sub.bound - floor)))
            odds /= np.add.reduceat(odds, self._first)[self.event]
            if bounds[-1 - _ROUNDS_TO_JUDGE] - bounds[-1] < STALL * (bounds[-1] - floor):
                sub.is_open, sub.price = dual.shut == 0, price
                return self._beliefs(odds)
            way = np.sign(odds @ self.factors.spent - self._budget)
            step = min(_FIRST_PRICE_STEP, step * (_STEP_GROWTH if way == last_way else _STEP_CUT))
            price, last_way = price * exp(step * way), float(way)
        sub.bound = -np.inf
        return None

    def _keep_budget(self) -> bool:
        """Shut the slots that the other events leave no budget for. False if no plan is left."""
        spent, shut = self.factors.spent, self._dual.shut
        least = np.minimum.reduceat(spent - shut, self._first)
        if (spare := self._budget + BUDGET_ROUNDING_S - least.sum()) >= 0:
            shut[spent > least[self.event] + spare] = -np.inf
        return bool(spare >= 0)

    def _keep_count(self) -> bool:
        """Once as many trains must move as may, the others stay. False if more must."""
        space, shut = self._space, self._dual.shut
        if space.most_moved >= len(space.counts):
            return True
        can_stay = np.logical_or.reduceat(self._has_today & (shut == 0), self._first)
        can_stay = np.logical_and.reduceat(can_stay, space.train_start[:-1])
        moved = int((space.counts & ~can_stay).sum())
        if moved == space.most_moved:
            stays = (space.counts & can_stay)[space.problem.train[self.event]]
            shut[stays & ~self._has_today] = -np.inf
        return moved <= space.most_moved

    def _beliefs(self, odds: Floats) -> Beliefs:
        mean = np.add.reduceat(odds * self.slot, self._first)
        variance = np.add.reduceat(odds * (self.slot - mean[self.event]) ** 2, self._first)
        return Beliefs(mean, np.sqrt(variance), np.lexsort((-odds, self.event))[self._first])

    def _subproblem(self, bound: float, is_open: Flags, price: float) -> Subproblem:
        messages = self._dual.messages[is_open[self._slot_of_cell]].astype(np.float32)
        return Subproblem(bound, self, is_open, messages, price)
