import pickle

import cvxpy
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import every_order, munsingen, random_similarity, shared, tau, true_pairs, two_sums

from constraints import Before, violated
from seriation import InputError, SeriationWarning, seriate, synthetic

HODSON = [f"G{k}" for k in range(1, 60)]


@pytest.mark.parametrize("seed", range(3))
def test_munsingen(seed):
    assert seriate(munsingen(seed), method="spectral").two_sum == 38_903
    assert seriate(munsingen(seed), loss="squared", seed=seed).two_sum == 26_942
    assert abs(tau(seriate(munsingen(seed), method="ca").order, HODSON)) == pytest.approx(
        0.8334, abs=1e-3
    )  # G1 ties G3.


@pytest.mark.parametrize(("count", "best"), [(15, 26_942), (150, 30_847), (813, 34_967)])
def test_munsingen_under_constraints(count, best):
    path = shared(f"examples/munsingen_{count}_constraints.txt")
    result = seriate(munsingen(count), path, loss="squared")
    assert not violated(path.read_text(), result.order)
    assert result.lower_bound <= result.two_sum <= 1.005 * best


@pytest.mark.parametrize("count", [15, 150, 800])
def test_seeds_agree_under_other_constraints(count):
    pairs = true_pairs(np.random.default_rng(count), HODSON, count)
    values = [seriate(munsingen(seed), pairs, loss="squared", seed=seed).two_sum for seed in range(3)]
    assert max(values) <= 1.005 * min(values) <= 1.005 * 38_520


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("examples/psych24.csv", 6_051.094),
        ("data/seriation/zuni.csv", 161_463_948),
        ("data/seriation/graphs/can_715.mtx", 3_838_333),
        ("data/seriation/hic_yeast_chr4_2kb.csv", 4.045e9),
    ],
)
def test_published_data_reach_the_best_known(name, best):
    assert 0.98 * best <= seriate(shared(name), loss="squared").two_sum <= 1.005 * best


def test_constraints_unfold_a_band():
    similarity, truth = synthetic.band(400, 8, outliers=25, seed=3)
    assert abs(tau(seriate(similarity, method="spectral").order, truth)) < 0.7
    assert tau(seriate(similarity, synthetic.true_pairs(truth, 400)).order, truth) >= 0.9


@pytest.mark.parametrize("n", [7, 40, 150])
def test_dtype_scale_and_storage_change_nothing(n):
    counts = np.round(20 * random_similarity(np.random.default_rng(n), n, 0.15))
    expected = seriate(counts, [(1, 0)])
    forms = [counts.astype(t) for t in (np.uint8, np.float32, object)]
    forms += [counts * 1e-30, counts * 3.7e12, sparse.coo_matrix(counts), pd.DataFrame(counts), nx.Graph(counts)]
    for form in forms:
        result = seriate(form, [(1, 0)])
        assert (result.order, result.groups) == (expected.order, expected.groups)


def test_results_do_not_depend_on_the_number_of_threads(monkeypatch):
    similarity = synthetic.markov_chain(120).data
    orders = []
    for cores in (1, 3):
        monkeypatch.setattr("seriation.core.run.cores", lambda cores=cores: cores)
        orders.append(seriate(similarity, [(5, 3)]).order)
    assert orders[0] == orders[1]


def test_columns_follow_the_rows():
    table, _ = synthetic.consecutive_ones(40, 30)
    result = seriate(table)
    arranged = result.apply(table)
    assert list(arranged.index) == result.order and list(arranged.columns) == result.column_order
    assert (np.diff((np.arange(40) @ arranged / arranged.sum()).to_numpy()) >= -1e-9).all()
    assert np.array_equal(result.apply(table.to_numpy()), arranged)
    assert np.array_equal(result.apply(sparse.csr_matrix(table)).toarray(), arranged)


def test_groups_are_reported_and_only_constraints_order_them():
    graph = nx.Graph(["AB", "BC", "DE"])
    graph.add_node("Z")
    with pytest.warns(SeriationWarning, match="only constraints"):
        result = seriate(graph)
    assert result.groups == [["A", "B", "C"], ["D", "E"], ["Z"]]
    assert any("Z" in note for note in result.notes)
    assert seriate(graph, "E before C").two_sum == seriate(graph, "Z first").two_sum == 3


def test_a_gap_moves_whole_components():
    block = np.maximum(0, 6.0 - np.abs(np.arange(20) - np.arange(20)[:, None]))
    shuffle = np.random.default_rng(0).permutation(200)
    similarity, item = sparse.block_diag([block] * 10, format="csr")[shuffle][:, shuffle], np.argsort(shuffle)
    assert seriate(similarity, f"{item[5]} 140..150 before {item[150]}").two_sum == seriate(similarity).two_sum


def test_coupled_components_are_each_well_ordered():
    (a, first), (b, second) = synthetic.band(80, 4, seed=1), synthetic.band(70, 4, seed=2)
    similarity = sparse.block_diag([a, b])
    result = seriate(similarity, [(80 + second[-1], first[0]), (first[0], first[-1])])
    assert result.two_sum == seriate(similarity).two_sum


