from itertools import permutations, product

import numpy as np
import pytest
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

import seriation
from constraints import At, Before, Chain, ContradictionError, First, Gap, Together, Within, violated
from seriation import InputError, seriate
from seriation.cli import main


def points(seed, n, width=2):
    return np.random.default_rng(seed).random((n, width))


def length(distance, order):
    return distance[order[:-1], order[1:]].sum()


def kept_by(order, rng, count):
    """Constraints of every kind that this order keeps."""
    n, found = len(order), []
    for _ in range(count):
        i, j = sorted(rng.choice(n, 2, replace=False).tolist())
        a, b, k = order[i], order[j], min(j, i + 2)
        kinds = [
            Before(a, b),
            Before(a, b),
            At(a, i + 1),
            Within(b, max(1, j - 1), min(n, j + 2)),
            Gap(a, b, j - i, j - i + 1),
        ]
        kinds += [Together(*order[i : k + 1]), First(order[0]), Chain(set(order[: i + 1][-2:]), set(order[j:][:2]))]
        found.append(kinds[rng.integers(len(kinds))])
    return found


def orders_of(linkage):
    for flips in product((False, True), repeat=len(linkage)):
        flipped = linkage.copy()
        flipped[list(flips), :2] = flipped[list(flips), 1::-1]
        yield hierarchy.leaves_list(flipped).tolist()


@pytest.mark.parametrize("shape", ["line", "ring"])
def test_short_paths_are_the_shortest_under_every_kind_of_constraint(shape):
    rng, every = np.random.default_rng(0), np.array(list(permutations(range(7))))
    for seed in range(25):
        distance, known = squareform(pdist(points(seed, 7))), kept_by(rng.permutation(7).tolist(), rng, seed % 4)
        lengths = (
            distance[every[:, :-1], every[:, 1:]].sum(axis=1) + (shape == "ring") * distance[every[:, 0], every[:, -1]]
        )
        best = next(lengths[k] for k in np.argsort(lengths) if not violated(known, every[k].tolist()))
        result = seriate(distance, known, kind="distance", loss="path", shape=shape)
        assert not violated(known, result.order)
        assert result.to_dict()["path_length"] == pytest.approx(lengths[(every == result.order).all(axis=1)][0])
        assert result.to_dict()["path_length"] == pytest.approx(best)


def test_a_shuffled_grid_is_walked_in_unit_steps():
    grid = np.random.default_rng(0).permutation(np.array(list(product(range(12), repeat=2)), dtype=float))
    result = seriate(grid, loss="path")
    assert length(squareform(pdist(grid)), result.indices) == pytest.approx(143)
    assert "path length 143" in repr(result) and "shortest path" in result.summary
    assert result.lower_bound <= result.two_sum == pytest.approx(seriation.two_sum(grid, result.order))


def test_a_long_path_keeps_mixed_constraints_and_heavy_soft_ones():
    rng, table = np.random.default_rng(1), points(1, 120)
    truth = np.argsort(table[:, 0]).tolist()
    known = [
        *kept_by(truth, rng, 25),
        Before(truth[100], truth[3], weight=1e-6),
        Before(truth[5], truth[90], weight=50),
    ]
    result = seriate(table, known, loss="path")
    assert set(violated(known, result.order)) <= {known[-2]}
    assert length(squareform(pdist(table)), result.indices) < 0.6 * length(squareform(pdist(table)), np.array(truth))


@pytest.mark.parametrize("loss", ["path", "squared"])
def test_small_trees_equal_enumeration(loss):
    rng = np.random.default_rng(2)
    for seed in range(30):
        distance = squareform(pdist(points(seed, n := 2 + seed % 7)))
        linkage = hierarchy.linkage(squareform(distance), "average")
        orders = list(orders_of(linkage))
        known = kept_by(orders[rng.integers(len(orders))], rng, seed % 3)

        def cost(order, distance=distance):
            return length(distance, np.array(order)) if loss == "path" else seriation.two_sum(9 - distance, order)

        result = seriate(distance, known, kind="distance", loss=loss, tree=linkage)
        assert cost(result.order) == pytest.approx(min(cost(o) for o in orders if not violated(known, o)))
        assert hierarchy.leaves_list(result.linkage).tolist() == result.order
        assert np.array_equal(hierarchy.cophenet(result.linkage), hierarchy.cophenet(linkage)), n


