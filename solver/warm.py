"""Compiling the kernels, or loading them from their cache, before any clock starts."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba.core import event

from schemas.request import Algorithm, Call, Model, Options, Request, Train, Transfer
from schemas.riders import Demand, Period
from solver.scheme.cycles import graph_of, short_cycles
from solver.scheme.packing import Packing
from solver.scheme.planner import SchemePlanner
from solver.search.regions import grow_region
from solver.solve import solve
from solver.timetable.planner import TimetablePlanner
from solver.timetable.relaxation import Relaxation


class _Announcer(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = cache(announce)

    def on_start(self, _: Any) -> None:
        self._announce()

    def on_end(self, _: Any) -> None: ...


def warm_up(on_compiling: Callable[[], None] = lambda: None) -> None:
    """`on_compiling` is called once if the kernels have to be compiled, and not if they load."""
    with event.install_listener("numba:compile", _Announcer(on_compiling)):
        for model, algorithm in (
            (Model.SCHEME, Algorithm.PAPER),
            (Model.SCHEME, Algorithm.GA),
            (Model.TIMETABLE, Algorithm.GA),
        ):
            solve(_ring(Options(model, algorithm, 3_600, generations=1, population=10, threads=1)))
        solve(_shuttle(Options(Model.JOURNEYS, Algorithm.AUTO, 3_600, generations=1, threads=1)))

        request, units, halt = _ring(Options(Model.SCHEME)), np.ones(3, np.int64), np.zeros(1, bool)
        problem = SchemePlanner(request, units).problem
        grow_region(problem, 0, 1, np.zeros(1, np.uint64))
        packing = Packing(units)
        packing.add(short_cycles(graph_of(problem), np.zeros(3), np.ones(3), 3, 3, halt))
        packing.improve(1, halt)
        Relaxation(TimetablePlanner(request, units).problem).descend(0, halt)


def _ring(options: Options) -> Request:
    """Three trains that each feed the next, so that no plan meets the first bound."""
    trains = tuple(Train(line, "up", ("hub",), (0,), (0,)) for line in "ABC")
    transfers = tuple(Transfer(Call(k, 0), Call((k + 1) % 3, 0), 1, 60, False) for k in range(3))
    return Request(trains, transfers, options)


def _shuttle(options: Options) -> Request:
    """Two trains, and a budget for only one of them."""
    trains = tuple(
        Train("A", ends, tuple(ends), (60, 120), (60, 120), platforms=(None, None))
        for ends in ("ab", "bc")
    )
    demand = (Demand(tuple("abc"), 1, (Period(0, 3_600, 1),)),)
    return Request(trains, (), options, demand=demand, max_total_delay_s=300)
