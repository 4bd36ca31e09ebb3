"""A user's own constraints, against enumeration. Each is written twice: for cvxpy, and in NumPy for the oracle."""

import os
from itertools import combinations, product

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog
from scipy.special import logsumexp
from support import feasible_orders, random_similarity, true_constraint, two_sums

import seriation
from constraints import First
from seriation import InputError, SeriationWarning, relax
from seriation.convex import relaxation
from seriation.convex.enclosure import enclosure

CASES = int(os.environ.get("SERIATION_CASES", "1"))
GRAVES = seriation.datasets.load("munsingen")
TESTS = seriation.datasets.load("psych24").iloc[:9, :9]


def lifted(u, level):
    square = cp.Variable((4, 4), PSD=True)
    return [square[0, 0] == 1, square[0, 1:] == u, cp.trace(square) <= level + 1]


def in_a_basis(u, level):
    weights, basis = cp.Variable(3), np.array([[1, 1, 1], [1, -1, 2], [2, 1, -1]])
    return [basis @ weights == u, (basis[0] + basis[1]) @ weights <= level]


def with_a_slack(u, level):
    return [cp.sum(u) + cp.Variable(nonneg=True) == level]


def square_of(u):
    return cp.bmat([[u[0], u[1]], [u[1], u[2]]])


# Convex functions of three affine forms u: the constraint "at most this level", and the function itself.
KINDS = {
    "linear": (lambda u, level: u[0] <= level, lambda u: u[0]),
    "vector": (lambda u, level: level >= u, lambda u: u.max(0)),
    "nonneg": (lambda u, level: cp.NonNeg(level - u[0]), lambda u: u[0]),
    "cumsum": (lambda u, level: cp.cumsum(u) <= level, lambda u: u.cumsum(0).max(0)),
    "norm1": (lambda u, level: cp.norm1(u) <= level, lambda u: np.abs(u).sum(0)),
    "norm": (lambda u, level: cp.norm(u) <= level, lambda u: np.sqrt((u**2).sum(0))),
    "squares": (lambda u, level: cp.sum_squares(u) <= level, lambda u: (u**2).sum(0)),
    "each square": (lambda u, level: cp.square(u) <= level, lambda u: (u**2).max(0)),
    "cones by row": (
        lambda u, level: cp.SOC(level + np.zeros(2), cp.vstack([u, u[::-1] - 1]), axis=1),
        lambda u: np.sqrt(np.maximum((u**2).sum(0), ((u - 1) ** 2).sum(0))),
    ),
    "largest": (lambda u, level: cp.sum_largest(u, 2) <= level, lambda u: u.sum(0) - u.min(0)),
    "exponential": (lambda u, level: cp.log_sum_exp(u) <= level, lambda u: logsumexp(u, axis=0)),
    "logarithm": (lambda u, level: -cp.sum(cp.log(u + 20)) <= level, lambda u: -np.log(u + 20).sum(0)),
    "power": (
        lambda u, level: cp.PowCone3D(u[0] + 20, u[1] + 20, u[2] + 20 - level, 0.3),
        lambda u: u[2] + 20 - (u[0] + 20) ** 0.3 * (u[1] + 20) ** 0.7,
    ),
    "matrix": (
        lambda u, level: square_of(u) << level * np.eye(2),
        lambda u: (u[0] + u[2]) / 2 + np.hypot((u[0] - u[2]) / 2, u[1]),
    ),
    "eigenvalue": (
        lambda u, level: cp.lambda_max(square_of(u)) <= level,
        lambda u: (u[0] + u[2]) / 2 + np.hypot((u[0] - u[2]) / 2, u[1]),
    ),
    "lifted": (lifted, lambda u: (u**2).sum(0)),
    "basis": (in_a_basis, lambda u: u[0] + u[1]),
    "slack": (with_a_slack, lambda u: u.sum(0)),
}


