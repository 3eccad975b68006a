"""Groups and rules as the factors of a dual decomposition, over slots of time.

A factor earns the most of its options. An option is a chain of *steps*, each an event within
some slots and some time ahead of the step before. The first step's slot sets what it earns.
A slot of several seconds gets the benefit of every doubt.
"""

from itertools import pairwise
from typing import Annotated

import numpy as np

from schemas.arrays import Floats, Ints, Records, group_starts
from solver.jit import Struct
from solver.journeys.bound.choices import Choices, Group, Members, Option
from solver.journeys.scoring.roster import Roster

STEP = np.dtype([(name, np.int64) for name in ("member", "low", "high", "gap")])
OPTION = np.dtype([(name, np.int64) for name in ("first_step", "end_step", "table")])


class Factors(Struct):
    """Each event counts its slots from 0. A factor's members are the events that it involves."""

    slot_start: Ints
    own: Floats
    """By slot: what needs no other event; -inf off the train's step."""
    shift: Ints
    """By slot: the least."""
    spent: Floats
    """By slot: the least."""
    member_start: Ints
    member_event: Ints
    member_factor: Ints
    membership_start: Ints
    memberships: Ints
    """By event: the members that it is."""
    message_start: Ints
    option_start: Ints
    options: Annotated[Records, OPTION]
    steps: Annotated[Records, STEP]
    tables: Floats
    otherwise: Floats
    """By factor: what it earns if no option is open."""


def cell_count(roster: Roster, choices: Choices) -> int:
    """The length of all messages, with slots of one second."""
    problem = roster.problem
    spans = np.append(problem.latest - problem.earliest + 1, 0)
    members = [event for group in choices.groups for event in _events(group.options)]
    return int(spans[members].sum() + 2 * spans[problem.rules["source"]].sum())


def _events(options: tuple[Option, ...]) -> list[int]:
    ends = (end for each in options for arc in each.path for end in arc[:2])
    return sorted({*(each.event for each in options), *ends})


class FactorBuilder:
    def __init__(self, roster: Roster, choices: Choices, slot_s: int) -> None:
        problem, self._finder = roster.problem, choices.finder
        self._roster, self._slot_s = roster, slot_s
        self._doubt_s = slot_s - int(np.gcd.reduce(problem.step))
        self._base: list[int] = (problem.earliest // slot_s).tolist()
        self._shifts = [
            slot_s * np.arange(base, latest // slot_s + 1)
            for base, latest in zip(self._base, problem.latest.tolist(), strict=True)
        ]
        self._own = [
            np.where(-shifts % step <= self._doubt_s, 0.0, -np.inf)
            for shifts, step in zip(self._shifts, problem.step.tolist(), strict=True)
        ]
        self._members: list[list[int]] = []
        self._options: list[list[tuple[int, int, int]]] = []
        self._steps: list[tuple[int, int, int, int]] = []
        self._tables, self._table_end = [np.zeros(0)], 0
        self._otherwise: list[float] = []
        self._member_end = 0

    def add_rules(self) -> None:
        problem = self._roster.problem
        for source, target, gap, _ in problem.rules.tolist():
            if source != target and problem.earliest[target] - problem.latest[source] < gap:
                rule = Option(source, ((source, target, gap),))
                self._add([(rule, np.zeros(len(self._shifts[source])))], -np.inf)

    def add_group(self, group: Group, members: Members) -> None:
        share, latest = self._roster.space.reduced.share, self._roster.problem.latest
        leaves, passengers = (np.array(column) for column in zip(*members, strict=True))
        open_options, otherwise = [], -np.inf if group.is_promised else 0.0
        for nth, option in enumerate(group.options):
            shifts = np.zeros(1, np.int64)
            if option.event != self._finder.fixed:
                shifts = (self._shifts[option.event] + self._doubt_s).clip(max=latest[option.event])
            table = np.einsum("osb,ob->s", share[leaves[:, nth, None] + shifts], passengers)
            if option == Option(self._finder.fixed, ()):
                otherwise = max(otherwise, table[0])
            else:
                open_options.append((option, table))
        if len(open_options) == 1 and not open_options[0][0].path:
            self._own[open_options[0][0].event] += open_options[0][1].clip(min=otherwise)
        elif open_options:
            self._add(open_options, otherwise)
        else:
            self._own[0] += otherwise

    def factors(self) -> Factors:
        problem, sizes = self._roster.problem, np.array([*map(len, self._shifts)])
        events = np.array([event for members in self._members for event in members], np.int64)
        shift = np.concatenate(self._shifts).clip(min=np.repeat(problem.earliest, sizes))
        cost = np.repeat(self._roster.space.cost, sizes)
        return Factors(
            slot_start=_starts(sizes),
            own=np.concatenate(self._own),
            shift=shift,
            spent=cost * (shift + self._doubt_s * (cost < 0)),
            member_start=_starts([*map(len, self._members)]),
            member_event=events,
            member_factor=np.repeat(np.arange(len(self._members)), [*map(len, self._members)]),
            membership_start=group_starts(events, len(sizes)),
            memberships=np.argsort(events, kind="stable"),
            message_start=_starts(sizes[events]),
            option_start=_starts([*map(len, self._options)]),
            options=np.array([each for options in self._options for each in options], OPTION),
            steps=np.array(self._steps, STEP),
            tables=np.concatenate(self._tables),
            otherwise=np.array(self._otherwise, np.float64),
        )

    def _add(self, options: list[tuple[Option, Floats]], otherwise: float) -> None:
        members = _events(tuple(option for option, _ in options))
        members = [event for event in members if event != self._finder.fixed]
        first_member = self._member_end
        self._members.append(members)
        self._member_end += len(members)
        self._otherwise.append(otherwise)
        self._options.append([])
        for option, table in options:
            first, chain = len(self._steps), self._chain(option)
            self._steps += [(first_member + members.index(at[0]), *at[1:]) for at in chain]
            self._options[-1].append((first, len(self._steps), self._table_end))
            self._tables.append(np.broadcast_to(table, self._shifts[chain[0][0]].shape))
            self._table_end += len(self._tables[-1])

    def _chain(self, option: Option) -> list[tuple[int, int, int, int]]:
        """An event that comes up twice keeps its first place, which waives a link."""
        lead, fixed, slot_s = self._finder.lead, self._finder.fixed, self._slot_s
        events = dict.fromkeys([option.event, *(end for arc in option.path for end in arc[:2])])

        def gap(source: int, target: int) -> int:
            asked = (by for a, b, by in option.path if (a, b) == (source, target))
            return max([lead[source][target], *asked])

        chain = []
        for before, event in pairwise([fixed, *(each for each in events if each != fixed)]):
            base = self._base[event]
            low = -((self._doubt_s - gap(fixed, event)) // slot_s)
            high = -gap(event, fixed) // slot_s
            ahead = -((self._doubt_s - gap(before, event)) // slot_s) - base
            chain.append(
                (event, low - base, high - base, ahead + (before != fixed and self._base[before]))
            )
        return chain


def _starts(sizes: Ints | list[int]) -> Ints:
    return np.append(0, np.cumsum(sizes, dtype=np.int64))
