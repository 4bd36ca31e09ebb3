"""A user's own constraints: checking them, what their multipliers prove, and whether an order keeps them.

cvxpy writes any convex constraint as s = Av + Bu + b ∈ K, for our variable v, auxiliary variables u and a cone K. For
y in the dual cone, whatever keeps the constraint has yᵀAv + yᵀb + max yᵀBu ≥ 0. That is linear in v, so a proof can
take it in as it does one of our own. At the solver's optimum Bᵀy = 0, and short of it u is bounded by `enclosure`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions import Dcp2Cone
from scipy import sparse

from constraints.rules import Floats
from seriation.convex.cones import Cone, cone_of
from seriation.convex.enclosure import enclosure, largest_terms
from seriation.core.notes import Notes, silenced
from seriation.errors import InputError

_ROUNDING = 1e-10
_TOLERANCE = 1e-6


def checked_constraints(given: Any, source: str) -> list[Any]:
    """What a user's function returned, as a list of convex cvxpy constraints."""
    is_many = isinstance(given, Iterable) and not isinstance(given, cp.Expression | str)
    listed = list(given) if is_many else [given]
    for number, constraint in enumerate(listed, 1):
        if not isinstance(constraint, cp.Constraint):
            raise InputError(
                f"{source} must return a cvxpy constraint or a list of them, such as [x[0] <= 5], but gave "
                f"{'one item that is ' * is_many}of type {type(constraint).__name__}."
            )
        if not constraint.is_dcp():
            raise InputError(
                f"Constraint {number} of {source} is not convex by cvxpy's rules. Each must be affine == affine, "
                "convex <= concave, or a cone."
            )
    return listed


class Added:
    """The constraints that `extra` gave, on a cvxpy `variable` whose entries are at most `reach` in size.

    ``constraints`` is what to solve with: the same in conic form, since each cone's multiplier is needed.
    """

    def __init__(self, given: Any, variable: Any, reach: float) -> None:
        self._given, self._variable, self._reach = checked_constraints(given, "`extra`"), variable, reach
        self._conic = [_conic(constraint) for constraint in self._given]
        self.constraints = [constraint for parts in self._conic for constraint in parts]

    def proven_inequality(self, notes: Notes) -> tuple[Floats, float]:
        """After a solve, a slope and a constant such that ⟨slope, v⟩ + constant ≥ 0 wherever `extra` is kept."""
        for given, parts in zip(self._given, self._conic, strict=True):
            for own, solved in zip(given.dual_variables, parts[-1].dual_variables, strict=True):
                own.save_value(solved.value)
        cones = [None if _has_complex_part(constraint) else cone_of(constraint) for constraint in self.constraints]
        if unknown := sorted({type(c).__name__ for c, cone in zip(self.constraints, cones, strict=True) if not cone}):
            notes.warn(f"The proof leaves out part of `extra`: it cannot use its {', '.join(unknown)} constraints.")
        known = [cone for cone in cones if cone]
        if not any(cone.dual.any() for cone in known):
            return np.zeros(self._variable.shape), 0.0
        try:
            return _Lagrangian(known, self._variable, self._reach).inequality(notes)
        except _Rewritten:
            notes.warn("The proof leaves out `extra`: cvxpy rewrites one of its functions in a way that it cannot use.")
            return np.zeros(self._variable.shape), 0.0

    def is_kept_at(self, value: Floats) -> bool:
        """Whether the constraints hold at this value of the variable, for some values of the user's own variables."""
        theirs = {id(v): v for c in self._given for v in c.variables() if v is not self._variable}
        # Copies, so that the solution stays as it was solved.
        stand_ins = {key: cp.Variable(v.shape, **v.attributes) for key, v in theirs.items()}
        stand_ins[id(self._variable)] = cp.Constant(value)
        # A function such as a cube is convex only on a domain, and so implies that.
        domains = [part for constraint in self._given for argument in constraint.args for part in argument.domain]
        fixed = [constraint.tree_copy(stand_ins) for constraint in (*self._given, *domains)]
        with silenced():
            if not all(np.max(np.abs(c.residual), initial=0) <= _TOLERANCE for c in fixed if not c.variables()):
                return False
            if not theirs:
                return True
            problem = cp.Problem(cp.Minimize(0), [c for c in fixed if c.variables()])
            problem.solve(solver="CLARABEL")
        return problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)


def _conic(constraint: Any) -> list[Any]:
    """Constraints with affine arguments that say the same. The last stands for the given one.

    cvxpy rewrites even some affine functions, such as cumsum, with variables of its own, so all go through here.
    """
    if _has_complex_part(constraint):
        return [constraint]
    return Dcp2Cone().apply(cp.Problem(cp.Minimize(0), [constraint]))[0].constraints


