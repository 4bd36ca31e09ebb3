"""The first axis of a correspondence analysis, repaired to keep the rules."""

from __future__ import annotations

import time

from scipy import sparse

from constraints.rules import Ints
from seriation.core.run import Stage
from seriation.errors import InputError
from seriation.io.matrix import where
from seriation.methods.base import Method, Solution, along
from seriation.methods.pieces import solve_in_pieces
from seriation.methods.spectral import sort_fiedler_vector
from seriation.model.losses.base import Loss
from seriation.model.problem import Problem
from seriation.rounding import Rounder
from seriation.spectral.correspondence import first_axis
from seriation.spectral.fiedler import with_input_order


def _correspondence(problem: Problem, rounder: Rounder, loss: type[Loss], start: Ints | None) -> Solution:
    if problem.kind != "table":
        raise InputError(f"Correspondence analysis needs a table of counts, not a {problem.kind}. Use 'auto'.")
    if cell := where(problem.data.values, lambda values: values < 0):
        raise InputError(f"Correspondence analysis needs counts, but {problem.data.cell(*cell)} is negative.")
    began = time.perf_counter()
    positions, axis = first_axis(sparse.csr_array(problem.data.values), rounder.run)
    positions = rounder.round_either_way(with_input_order(positions)).positions
    stages = [Stage("correspondence analysis", rounder.fit(positions), time.perf_counter() - began)]
    bound = solve_in_pieces(problem.similarity, rounder.unconstrained(), sort_fiedler_vector).bound
    return Solution(positions, along(positions, axis), bound, stages, "correspondence analysis")


CA = Method(_correspondence, takes_any_loss=False, needs_table=True)