@pytest.mark.parametrize("method", ["auto", "spectral", "convex", "exact"])
@pytest.mark.parametrize("loss", ["squared", "robust"])
def test_tiny_and_degenerate_inputs(method, loss):
    options = {"method": method, "loss": "squared" if method == "exact" else loss}
    assert seriate([[1]], **options).order == [0]
    assert seriate([[1, 1], [1, 1]], [(1, 0)], **options).order == [1, 0]
    for flat in (np.zeros((12, 12)), np.ones((12, 12)), np.eye(12)):
        assert not violated("5 before 2\n3 at 4", seriate(flat, "5 before 2\n3 at 4", **options).order)


def test_identical_rows_stand_side_by_side():
    table = munsingen(0)
    for method in ("spectral", "ca"):
        result = seriate(table, method=method)
        assert abs(result.position["G1"] - result.position["G3"]) == 1
        assert any("G1" in note and "Identical" in note for note in result.notes)


def test_awkward_matrices():
    similarity = random_similarity(np.random.default_rng(1), 7, 1.0)
    best = two_sums(similarity, every_order(7)).min()
    with pytest.warns(SeriationWarning, match='kind="distance"'):
        seriate(similarity)
    assert seriate(np.triu(similarity)).two_sum == pytest.approx(best)
    assert seriate(np.where(np.tri(7), similarity, np.nan)).two_sum == pytest.approx(best)
    frame = pd.DataFrame(similarity, index=list("abcdefg"), columns=list("abcdefg"))
    assert seriate(frame[list("gfcdeab")]).two_sum == pytest.approx(best)
    order = seriate(similarity).order
    assert seriate(2 - similarity, kind="distance").order == seriate(similarity - 2).order == order
    assert seriate([[1, 0.3], [0.1 + 0.2, 1]]).two_sum == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([[1, 2, 3], [2, 1, 1], [9, 1, 1]], {}, "row 2, column 0.*kind"),
        ([[1, np.nan, 1], [np.nan, 1, 1], [1, 1, 1]], {"labels": "abc"}, "NaN in row 'a', column 'b'"),
        (sparse.csr_array([[1, np.inf], [np.inf, 1]]), {}, "infinity in row 0, column 1"),
        ([[1, "x"], [2, 1]], {}, "'x' in row 0, column 1"),
        ([[1, 2], [1]], {}, "differ in length"),
        (np.zeros((0, 0)), {}, "empty"),
        (pd.DataFrame(), {}, "empty"),
        (nx.Graph(), {}, "empty"),
        (np.eye(2), {"labels": "aa"}, "'a' is repeated"),
        (np.eye(2), {"labels": "abc"}, "3 labels"),
        (np.eye(2) * 1j, {}, "real numbers"),
        ([[1, -1, 0], [0, 1, 2]], {"measure": "shared"}, "negative.*correlation"),
        (np.eye(3), {"method": "spectrl"}, "Did you mean 'spectral'"),
        (np.eye(3), {"time_limit": -1}, "time_limit"),
        (np.ones((40, 40)) + np.eye(40, k=1) + np.eye(40, k=-1), {"method": "exact"}, "limited to 496.*auto"),
        (sparse.eye_array(10**5, k=1) * -1, {}, "limited to"),
        (sparse.eye_array(10**5, k=1), {"method": "convex"}, "limited to.*auto"),
        (sparse.eye_array(50, k=1), {"kind": "distance"}, "no entry"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises(InputError, match=message):
        seriate(data, **options)


@pytest.mark.parametrize("method", ["auto", "convex"])
def test_a_failing_solver_costs_only_a_note(method, monkeypatch):
    def fail(*args, **kwargs):
        raise cvxpy.SolverError("broken")

    monkeypatch.setattr(cvxpy.Problem, "solve", fail)
    with pytest.warns(SeriationWarning, match="solver failed"):
        result = seriate(munsingen(0), "G30 before G2\nG1 first\nG5 at 9", method=method)
    assert result.position["G30"] < result.position["G2"]


def test_the_time_limit_leaves_a_feasible_order():
    known = "G30 before G2\nG5 at 9\ntogether G1, G50"
    result = seriate(munsingen(0), known, time_limit=0)
    assert not violated(known, result.order)
    assert any("time limit" in note for note in result.notes)


def test_inputs_stay_as_they_were_and_labels_keep_their_types():
    similarity = random_similarity(np.random.default_rng(0), 4)
    matrix, labels = sparse.csr_array(similarity + np.eye(4)), [("a", 1), "007", 7, 2.5]
    result = seriate(matrix, [Before(7, ("a", 1))], labels=labels)
    assert np.array_equal(matrix.toarray(), similarity + np.eye(4))
    assert [(x, type(x)) for x in result.position.index] == [(x, type(x)) for x in labels]
    assert result.order == [labels[i] for i in result.indices] == result.to_frame()["item"].tolist()
    assert pickle.loads(pickle.dumps(result)).constrain(("007", 7)).order.index("007") < 2
    with pytest.raises(AttributeError):
        result.order = []
