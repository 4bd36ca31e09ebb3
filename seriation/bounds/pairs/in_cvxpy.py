"""The relaxation written plainly, for a few items: the oracle of the fast solver, and a model to extend."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from constraints.rules import Ints
from seriation.bounds.pairs.program import Program
from seriation.bounds.pairs.proof import Dual
from seriation.convex.extra import Added
from seriation.convex.positions import Positions
from seriation.convex.relaxation import Extra, Relaxed, solve_with
from seriation.core.run import Run
from seriation.errors import InputError, listing


class PairPositions(Positions):
    """The positions, with the variables for pairs that lie behind them. Items are named by their ``labels``."""

    def __init__(self, gram: Any, program: Program, labels: Sequence[Hashable]) -> None:
        super().__init__(program.placing[:-1] @ gram[:, 0] + (len(labels) + 1) / 2, labels)
        self._gram, (self._variable, self._sign) = gram, program.numbering
        self._number = {label: k for k, label in enumerate(labels)}

    def before(self, a: Any, b: Any) -> Any:
        """y_ab, which in an order is +1 if a comes before b and −1 if not. Two lists of labels give a vector."""
        if isinstance(a, list) != isinstance(b, list) or (isinstance(a, list) and len(a) != len(b)):
            raise InputError("`before` takes two labels, or two lists of labels of one length.")
        variable, sign = self._variables(list(zip(a, b, strict=True)) if isinstance(a, list) else (a, b))
        return cp.multiply(sign, self._gram[variable, 0 * variable])

    def product(self, first: Any, second: Any) -> Any:
        """y_ab · y_cd, for the tuples `first` = (a, b) and `second` = (c, d). Two lists of tuples give a vector."""
        (row, one), (column, other) = self._variables(first), self._variables(second)
        if np.shape(row) != np.shape(column):
            raise InputError("`product` takes two pairs, or two lists of pairs of one length.")
        return cp.multiply(one * other, self._gram[row, column])

    def _variables(self, given: Any) -> tuple[Any, Any]:
        """The row of Y that stands for each pair, and its sign. A pair that the constraints settle has row 0."""
        pairs = given if isinstance(given, list) else [given]
        if not pairs:
            raise InputError("The list of pairs is empty.")
        for pair in pairs:
            if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
                raise InputError(f"A pair is a tuple of two different labels, not {pair!r}.")
            if unknown := [label for label in pair if not isinstance(label, Hashable) or label not in self._number]:
                raise InputError(f"There is no item {unknown[0]!r}. The labels are {listing(self.labels)}.")
        a, b = np.array([[self._number[label] for label in pair] for pair in pairs]).T
        found = self._variable[a, b], self._sign[a, b]
        return found if isinstance(given, list) else (int(found[0][0]), float(found[1][0]))


def solve_plainly(
    program: Program, unit: float, solver: str, extra: Extra | None, labels: Sequence[Hashable], run: Run
) -> Relaxed:
    """`unit` is about the optimum. The variable Y stands for yyᵀ, so its first column stands for y."""
    n, placing, sums = len(program.laplacian), program.placing.toarray(), program.sums().toarray()
    rows, levels = program.ranges

    Y = cp.Variable((program.size, program.size), PSD=True, name="Y")

    def squares(forms: np.ndarray) -> cp.Expression:
        """The square of each linear form of y."""
        outer = [sparse.kron(row, row) for row in (sparse.csr_array(form[None]) for form in forms)]
        return sparse.vstack(outer) @ cp.vec(Y, order="C")

    positions = PairPositions(Y, program, labels)
    added = Added(extra(positions) if extra else [], Y, 1.0)
    two_sum = cp.sum(cp.multiply(placing[:n].T @ program.laplacian @ placing[:n], Y))
    no_cycles = [squares(sums) == 1] if len(sums) else []
    in_range = [squares(rows @ placing) <= levels] if len(rows) else []
    constraints = [cp.diag(Y) == 1, *no_cycles, *in_range, *added.constraints]
    problem = cp.Problem(cp.Minimize(two_sum / unit), constraints)
    solve_with(problem, solver, run)

    values, axes = np.linalg.eigh(Y.value)
    vectors = axes * np.sqrt(np.maximum(values, 0))
    vectors /= np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)
    duals = [np.zeros(c.size) if c.dual_value is None else np.ravel(c.dual_value) for c in (*no_cycles, *in_range)]
    multipliers, (slope, level) = unit * np.concatenate([np.zeros(0), *duals]), added.proven_inequality(run.notes)

    bound = bound_under_extra = Dual(program, multipliers, vectors).proven()
    if extra:
        bound_under_extra = Dual(program, multipliers, vectors, (sparse.csr_array(unit * slope), unit * level)).proven()

    def keeps_extra(order: Ints) -> bool:
        y = program.signs_at(order)
        return added.is_kept_at(np.outer(y, y))

    return Relaxed(
        x=positions.value,
        value=float(two_sum.value),
        bound=bound,
        bound_under_extra=bound_under_extra,
        status=str(problem.status),
        problem=problem,
        sampler=program.rounding(vectors),
        keeps_extra=keeps_extra,
    )
