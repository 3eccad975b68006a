"""The paper's baseline: ten million random steps.

The paper does not say what a step is. Here it is the GA's own mutation, a swap of two genes,
taken whether or not it helps. The walk keeps the best chromosome that it passes.
"""

import time

import numpy as np
from numba import njit

from benchmarks.runs import Trial
from schemas.request import Request
from solver.scheme.paper import evaluate
from solver.scheme.planner import SchemePlanner
from solver.weights import weigh

STEPS = 10_000_000
_BATCH = 1_000


def random_walk(request: Request, limit_s: float) -> Trial:
    _walk(np.zeros(1, np.int64), np.zeros((1, 2), np.int64))
    started, dice, run = time.monotonic(), np.random.default_rng(0), Trial()
    weights = weigh(request)
    problem = SchemePlanner(request, weights.units).problem
    chromosome = dice.permuted(problem.train)
    for _ in range(STEPS // _BATCH):
        visited = _walk(chromosome, dice.integers(len(chromosome), size=(_BATCH, 2)))
        best = weights.passengers(evaluate(problem, visited, np.zeros(1, bool)).max())
        elapsed = time.monotonic() - started
        if best > run.value:
            run.improvements.append((elapsed, best))
        if elapsed > limit_s:
            break
    return run


@njit
def _walk(chromosome: np.ndarray, swaps: np.ndarray) -> np.ndarray:
    visited = np.empty((len(swaps), len(chromosome)), np.int64)
    for step, (one, other) in enumerate(swaps):
        chromosome[one], chromosome[other] = chromosome[other], chromosome[one]
        visited[step] = chromosome
    return visited
