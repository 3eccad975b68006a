"""Making ready the kernels that a request uses, before its clock starts.

`python -m solver.warm` compiles them all ahead of time.
"""

from importlib import import_module

from schemas.request import Algorithm, Model, Request
from solver.jit import cache
from solver.jit.building import Report, build
from solver.jit.functions import KERNELS, Kernel, load

# Each names a module or a folder, and so stands for all the kernels in it.
_RULES, _ROUTER, _PAPER = "solver.rules.", "solver.journeys.routing.", "solver.scheme.paper."
_BY_MODEL = {
    Model.SCHEME: (_RULES, "solver.search.", "solver.scheme."),
    Model.TIMETABLE: (_RULES, "solver.search.", "solver.timetable."),
    Model.JOURNEYS: (_RULES, "solver.journeys."),
}
_PROOFS = (
    "solver.scheme.cycles.",
    "solver.scheme.packing.",
    "solver.timetable.dual.",
    "solver.journeys.bound.dual.",
)


# `np.unique` would import it on the clock.
import_module("numpy.ma")


def prepare(request: Request, report: Report = lambda _: False) -> bool:
    """Returns False if `report` gave up."""
    return load(kernels_for(request), report, request.options.threads)


def compile_all(report: Report = lambda _: False) -> bool:
    """For later processes. This one loads nothing."""
    return build([each.compilation for each in _all()], report, cores=2) is not None


def is_compiled() -> bool:
    return all(cache.read(each.name, each.compilation.key) for each in _all())


def kernels_for(request: Request) -> list[Kernel]:
    model, algorithm = request.options.model, request.options.algorithm
    used = {Algorithm.CHECK: (), Algorithm.PAPER: (_RULES, _PAPER)}.get(algorithm, _BY_MODEL[model])
    if request.demand and (model is not Model.SCHEME or algorithm is Algorithm.CHECK):
        used += (_RULES, _ROUTER)
    unused: tuple[str, ...] = () if algorithm is Algorithm.PAPER else (_PAPER,)
    if not request.options.robust:
        unused += ("solver.journeys.scoring.risk.",)
    if algorithm is not Algorithm.AUTO:
        unused += _PROOFS
    return [at for at in _all() if at.name.startswith(used) and not at.name.startswith(unused)]


def _all() -> list[Kernel]:
    import_module("solver.solve")
    return [each for each in KERNELS.values() if each.name.startswith("solver.")]


if __name__ == "__main__":
    compile_all()
