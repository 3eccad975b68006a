"""The evolutionary loop.

A small population converges quickly. When it has, a new one is founded with longer local
searches, so a short solve and a long one both spend their time well. Nothing here reads the
clock: the same seed gives the same generations, on any number of threads.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from itertools import count, islice
from math import sqrt
from statistics import fmean
from typing import Protocol, TypeVar

from numpy.random import SeedSequence

from schemas.arrays import Ints
from solver.standing import Standing

FIRST_SWEEPS = 20
MOST_SWEEPS = 10_000
PATIENCE = 3
MOST_GENERATIONS = 30


class Rated(Protocol):
    @property
    def gain(self) -> int: ...
    @property
    def plan(self) -> Ints: ...


Individual = TypeVar("Individual", bound=Rated)


class Breeder(Protocol[Individual]):
    """A model's genetic operators."""

    population: int

    def rate(self, plan: Ints) -> Individual: ...
    def found(self, sweeps: int, seed: SeedSequence) -> Individual: ...
    def breed(
        self, sweeps: int, population: list[Individual], mother: Individual, seed: SeedSequence
    ) -> Individual: ...
    def combine(self, first: Individual, second: Individual) -> Individual: ...


def evolve(
    breeder: Breeder[Individual],
    standing: Standing,
    seed: int,
    generations: int | None,
    threads: Executor,
) -> None:
    best = breeder.rate(standing.plan)

    def born(individuals: Iterable[Individual]) -> list[Individual]:
        nonlocal best
        population = []
        for individual in individuals:
            population.append(individual)
            best = breeder.combine(best, individual)
            if best.gain > standing.gain:
                standing.offer(best.plan)
        return population

    populations = _populations(breeder, SeedSequence(seed), threads, born)
    for generation, population in enumerate(islice(populations, generations), 1):
        standing.end_generation(generation, fmean(each.gain for each in population))
        if standing.stopped.is_set():
            return


def _populations(
    breeder: Breeder[Individual],
    seeds: SeedSequence,
    threads: Executor,
    born: Callable[[Iterable[Individual]], list[Individual]],
) -> Iterator[list[Individual]]:
    for era in count():
        sweeps = min(FIRST_SWEEPS << era, MOST_SWEEPS)
        population = born(
            threads.map(partial(breeder.found, sweeps), seeds.spawn(breeder.population))
        )
        yield population
        idle = 0
        for _ in range(MOST_GENERATIONS):
            # A child competes with its own mother only, which keeps the population varied.
            breed = partial(breeder.breed, int(8 * sqrt(sweeps)), population)
            children = born(threads.map(breed, population, seeds.spawn(breeder.population)))
            idle = 0 if _total(children) > _total(population) else idle + 1
            population = children
            yield population
            if idle == PATIENCE:
                break


def _total(population: list[Individual]) -> int:
    return sum(individual.gain for individual in population)
