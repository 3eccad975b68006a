"""The journeys' proof: branch and bound on the trains' shifts, from coarse slots to seconds.

It lists every way home, so it is for small and middling networks. Larger ones keep the first
bound. Plans within one unit of the best count as no better.
"""

from collections.abc import Callable
from functools import cache
from math import ceil

import numpy as np

from solver.arrays import Flags
from solver.journeys.bound.choices import Choices
from solver.journeys.bound.factors import FactorBuilder, cell_count
from solver.journeys.bound.subproblems import Box, Leaning, Level
from solver.journeys.scoring.model import JourneysModel
from solver.rules import nearest_allowed
from solver.standing import Standing

MOST_EVENTS = 800
MOST_STAKES = 60_000
MOST_CELLS = 4_000_000
MOST_WAITING_CELLS = 40_000_000
FIRST_SLOTS = 24
FINER = 3
CELLS_TO_REFINE = 300_000
SPREAD = 1.0


def prove_journeys(model: JourneysModel, standing: Standing) -> None:
    at_stake = model.space.stakes.at_stake
    if len(model.problem.train) > MOST_EVENTS or np.bitwise_count(at_stake).sum() > MOST_STAKES:
        return
    choices = Choices(model)
    if not any(standing.stopped.is_set() for _ in choices.gather()):
        _Search(model, choices, standing).run()


class _Search:
    def __init__(self, model: JourneysModel, choices: Choices, standing: Standing) -> None:
        self._model, self._choices, self._standing = model, choices, standing
        self._grid_s, self._cells = (
            int(np.gcd.reduce(model.problem.step)),
            cell_count(model, choices),
        )
        self._level: Callable[[int], Level | None] = cache(self._build)
        stakes = model.space.stakes
        indexes = stakes.links_in, stakes.links_out, stakes.starts_of_event
        self._matters = np.diff([index.start for index in indexes]).sum(axis=0)[:-1] > 0
        self._boxes: list[Box] = []

    def run(self) -> None:
        """The box with the highest bound goes first, until too many wait; then the newest."""
        model, standing, slot_s = self._model, self._standing, self._grid_s
        while slot_s * FINER * FIRST_SLOTS <= (model.problem.latest - model.problem.earliest).max():
            slot_s *= FINER
        if level := self._level(slot_s):
            bound = (standing.bound + 1) / model.scale
            self._boxes = [level.whole(bound, model.price_at(model.budget))]
        while self._boxes:
            if (
                sum(box.messages.size + box.is_open.size for box in self._boxes)
                < MOST_WAITING_CELLS
            ):
                self._boxes.sort(key=lambda box: box.bound)
            box = self._boxes[-1]
            leaning = box.level.tighten(box, self._floor, standing.halt, self._prove)
            parts = self._split(box, leaning) if leaning else []
            if parts is None or standing.stopped.is_set():
                return
            self._boxes = [box for box in self._boxes[:-1] + parts if box.bound > self._floor]
            self._prove()

    def _prove(self) -> None:
        most = max((box.bound for box in self._boxes), default=self._floor)
        is_closed = most <= self._floor
        self._standing.prove(self._standing.gain if is_closed else ceil(most * self._model.scale))

    @property
    def _floor(self) -> float:
        """Until a plan keeps every promise, any such plan is of interest."""
        return (self._standing.gain + 1) / self._model.scale if self._standing.gain >= 0 else -1.0

    def _split(self, box: Box, leaning: Leaning) -> list[Box] | None:
        """None if the box needs finer slots than there is room for."""
        level, model = box.level, self._model
        self._standing.offer(model.within(model.budget, level.factors.shift[leaning.favourite]))
        count = np.bincount(level.event, box.is_open)
        is_undecided = (count > 1) & self._matters
        event = np.argmax(is_undecided * (leaning.spread + 1e-3 * count) * np.sqrt(1 + level.seats))
        is_settled = leaning.spread[event] < SPREAD or not is_undecided.any()
        if level.slot_s > self._grid_s and (
            is_settled or len(box.messages) * FINER < CELLS_TO_REFINE
        ):
            if finer := self._level(level.slot_s // FINER):
                return [finer.refined(box)]
            if not is_undecided.any():
                return None
        if not is_undecided.any():
            self._offer_least(level, box.is_open)
            return []
        slots = level.slot[box.is_open & (level.event == event)]
        is_low = level.slot <= np.clip(leaning.mean[event], slots[0], slots[-1] - 1)
        return [level.part(box, (level.event != event) | side) for side in (is_low, ~is_low)]

    def _offer_least(self, level: Level, is_open: Flags) -> None:
        """All that matters is settled, and the rest spend the least as early as they can be."""
        shifts = np.where(is_open, level.factors.shift, np.iinfo(np.int64).max)
        least = np.minimum.reduceat(shifts, level.factors.slot_start[:-1])
        plan = nearest_allowed(self._model.problem, least)
        if self._model.spent(plan) <= self._model.budget:
            self._standing.offer(plan)

    def _build(self, slot_s: int) -> Level | None:
        if self._cells > MOST_CELLS * slot_s:
            return None
        builder = FactorBuilder(self._model, self._choices, slot_s)
        builder.add_rules()
        for group, members in self._choices.groups.items():
            if self._standing.stopped.is_set():
                return None
            builder.add_group(group, members)
        return Level(builder.factors(), slot_s, self._model.budget)
