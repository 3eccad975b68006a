"""The published GA, against the paper's own worked examples."""

import json
from pathlib import Path

import numpy as np
import pytest

from schemas.load import load_request
from schemas.request import Model, Options
from solver.scheme.paper import cross, decode, mutation_rate, selection_weights
from solver.solve import solve
from tests.oracles import best_scheme

CASE_STUDY = json.loads((Path(__file__).parents[2] / "examples/paper.json").read_text())


def genes(text):
    return np.array([int(gene) - 1 for gene in text.split()])


def decoded(chromosome, chains):
    vertices = [name + station for name, stations in chains for station in stations]
    train = np.repeat(range(len(chains)), [len(stations) for _, stations in chains])
    return " ".join(vertices[event] for event in np.argsort(decode(genes(chromosome), train)))


def test_decodes_the_two_line_example():
    chains = [("L1↑", "ab"), ("L2↑", "ab"), ("L1↓", "ba"), ("L2↓", "ba")]
    assert decoded("1 2 3 1 2 4 3 4", chains) == "L1↑a L2↑a L1↓b L1↑b L2↑b L2↓b L1↓a L2↓a"


def test_decodes_the_case_study():
    trains = load_request(CASE_STUDY).trains
    chains = [(t.line + {"up": "↑", "down": "↓"}[t.direction], t.stations) for t in trains]
    assert decoded("5 8 1 5 3 3 7 8 3 1 4 1 5 1 6 4 1 6 4 2 2 2 2 7 2 6", chains) == (
        "L2↑b L3↑d L4↑b L2↑a L1↑c L1↑a L3↓a L3↑a L1↑g L4↑g L1↓g L4↑e L2↑e "
        "L4↑d L2↓e L1↓a L4↑c L2↓a L1↓c L4↓c L4↓d L4↓e L4↓g L3↓d L4↓b L2↓b"
    )


def test_crosses_as_the_paper_does():
    mother, father = genes("1 2 3 1 2 4 3 4"), genes("2 4 1 1 2 4 3 3")
    assert cross(mother, father, 2, 6).tolist() == genes("1 1 2 4 3 2 3 4").tolist()
    assert cross(father, mother, 2, 6).tolist() == genes("3 1 2 4 1 2 4 3").tolist()


def test_each_rank_is_chosen_less_often_by_theta():
    weights = selection_weights(100, 0.02)
    assert weights.sum() == pytest.approx(1)
    assert weights[1:] / weights[:-1] == pytest.approx(0.98)


def test_the_mutation_rate_rises_linearly():
    rates = [mutation_rate(Options(Model.SCHEME), generation, 3) for generation in range(3)]
    assert rates == pytest.approx([0.0001, 0.05005, 0.1])


def solved(**options):
    return solve(load_request(CASE_STUDY | {"options": options}))


def test_runs_160_generations_in_which_selection_lifts_the_population():
    result, unselected = solved(algorithm="paper"), solved(algorithm="paper", theta=1e-9)
    assert (result.stop_reason, result.convergence[-1].generation) == ("generations", 160)
    assert result.convergence[-1].mean > unselected.convergence[-1].mean


def test_without_crossover_or_mutation_nothing_new_is_found():
    result = solved(algorithm="paper", crossover_rate=0, mutation_start=0, mutation_end=0)
    first_generation = max(point.best for point in result.convergence if point.generation == 0)
    assert result.passengers.connected == first_generation


def test_the_tuned_ga_reaches_the_case_studys_optimum():
    best = best_scheme(load_request(CASE_STUDY))
    assert solved(algorithm="ga", generations=20).passengers.connected == best
