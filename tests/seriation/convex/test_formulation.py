"""A formulation of the user's own."""

import cvxpy as cp
import numpy as np
import pytest
from support import feasible_orders, random_similarity, true_constraint, two_sums

import seriation
from seriation import Formulation, InputError, relax

GRAVES = seriation.datasets.load("munsingen")
PINS = "G30 first\nG29 at 2\nG28 at 3\nG20 last"


class Plane(Formulation):
    def constraints(self, x):
        return cp.sum(x) == 0


class Largest(Formulation):
    """The permutahedron once more."""

    def constraints(self, x):
        yield cp.sum(x) == 0
        for k in range(1, self.n):
            yield cp.sum_largest(x, k) <= self.vertex[-k:].sum()


class Wrong(Formulation):
    """Most orders are outside it, and it spoils what it is given."""

    def constraints(self, x):
        self.vertex *= 0.1
        return [cp.sum(x) == 0, x[0] - x[1] >= self.n]


def test_no_formulation_makes_a_bound_false():
    rng, explained = np.random.default_rng(0), 0
    for _ in range(15):
        matrix, given = random_similarity(rng, 6, 1), [true_constraint(rng, np.arange(6, 0, -1)) for _ in range(2)]
        best = two_sums(matrix, feasible_orders(given, 6)).min()
        plane, largest, cuts = (relax(matrix, given, formulation=each) for each in (Plane, Largest, "cuts"))
        assert largest.own_bound == pytest.approx(cuts.value, rel=2e-3)
        assert 0.99 * plane.value < plane.own_bound <= min(plane.value, plane.lower_bound) <= best
        try:
            wrong = relax(matrix, given, formulation=Wrong)
        except InputError as error:
            assert "constraints of Wrong" in str(error)
        else:
            assert wrong.own_bound <= wrong.lower_bound <= best
            explained += "Wrong may cut off some orders" in repr(wrong)
    assert explained > 3


def test_own_bounds_tell_a_weak_formulation_from_a_tight_one():
    weak, tight = (relax(GRAVES, PINS + "\nG28 before G1", formulation=each) for each in (Plane, "cuts"))
    assert weak.own_bound == pytest.approx(weak.value, rel=1e-3) and weak.own_bound < tight.own_bound


def test_cuts_and_samples_are_the_users_to_write():
    truth = np.argsort(seriation.seriate(GRAVES, loss="squared").indices)

    class Lazy(Plane):
        def cuts(self, x):
            if x.value.max() > self.vertex[-1] + 1e-3:
                return x[x.value.argmax()] <= self.vertex[-1]

        def sampler(self):
            return lambda rng: truth + rng.random(self.n)

    far = {"extra": lambda x: x[0] + x[1] >= 117.5}
    assert relax(GRAVES, formulation=Plane, **far).x.max() > 59.1
    assert relax(GRAVES, formulation=Lazy, **far).x.max() == pytest.approx(59, abs=0.01)
    assert relax(GRAVES, formulation=Lazy).round(samples=1).two_sum == 26_942


def test_a_large_sparse_problem_needs_no_promise_that_x_sums_to_zero():
    class Box(Formulation):
        def constraints(self, x):
            return cp.abs(x) <= self.vertex[-1]

    band, truth = seriation.synthetic.band(610, 30)
    found = relax(band, [(truth[0], truth[-1])], formulation=Box)
    assert 0.99 * found.value < found.own_bound <= seriation.two_sum(band, truth)


@pytest.mark.parametrize(
    ("formulation", "message"),
    [
        (Formulation, "needs a method constraints"),
        (Plane(59), "the class, not an instance"),
        (dict, "subclass of seriation.Formulation"),
        (type("Small", (Plane,), {"most_items": 10}), "Small formulation is limited to 10"),
        (type("Mute", (Formulation,), {"constraints": lambda self, x: None}), "Mute.constraints must return"),
        (type("Shell", (Formulation,), {"constraints": lambda self, x: cp.norm(x) >= 1}), "not convex"),
    ],
)
def test_refusals(formulation, message):
    with pytest.raises(InputError, match=message):
        relax(GRAVES, formulation=formulation)