def _has_complex_part(constraint: Any) -> bool:
    return any(leaf.is_complex() for leaf in (*constraint.variables(), *constraint.constants()))


class _Rewritten(Exception):
    """cvxpy added equations of its own, so its rows are no longer known to be those of the multipliers."""


class _Lagrangian:
    """The slacks as ``rows @ z + levels``, where z holds the distinct entries of every variable."""

    def __init__(self, cones: list[Cone], variable: Any, reach: float) -> None:
        others = {id(v): v for cone in cones for v in cone.slack.variables() if v is not variable}
        # What a variable is declared to be, such as PSD, has no multiplier that cvxpy would tell.
        declared = [cone for v in others.values() for constraint in v.domain if (cone := cone_of(constraint))]
        self._cones, self._solved, self._shape = cones + declared, len(cones), variable.shape
        stacked = cp.hstack([cp.vec(variable, order="F"), *(cone.slack for cone in self._cones)])
        with silenced():
            data = cp.Problem(cp.Minimize(0), [stacked == 0]).get_problem_data("SCS")[0]
        if data["dims"].zero != stacked.size:
            raise _Rewritten
        matrix = sparse.csr_array(data["A"])[: stacked.size]
        matrix.eliminate_zeros()
        sign = matrix.data[0]  # The first row is just our variable's first entry.
        self._entries, self._rows = sign * matrix[: variable.size], sign * matrix[variable.size :]
        self._levels = -sign * data["b"][variable.size : stacked.size]
        self._starts = np.cumsum([0, *(cone.slack.size for cone in self._cones)])
        self._is_ours = self._entries.sum(axis=0) > 0
        self._low, self._high = self._ranges(reach)

    def _ranges(self, reach: float) -> tuple[Floats, Floats]:
        low, high, is_ours = np.full(len(self._is_ours), -reach), np.full(len(self._is_ours), reach), self._is_ours
        if not is_ours.all():
            simple = sparse.csr_array(sparse.block_diag([cone.simple for cone in self._cones]))
            rows, levels = simple @ self._rows, simple @ self._levels
            levels += (abs(rows) @ (reach * is_ours)) * (1 + _ROUNDING)
            low[~is_ours], high[~is_ours] = enclosure(rows[:, ~is_ours], levels)
        return low, high

    def _block(self, k: int) -> sparse.csr_array:
        return self._rows[self._starts[k] : self._starts[k + 1]]

    def _multipliers(self, is_used: np.ndarray) -> Floats:
        y = np.concatenate([c.admitted(c.dual) * use for c, use in zip(self._cones, is_used, strict=True)])
        for k in (self._solved + np.flatnonzero(is_used[self._solved :])).tolist():
            taken_up = _spread_over(self._block(k), -(self._rows.T @ y))
            y[self._starts[k] : self._starts[k + 1]] = self._cones[k].admitted(taken_up)
        return y

    def inequality(self, notes: Notes) -> tuple[Floats, float]:
        is_used, sizes = np.ones(len(self._cones), dtype=bool), abs(self._rows)
        while True:
            y = self._multipliers(is_used)
            slopes, doubt = self._rows.T @ y, _ROUNDING * (sizes.T @ np.abs(y))
            # Rounding may have moved a slope either way. Ours are passed on, so only the doubt counts here.
            passed_on = slopes * self._is_ours
            most = np.maximum(*(largest_terms(slopes - passed_on + d, self._low, self._high) for d in (doubt, -doubt)))
            if np.isfinite(most).all():
                break
            is_used &= np.add.reduceat(sizes @ np.isinf(most), self._starts[:-1]) == 0
        if any(np.abs(c.dual).max() > _TOLERANCE for c, use in zip(self._cones, is_used, strict=True) if not use):
            notes.warn(
                "The proof leaves out part of `extra`, since no finite range was found for a variable in it. "
                "Bound the variables that you made yourself."
            )
        terms = np.r_[y[y != 0] * self._levels[y != 0], most]  # A limit may be infinite.
        constant = terms.sum() + _ROUNDING * np.abs(terms).sum()
        return _spread_over(self._entries, passed_on).reshape(self._shape, order="F"), float(constant)


def _spread_over(entries: sparse.csr_array, slopes: Floats) -> Floats:
    """Slopes on z as slopes on a variable's entries. A symmetric matrix has two entries for one of z."""
    return entries @ (slopes / np.maximum(abs(entries).sum(axis=0), 1))