def problem(kind, rng):
    """A small problem with a constraint that few of its orders keep, those orders, and the others."""
    n = int(rng.integers(4, 7))
    matrix = (random_similarity(rng, n) + np.eye(n, k=1) + np.eye(n, k=-1)) * 10 ** rng.uniform(-3, 3)
    given = [true_constraint(rng, np.arange(1, n + 1)) for _ in range(rng.integers(2))]
    orders, (constraint, function) = feasible_orders(given, n), KINDS[kind]
    forms = rng.uniform(-0.5, 0.5, (3, n))
    shift = rng.normal(size=3) / 4 - forms @ orders[rng.integers(len(orders))]
    values = function(forms @ orders.T + shift[:, None])
    level = np.quantile(values, 0.05, method="lower") + 1e-3
    return matrix, given, lambda x: constraint(forms @ x + shift, level), orders[values <= level], orders


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_reaches_the_value_and_never_passes_the_optimum(kind):
    rng, raised, short = np.random.default_rng(list(KINDS).index(kind)), 0, 0
    for formulation, solver in product(["cuts", "network", "birkhoff", "pairs"] * CASES, ["SCS", "CLARABEL"]):
        matrix, given, extra, kept, orders = problem(kind, rng)
        found = relax(matrix, given, formulation=formulation, solver=solver, extra=extra)
        assert found.own_bound <= found.lower_bound <= two_sums(matrix, kept).min()
        assert found.own_bound <= found.value
        if found.status == "optimal" and found.own_bound < 0.99 * found.value:
            # Where pins leave the set no interior, a solver may call a rough solution optimal. That must be rare.
            short += 1
            assert short <= CASES and any("below `value`" in note for note in found.notes)
        rounded = found.round(samples=2)
        assert rounded.lower_bound <= two_sums(matrix, orders).min()
        is_kept = (kept == rounded.position.to_numpy()).all(axis=1).any()
        assert is_kept != any("breaks `extra`" in note for note in rounded.notes)
        raised += found.own_bound > 1.01 * relax(matrix, given, formulation=formulation, extra=lambda x: []).own_bound
    assert raised, "the constraint was meant to bind"


@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_passes_the_optimum_when_the_solver_stops_early_or_errs(kind, monkeypatch):
    rng, checked, solve = np.random.default_rng(100 + list(KINDS).index(kind)), 0, cp.Problem.solve

    def erring(self, **options):
        solve(self, **options)
        for dual in (dual for c in self.constraints for dual in c.dual_variables if dual.value is not None):
            dual.save_value(dual.value * (1 + error * rng.normal(size=np.shape(dual.value))) + error * rng.normal())

    monkeypatch.setattr(cp.Problem, "solve", erring)
    for trial in range(12 * CASES):
        monkeypatch.setitem(relaxation._SCS_SETTINGS, "max_iters", int(rng.choice([5, 15, 40, 1000])))
        (matrix, given, extra, kept, _), error = problem(kind, rng), rng.choice([0, 0.01, 1])
        try:
            found = relax(matrix, given, formulation=["cuts", "pairs"][trial % 2], extra=extra, regularization=1)
        except InputError:  # So early, SCS may take the problem for infeasible.
            continue
        assert found.own_bound <= found.lower_bound <= two_sums(matrix, kept).min()
        assert found.own_bound > 0.98 * found.value or any("below `value`" in note for note in found.notes)
        checked += 1
    assert checked > 4


def test_a_range_holds_every_solution():
    rng, closed = np.random.default_rng(0), 0
    for _ in range(60):
        rows = rng.integers(-3, 4, (rng.integers(2, 9), 3)) * (rng.random(3) < 0.9)
        levels = rng.random(len(rows)) - rows @ rng.normal(size=3) * 10
        low, high = enclosure(sparse.csr_array(rows * 1.0), levels)
        for k, sign in product(range(3), (1, -1)):
            least = linprog(sign * np.eye(3)[k], A_ub=-rows, b_ub=levels, bounds=(None, None))
            assert (low[k] if sign > 0 else -high[k]) <= (least.fun if least.success else -np.inf)
        closed += np.isfinite(high - low).all()
    assert closed > 5


def test_pins_prove_as_much_in_extra_as_in_constraints():
    known = seriation.synthetic.true_pairs(list(GRAVES.index), 150)
    pinned = relax(GRAVES, known, extra=lambda x: [x[0] == 1, x[58] == 59])
    assert pinned.lower_bound == pytest.approx(15_866, rel=1e-3) == pinned.own_bound
    assert not any("`value`" in note for note in pinned.notes)
    assert pinned.round().lower_bound == pytest.approx(relax(GRAVES, known).round().lower_bound)


def test_triangle_cuts_raise_the_bound_to_the_optimum():
    def triangles(x):
        p, q, r = map(list, zip(*combinations(combinations(x.labels[:7], 2), 3), strict=True))
        pq, qr, pr = x.product(p, q), x.product(q, r), x.product(p, r)
        return [s * pq + t * qr + s * t * pr >= -1 for s, t in product((1, -1), repeat=2)]

    matrix = random_similarity(np.random.default_rng(2), 7)
    plain, cut = (relax(matrix, formulation="pairs", extra=extra) for extra in (None, triangles))
    best = two_sums(matrix, feasible_orders([], 7)).min()
    assert plain.value < 0.999 * best < cut.own_bound <= cut.lower_bound <= best
    assert not any("extra" in note for note in cut.round().notes)