def test_the_leaf_order_under_precedences_is_exact_beyond_enumeration():
    table, rng = points(3, 12), np.random.default_rng(3)
    distance, orders = squareform(pdist(table)), list(orders_of(hierarchy.linkage(table, "complete")))
    for count in (1, 3, 6):
        known = seriation.synthetic.true_pairs(orders[rng.integers(len(orders))], count, seed=count)
        best = min(length(distance, np.array(order)) for order in orders if not violated(known, order))
        assert length(distance, seriate(table, known, loss="path", tree="complete").indices) == pytest.approx(best)


@pytest.mark.parametrize("method", ["single", "ward"])
def test_the_leaf_order_is_never_longer_than_scipys(method):
    table = points(4, 150, 4)
    distance, linkage = squareform(pdist(table)), hierarchy.linkage(table, method)
    theirs = hierarchy.leaves_list(hierarchy.optimal_leaf_ordering(linkage, table))
    assert length(distance, seriate(table, loss="path", tree=method).indices) <= length(distance, theirs) + 1e-9


@pytest.mark.parametrize("loss", [None, "squared", "robust", "path"])
def test_a_larger_tree_keeps_its_clusters_and_every_kind_of_constraint(loss):
    table, rng = points(5, 60, 3), np.random.default_rng(5)
    linkage = hierarchy.linkage(table, "average")
    known = kept_by(hierarchy.leaves_list(linkage).tolist(), rng, 8)
    result = seriate(table, known, loss=loss, tree=linkage)
    assert not violated(known, result.order) and hierarchy.leaves_list(result.linkage).tolist() == result.order
    assert np.array_equal(hierarchy.cophenet(result.linkage), hierarchy.cophenet(linkage))
    assert seriate(table, known, **result.options).order == result.order


def test_a_tree_recovers_a_line_and_its_replicates_keep_the_clusters():
    place = np.random.default_rng(6).permutation(40) ** 1.3
    options = {"kind": "distance", "tree": "average"}
    found = seriation.stability(distance := np.abs(place[:, None] - place), repeats=4, **options)
    assert np.argsort(place).tolist() in (found.result.order, found.result.order[::-1])
    for a, b in hierarchy.linkage(squareform(distance), "average")[:, :2].astype(int):
        assert max(a, b) >= 40 or (abs(found.samples[a] - found.samples[b]) == 1).all()


@pytest.mark.parametrize("known", ["a before c\nc before b", "a first\nb last", "together a, c\ntogether a, d"])
def test_a_constraint_that_the_tree_forbids_names_the_cluster(known):
    with pytest.raises(ContradictionError, match=r"cluster \{(a, b|c, d)\}") as caught:
        seriate(
            [[0.0], [1], [10], [11.5], [30]],
            f"{known}\ne before d weight 1",
            labels="abcde",
            tree="average",
            loss="path",
        )
    assert len(caught.value.conflict) == 2


@pytest.mark.parametrize(
    "options, message",
    [
        ({"tree": "averge"}, "Did you mean"),
        ({"tree": np.zeros((3, 4))}, "5 items"),
        ({"tree": np.zeros((4, 4))}, "no valid linkage"),
        ({"tree": "ward", "shape": "ring"}, "two ends"),
        ({"tree": "ward", "method": "exact"}, "knows no tree"),
        ({"loss": "path", "method": "convex"}, "knows no path"),
        ({"shape": "ring", "method": "ca"}, "only lines"),
        ({"shape": "ring", "loss": "robust"}, "no robust"),
        ({"shape": "circle"}, "Unknown shape"),
    ],
)
def test_what_makes_no_sense_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        seriate(points(0, 5), **options)


def test_the_command_takes_a_tree(capsys):
    assert main(["--example", "psych24", "--tree", "average", "--loss", "path", "--json"]) == 0
    printed = capsys.readouterr()
    assert '"linkage"' in printed.out and "path length" in printed.err


def test_constraints_that_the_free_path_keeps_change_nothing():
    free = seriate(table := points(2, 100), loss="path").order
    assert seriate(table, [At(free[k], k + 1) for k in range(5, 100, 10)], loss="path").order == free


def test_a_path_through_counts_of_very_different_totals_warns():
    counts = np.random.default_rng(0).poisson(np.outer(np.geomspace(1, 300, 12), np.ones(6)))
    assert any("hellinger" in note for note in seriate(counts, loss="path").notes)
    assert not any("hellinger" in note for note in seriate(counts, loss="path", measure="hellinger").notes)
