"""The losses, on data that need them."""

import networkx as nx
from support import shared, tau

import seriation
from constraints import violated
from seriation import seriate, synthetic


def test_robust_loss_sees_through_outliers():
    similarity, truth = synthetic.band(300, 15, outliers=500, seed=7)
    assert abs(tau(seriate(similarity, loss="robust").order, truth)) >= 0.95
    pairs = [*synthetic.true_pairs(truth, 20), (truth[101], truth[100])]
    for method in ("auto", "spectral", "convex"):
        result = seriate(similarity, pairs, loss="robust", method=method)
        assert not violated(pairs, result.order)
        assert method == "convex" or tau(result.order, truth) >= 0.95


def test_robust_loss_orders_a_chromosome():
    contacts = nx.to_pandas_adjacency(seriation.read(shared("data/seriation/hic_yeast_chr4_2kb.csv")))
    order = seriate(contacts.sample(frac=1, random_state=0), loss="robust", method="spectral").order
    assert abs(tau(order, sorted(order, key=int))) >= 0.9
