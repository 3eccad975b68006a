"""The genetic algorithm of Zheng, Li and Jin (2022), as published. It is the baseline: leave it be.

A chromosome lists chain numbers with repeats, and the k-th occurrence of a number stands for that
chain's k-th vertex. A chain is a train, and a vertex is one of the problem's events.
"""

import numpy as np

from schemas.arrays import Flags, Floats, Ints, Table
from schemas.request import Options
from solver.jit import kernel
from solver.problem import Problem
from solver.rules import propagate
from solver.standing import Standing

GENERATIONS = 160


def run_paper(standing: Standing, options: Options) -> None:
    problem, dice = standing.problem, np.random.default_rng(options.seed)
    generations, size = options.generations or GENERATIONS, options.population
    weights = selection_weights(size, options.theta)
    population = dice.permuted(np.tile(problem.train, (size, 1)), axis=1)
    for generation in range(generations + 1):
        fitness = evaluate(problem, population, standing.halt)
        ranking = np.argsort(-fitness, kind="stable")
        if fitness[ranking[0]] >= 0:
            standing.offer(decode(population[ranking[0]], problem.train))
            standing.end_generation(generation, float(fitness[fitness >= 0].mean()))
        if generation == generations or standing.stopped.is_set():
            return
        population = population[dice.choice(ranking, size, p=weights)]
        pairs = np.flatnonzero(dice.random(size // 2) < options.crossover_rate)
        cuts = np.sort(dice.integers(len(problem.train) + 1, size=(len(pairs), 2)))
        _cross_pairs(population, pairs, cuts)
        _mutate(population, mutation_rate(options, generation, generations), dice)


def selection_weights(size: int, theta: float) -> Floats:
    weights = theta * (1 - theta) ** np.arange(size)
    total: float = weights.sum()
    return weights / total


def mutation_rate(options: Options, generation: int, generations: int) -> float:
    along = generation / max(1, generations - 1)
    return options.mutation_start + (options.mutation_end - options.mutation_start) * along


@kernel
def decode(chromosome: Ints, train: Ints) -> Ints:
    """Each event's place in the order."""
    next_event = np.zeros(train[-1] + 1, np.int64)
    for event in range(len(train) - 1, -1, -1):
        next_event[train[event]] = event
    places = np.empty(len(chromosome), np.int64)
    for place, chain in enumerate(chromosome):
        places[next_event[chain]] = place
        next_event[chain] += 1
    return places


@kernel
def evaluate(problem: Problem, population: Table[Ints], halt: Flags) -> Ints:
    """Each chromosome's gain; -1 for those not reached before a halt.

    The paper has no required transfers. A chromosome that breaks one is mended in place, by
    moving the receiver to just behind its feeder.
    """
    fitness = np.full(len(population), -1)
    for member, chromosome in enumerate(population):
        if halt[0]:
            break
        places = decode(chromosome, problem.train)
        propagate(problem.rules_out, problem.step, places, problem.latest, True)
        if places.sum() != len(places) * (len(places) - 1) // 2:
            chromosome[:] = problem.train[np.argsort(places)]
            places = decode(chromosome, problem.train)
        gain = problem.sure_gain
        for link in problem.links_out.arcs:
            gain += link["gain"] * (places[link["source"]] < places[link["target"]])
        fitness[member] = gain
    return fitness


@kernel
def cross(parent: Ints, other: Ints, cut: int, end: int) -> Ints:
    """Put the other's segment in front, then delete the first later occurrence of each gene."""
    child = np.empty_like(parent)
    to_delete = np.zeros(parent.max() + 1, np.int64)
    written = 0
    for gene in other[cut:end]:
        to_delete[gene] += 1
        child[written] = gene
        written += 1
    for gene in parent:
        if to_delete[gene]:
            to_delete[gene] -= 1
        else:
            child[written] = gene
            written += 1
    return child


def _cross_pairs(population: Ints, pairs: Ints, cuts: Ints) -> None:
    for pair, (cut, end) in zip(pairs.tolist(), cuts.tolist(), strict=True):
        mother, father = population[2 * pair], population[2 * pair + 1]
        mother[:], father[:] = cross(mother, father, cut, end), cross(father, mother, cut, end)


def _mutate(population: Ints, rate: float, dice: np.random.Generator) -> None:
    for member in np.flatnonzero(dice.random(len(population)) < rate):
        genes = dice.choice(population.shape[1], 2, replace=False)
        population[member, genes] = population[member, genes[::-1]]
