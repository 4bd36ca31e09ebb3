"""Integer programs for HiGHS, which stops when the user presses Ctrl-C."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from constraints.rules import Floats


class Outcome(NamedTuple):
    """The best solution found, if any, and a value that none is below, which may be −∞."""

    x: Floats | None
    bound: float
    is_optimal: bool
    is_infeasible: bool


def minimise(
    cost: Floats,
    is_whole: Any,
    bounds: tuple[Any, Any],
    rows: Sequence[tuple[Any, Any, Any]],
    seconds: float,
    gap: float,
) -> Outcome:
    """Each of `rows` is a matrix, and the least and most of its products. SciPy's `milp` could not be stopped."""
    import highspy

    matrix, program = sparse.vstack([part for part, _, _ in rows], format="csc"), highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_ = cost
    program.col_lower_, program.col_upper_ = (np.broadcast_to(end, len(cost)).astype(float) for end in bounds)
    program.row_lower_, program.row_upper_ = (
        np.concatenate([np.broadcast_to(row[end], row[0].shape[0]) for row in rows]).astype(float) for end in (1, 2)
    )
    entries = program.a_matrix_
    entries.start_, entries.index_, entries.value_ = matrix.indptr, matrix.indices, matrix.data.astype(float)
    if np.any(is_whole):
        program.integrality_ = [highspy.HighsVarType(int(whole)) for whole in is_whole]
    solver = highspy.Highs()
    for name, value in (("output_flag", False), ("time_limit", float(seconds)), ("mip_rel_gap", float(gap))):
        solver.setOptionValue(name, value)
    solver.passModel(program)
    _run(solver)
    status, info = solver.getModelStatus(), solver.getInfo()
    is_optimal, is_found = status == highspy.HighsModelStatus.kOptimal, info.primal_solution_status == 2
    bound = info.mip_dual_bound if np.any(is_whole) else info.objective_function_value if is_optimal else -np.inf
    x = np.array(solver.getSolution().col_value) if is_found else None
    return Outcome(x, bound, is_optimal, status == highspy.HighsModelStatus.kInfeasible)


def _run(solver: Any) -> None:
    solver.HandleUserInterrupt = True
    is_done = threading.Event()

    def solve() -> None:
        try:
            solver.run()
        finally:
            is_done.set()

    (thread := threading.Thread(target=solve)).start()
    try:
        while not is_done.wait(0.1):
            continue
    finally:
        solver.cancelSolve()
        is_done.wait()
        thread.join()
