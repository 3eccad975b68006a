"""Linear and mixed-integer programs, by HiGHS."""

from collections.abc import Callable
from math import inf
from typing import Any

import highspy
import numpy as np

from solver.native.tasks import Finding, LinearProgram

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_feasibility_tolerance": 1e-7,
    # The GA supplies the plans, so HiGHS spends its time on the bound.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    # The relaxations are nearly tight, and plain branching closes them soonest.
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
}


def solve(program: LinearProgram, seconds: float, tell: Callable[[Finding], None]) -> Finding:
    highs = _loaded(program, seconds)
    told = -inf

    def on_progress(event: Any) -> None:
        nonlocal told
        if told < event.data_out.mip_dual_bound < inf:
            told = event.data_out.mip_dual_bound
            tell(Finding(told))

    def on_solution(event: Any) -> None:
        tell(Finding(told, np.array(event.data_out.mip_solution)))

    highs.cbMipInterrupt.subscribe(on_progress)
    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.run()
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kTimeLimit:
        return Finding(told)
    if status != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS ended with status {highs.modelStatusToString(status)}")
    return Finding(told, np.array(highs.getSolution().col_value), finished=True)


def _loaded(program: LinearProgram, seconds: float) -> Any:
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(program.cost), len(program.least)
    model.col_cost_, model.col_lower_, model.col_upper_ = program.cost, program.lower, program.upper
    model.row_lower_, model.row_upper_ = program.least, np.full(len(program.least), inf)
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = program.start, program.column, program.factor
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    model.integrality_ = [kinds[is_whole] for is_whole in program.is_whole.tolist()]

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in (_OPTIONS | {"time_limit": seconds}).items():
        highs.setOptionValue(name, value)
    highs.passModel(model)
    if program.known is not None:
        known = highspy.HighsSolution()
        known.col_value = program.known
        highs.setSolution(known)
    return highs
