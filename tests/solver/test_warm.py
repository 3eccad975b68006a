"""A solve waits for the kernels that it uses, before its clock starts."""

from itertools import product

import pytest

from benchmarks.evening import evening
from benchmarks.metro import metro
from schemas.load import load_request
from solver.jit.functions import Kernel
from solver.solve import solve
from solver.warm import kernels_for


def requests(model, algorithm):
    options = {"model": model, "algorithm": algorithm, "time_limit_s": 0.4, "keep_current": True}
    if model != "journeys":
        yield metro(20, 1) | {"options": options}
    tradeoff = {"tradeoff": True} if model == "journeys" and algorithm != "check" else {}
    night = evening(4, 1) | {"options": options | tradeoff}
    night["limits"] = night.get("limits", {}) | {"max_hold_s": 60}
    if model != "journeys":
        del night["max_total_delay_s"]
    yield night
    if tradeoff:
        yield night | {"options": options | {"robust": True}}


@pytest.mark.parametrize(
    ("model", "algorithm"),
    [
        *product(["scheme"], ["auto", "ga", "paper"]),
        *product(["timetable", "journeys"], ["auto", "ga", "check"]),
    ],
)
def test_a_solve_calls_no_kernel_that_it_did_not_prepare(monkeypatch, model, algorithm):
    called, call = set(), Kernel.__call__
    monkeypatch.setattr(Kernel, "__call__", lambda at, *more: called.add(at) or call(at, *more))
    for request in map(load_request, requests(model, algorithm)):
        called.clear()
        solve(request)
        assert {each.name for each in called - {*kernels_for(request)}} == set()
    assert called


def test_a_solve_waits_for_no_other_models_kernels():
    folders = {
        model: {each.name.split(".")[1] for each in kernels_for(load_request(document))}
        for model in ("scheme", "timetable", "journeys")
        for document in [next(requests(model, "auto"))]
    }
    assert folders == {
        "scheme": {"rules", "search", "scheme"},
        "timetable": {"rules", "search", "timetable"},
        "journeys": {"rules", "journeys"},
    }
