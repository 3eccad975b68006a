"""General solvers on the plain form of each model.

They are handed Lastlink's own reduced problem, without the transfers that are settled in advance.
Each runs in a process of its own, because not all of them keep to a time limit.
"""

import multiprocessing
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from math import gcd
from multiprocessing.connection import Connection

import numpy as np

from benchmarks.runs import Trial
from schemas.request import Model, Request
from solver.native.tasks import CostNetwork
from solver.problem import Problem
from solver.solve import planner_for
from solver.weights import weigh

Tell = Callable[[float | None, float | None], None]
"""Reports a plan's gain, or a bound, or both."""

_CORES = 2
_GRACE_S = 5
_MOST_TABLE_CELLS = 50_000_000


def cp_sat(problem: Problem, seconds: float, tell: Tell) -> None:
    from ortools.sat.python import cp_model

    model, events = cp_model.CpModel(), len(problem.train)
    spans = zip(problem.earliest.tolist(), problem.latest.tolist(), strict=True)
    times = [model.new_int_var(*((0, events) if problem.is_order else span), "") for span in spans]
    for time_s, step in zip(times, problem.step.tolist(), strict=True):
        if step > 1:
            model.add(time_s == step * model.new_int_var(-(2**20), 2**20, ""))
    for source, target, gap, _ in problem.rules.tolist():
        model.add(times[target] - times[source] >= gap)
    gains = [problem.sure_gain]
    for source, target, gap, gain in problem.links.tolist():
        made = model.new_bool_var("")
        model.add(times[target] - times[source] >= gap).only_enforce_if(made)
        gains.append(gain * made)
    model.maximize(sum(gains))

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            tell(self.objective_value, None)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, _CORES
    if solver.solve(model, Reporter()) != cp_model.UNKNOWN:
        tell(solver.objective_value, solver.best_objective_bound)


def igraph_feedback_arcs(problem: Problem, _: float, tell: Tell) -> None:
    import igraph

    total = int(problem.links["gain"].sum())
    arcs = np.concatenate((problem.links, problem.rules))
    costs = np.append(problem.links["gain"], np.full(len(problem.rules), total + 1))
    graph = igraph.Graph(len(problem.train), arcs[["source", "target"]].tolist(), directed=True)
    dropped = graph.feedback_arc_set(costs.tolist(), method="ip")
    best = problem.sure_gain + total - int(costs[dropped].sum())
    tell(best, best)


def toulbar2(problem: Problem, seconds: float, tell: Tell) -> None:
    """A table of costs for each pair of events, on the coarsest grid that loses nothing."""
    from solver.native import toulbar

    arcs = np.concatenate((problem.links, problem.rules))
    grid = gcd(*arcs["gap"], *problem.earliest, *problem.latest) or 1
    grid = grid if problem.step.max() == 1 else 1
    spans = zip(problem.earliest, problem.latest, grid * problem.step, strict=True)
    times = [np.arange(earliest, latest + 1, step) for earliest, latest, step in spans]
    pairs = {tuple(sorted(pair)) for pair in arcs[["source", "target"]].tolist()}
    if sum(len(times[one]) * len(times[other]) for one, other in pairs) > _MOST_TABLE_CELLS:
        return
    tables = {pair: np.zeros([len(times[event]) for event in pair], np.int64) for pair in pairs}
    total = int(problem.links["gain"].sum())
    for nth, (source, target, gap, gain) in enumerate(arcs.tolist()):
        broken = times[target][None, :] - times[source][:, None] < gap
        cost = gain if nth < len(problem.links) else total + 1
        tables[min(source, target), max(source, target)] += cost * (
            broken if source < target else broken.T
        )
    costs = [(*pair, table) for pair, table in tables.items()]
    network = CostNetwork(np.array([len(each) for each in times]), costs, total + 1)
    finding, top = toulbar.solve(network, seconds, print), problem.sure_gain + total
    chosen = finding.solution
    plan = (
        None
        if chosen is None
        else np.array([each[k] for each, k in zip(times, chosen, strict=True)])
    )
    tell(None if plan is None else problem.gain(plan), top - finding.least_cost)


_PEERS = {
    "CP-SAT": (cp_sat, "ortools.sat.python.cp_model", {Model.SCHEME, Model.TIMETABLE}),
    "igraph": (igraph_feedback_arcs, "igraph", {Model.SCHEME}),
    "toulbar2": (toulbar2, "pytoulbar2", {Model.TIMETABLE}),
}


def installed_peers(model: Model) -> list[str]:
    return [
        name
        for name, (_, module, models) in _PEERS.items()
        if model in models and find_spec(module.partition(".")[0])
    ]


def run_peer(name: str, request: Request, limit_s: float) -> Trial:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_host, args=(name, request, limit_s, theirs))
    process.start()
    theirs.close()
    run, deadline = ours.recv(), time.monotonic() + limit_s + _GRACE_S
    with suppress(EOFError):
        while ours.poll(max(0, deadline - time.monotonic())):
            run = ours.recv()
    process.kill()
    process.join()
    return run


def _host(name: str, request: Request, limit_s: float, pipe: Connection) -> None:
    peer, module, _ = _PEERS[name]
    import_module(module)
    weights = weigh(request)
    # The first time loads the kernels, which is on nobody's clock.
    planner_for(request, weights)
    pipe.send(run := Trial())
    started = time.monotonic()

    def tell(gain: float | None, bound: float | None) -> None:
        elapsed = time.monotonic() - started
        if gain is not None:
            run.improvements.append((elapsed, weights.passengers(round(gain))))
        if bound is not None:
            run.bound = weights.passengers(round(bound))
            run.proof_s = elapsed if run.bound <= run.value else run.proof_s
        pipe.send(run)

    peer(planner_for(request, weights).problem, limit_s, tell)