def test_pair_variables_mean_what_they_say():
    """With every pair fixed, some by constraints and some by `extra`, each expression has its order's value."""
    order, seen = list(TESTS.index[[3, 0, 4, 1, 2]]), []

    def extra(x):
        seen.append(x)
        return x.before(order[:-1], order[1:]) == 1

    found = relax(TESTS.iloc[:5, :5], [order[1:3], order[0:2]], formulation="pairs", extra=extra)
    (x,), place = seen, {label: k for k, label in enumerate(order)}
    assert x.labels == list(TESTS.index[:5]) and x.variables() == found.problem.variables()
    assert found.round().order == order and found.own_bound == pytest.approx(found.round().two_sum, rel=1e-3)
    signs = {(a, b): np.sign(place[b] - place[a]) for a in order for b in order if a != b}
    for p, sign in signs.items():
        assert x.before(*p).value == pytest.approx(sign, abs=0.02)
        products = x.product([p] * len(signs), list(signs)).value
        assert products == pytest.approx(sign * np.array(list(signs.values())), abs=0.02)
    assert x.product(p, p[::-1]).value == pytest.approx(-1, abs=0.02)


def test_the_users_own_objects_keep_their_solution():
    apart, made = cp.Variable(), []

    def extra(x):
        made.extend([cp.abs(x[0] - 5) <= apart, apart <= 2])
        return made

    found = relax(GRAVES, extra=extra)
    found.round()
    assert apart.value == pytest.approx(2, abs=0.01)
    assert made[0].dual_value == pytest.approx(made[1].dual_value, rel=0.01) and made[0].dual_value > 1


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (lambda x: [x[0] == 1, x[1] + cp.sum(z := cp.Variable(2)) == 0, cp.sum(z) >= -2], "no finite range"),
        (lambda x: [x[0] == 1, cp.abs(x[1] + 1j) <= 3], "cannot use its Inequality"),
    ],
)
def test_what_the_proof_cannot_use_is_said_and_the_rest_is_used(extra, message):
    with pytest.warns(SeriationWarning, match=message):
        found = relax(TESTS, extra=extra)
    orders = feasible_orders([], 9)
    assert found.lower_bound <= two_sums(TESTS.to_numpy(), orders[(orders[:, 0] == 1) & (orders[:, 1] == 2)]).min()
    assert message in repr(found) and found.own_bound < 0.99 * found.value


def test_a_bound_above_or_below_the_value_is_explained():
    weak = relax(GRAVES, regularization=0.5)
    assert weak.own_bound <= weak.value < weak.lower_bound and "Compare by `own_bound`" in repr(weak)
    assert "Soft constraints pull" in repr(relax(GRAVES, [First("G1", weight=30)]))
    assert "ignores soft" in repr(relax(TESTS.iloc[:4, :4].to_numpy(), [First(0, weight=1)], formulation="pairs"))


@pytest.mark.parametrize(
    ("formulation", "extra", "message"),
    [
        ("cuts", lambda x: None, "must return a cvxpy constraint.*NoneType"),
        ("cuts", lambda x: x[0] - 1, "must return a cvxpy constraint"),
        ("cuts", lambda x: [x[0] <= 5, True], "one item that is of type bool"),
        ("cuts", lambda x: [x[0] <= 5, cp.abs(x[0] - x[1]) >= 1], "Constraint 2 of `extra` is not convex"),
        ("cuts", [], "must be a function"),
        ("cuts", lambda x: x.before(0, 1) == 1, "Only formulation='pairs'"),
        ("pairs", lambda x: x.before(0, 9) == 1, "no item 9"),
        ("pairs", lambda x: x.before(1, 1) == 1, "two different labels"),
        ("pairs", lambda x: x.before([0, 1], 2) == 1, "two lists"),
        ("pairs", lambda x: x.product((0, 1), [(1, 2)]) == 1, "two lists"),
        ("pairs", lambda x: x.product([], []) == 1, "empty"),
    ],
)
def test_refusals(formulation, extra, message):
    with pytest.raises(InputError, match=message):
        relax(TESTS.to_numpy()[:4, :4], formulation=formulation, extra=extra)


@pytest.mark.parametrize("formulation", ["cuts", "pairs"])
def test_a_function_that_cvxpy_rewrites_gives_a_true_bound(formulation):
    similarity = np.array([[0, 2, 3], [2, 0, 3], [3, 3, 0.0]])
    found = relax(similarity, formulation=formulation, extra=lambda x: [cp.cumsum(x) <= 6, x[0] == 2, x[1] == 3])
    assert 16.9 < found.lower_bound <= seriation.two_sum(similarity, [2, 0, 1]) == 17


def test_an_order_outside_a_functions_domain_breaks_extra():
    found = relax(TESTS.iloc[:5, :5], extra=lambda x: cp.power(x[:2] - 4.2, 3) <= 100)
    assert any("extra" in note for note in found.round().notes)


def test_infinite_limits_and_empty_constraints_are_harmless():
    limits = np.array([1, 2] + [np.inf] * 4)
    found = relax(TESTS.iloc[:6, :6], solver="CLARABEL", extra=lambda x: [x <= limits, x[:0] <= 1])
    assert found.own_bound == pytest.approx(found.value, rel=0.01)
    assert found.round().order[:2] == list(TESTS.index[:2])
