"""cvxpy's cones, each with what a proof needs to know of its dual.

A constraint says that a slack s lies in a cone K. Any y in the dual cone then has yᵀs ≥ 0. A solver's y is only near
the dual cone, so it is moved inside before it is believed.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy import constraints as kinds
from scipy import sparse

from constraints.rules import Floats

_INSIDE = 1 + 1e-12


class Cone(NamedTuple):
    """``slack`` is a cvxpy vector, and ``dual`` the solver's multipliers for it.

    ``admitted`` maps any vector to one in the dual cone, and leaves one that is well inside as it is. The rows of
    ``simple`` lie in the dual cone too, and so are linear inequalities that the slack keeps.
    """

    slack: Any
    dual: Floats
    admitted: Callable[[Floats], Floats]
    simple: Any


def cone_of(constraint: Any) -> Cone | None:
    """The cone of a constraint whose arguments are real and affine. None if no proof here covers its kind."""
    if isinstance(constraint, kinds.Equality | kinds.Zero):
        each = sparse.eye_array(constraint.size)
        return Cone(*_flat([-constraint.expr], constraint), lambda y: y, sparse.vstack([each, -each]))
    if isinstance(constraint, kinds.Inequality | kinds.NonPos | kinds.NonNeg):
        slack = constraint.expr if isinstance(constraint, kinds.NonNeg) else -constraint.expr
        return Cone(*_flat([slack], constraint), lambda y: np.maximum(y, 0), sparse.eye_array(constraint.size))
    if isinstance(constraint, kinds.SOC):
        return _second_order(constraint)
    if isinstance(constraint, kinds.PSD) and constraint.expr.ndim == 2:
        return _semidefinite(constraint)
    if isinstance(constraint, kinds.ExpCone):
        return _exponential(constraint)
    return _power(constraint) if isinstance(constraint, kinds.PowCone3D) else None


def _flat(parts: list[Any], constraint: Any, orders: Any = "FFF") -> tuple[Any, Floats]:
    slack = cp.hstack([cp.vec(part, order=order) for part, order in zip(parts, orders, strict=False)])
    duals = [variable.value for variable in constraint.dual_variables]
    if any(dual is None for dual in duals):
        return slack, np.zeros(slack.size)
    dual = np.concatenate([np.ravel(dual, order) for dual, order in zip(duals, orders, strict=False)])
    return slack, np.nan_to_num(dual, posinf=0, neginf=0)


def _second_order(constraint: Any) -> Cone:
    """|x| ≤ t, for each of several x. The cone is its own dual."""
    count, width = constraint.args[0].size, constraint.args[1].size // constraint.args[0].size

    def admitted(y: Floats) -> Floats:
        lengths = np.linalg.norm(y[count:].reshape(count, width), axis=1)
        return np.r_[np.maximum(y[:count], _INSIDE * lengths), y[count:]]

    tops, each = sparse.kron(sparse.eye_array(count), np.ones((width, 1))), sparse.eye_array(count * width)
    simple = sparse.block_array([[sparse.eye_array(count), None], [tops, each], [tops, -each]])
    return Cone(*_flat(constraint.args, constraint, "FC" if constraint.axis == 1 else "FF"), admitted, simple)


def _semidefinite(constraint: Any) -> Cone:
    """The symmetric part of a matrix is positive semidefinite. The cone is its own dual."""
    size = constraint.expr.shape[0]

    def admitted(y: Floats) -> Floats:
        matrix = y.reshape(size, size)
        values, axes = np.linalg.eigh((matrix + matrix.T) / 2)
        root = axes * np.sqrt(np.maximum(values, 0))
        return (root @ root.T + (_INSIDE - 1) * (root**2).sum() * np.eye(size)).ravel()

    # vᵀSv ≥ 0 for v = e_i ± e_j.
    i, j = np.triu_indices(size)
    cells = np.tile(np.arange(len(i)), 4), np.r_[i * size + i, j * size + j, i * size + j, j * size + i]
    halves = [sparse.coo_array((np.repeat([1.0, 1, sign, sign], len(i)), cells)) for sign in (1, -1)]
    return Cone(*_flat([constraint.expr], constraint), admitted, sparse.vstack(halves))


def _exponential(constraint: Any) -> Cone:
    """y exp(x/y) ≤ z. The dual holds (u, v, w) if u < 0 < w and v ≥ u + u log(w/−u), or if u = 0 ≤ v, w."""

    def admitted(y: Floats) -> Floats:
        u, v, w = y.reshape(3, -1)
        w = np.maximum(w, 0)
        u = np.where(w > 0, np.minimum(u, 0), 0)
        logarithm = np.log(np.where(u < 0, w, 1)) - np.log(np.where(u < 0, -u, 1))
        return np.r_[u, np.maximum(v, u + u * logarithm - 1e-9 * u * (1 + np.abs(logarithm))), w]

    simple = sparse.kron([[0, 1, 0], [0, 0, 1], [-1, -1, 1]], sparse.eye_array(constraint.args[0].size))
    return Cone(*_flat(constraint.args, constraint), admitted, simple)


def _power(constraint: Any) -> Cone:
    """|z| ≤ x^α y^(1−α). The dual holds (u, v, w) if u, v ≥ 0 and |w| ≤ (u/α)^α (v/(1−α))^(1−α)."""
    alpha = np.broadcast_to(np.ravel(constraint.alpha.value, "F"), constraint.args[0].size)

    def admitted(y: Floats) -> Floats:
        (u, v), w = np.maximum(y.reshape(3, -1)[:2], 0), y.reshape(3, -1)[2]
        most = (u / alpha) ** alpha * (v / (1 - alpha)) ** (1 - alpha) / _INSIDE
        return np.r_[u, v, np.clip(w, -most, most)]

    one = sparse.eye_array(len(alpha))
    simple = sparse.kron([[1, 0, 0], [0, 1, 0], [1, 1, 1], [1, 1, -1]], one)
    return Cone(*_flat(constraint.args, constraint), admitted, simple)
