"""The default for tables and `loss="auto"`, against orders that are known."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.stats import kendalltau
from support import feasible_orders, holds, is_robinson, munsingen, random_constraints, shared, tau, true_pairs

import seriation
from constraints import Before, Chain
from seriation import SeriationWarning, seriate, synthetic

LINEAR_COUNTS = "shape == 'line' and kind in ('counts', 'incidence')"
HODSON = [f"G{k}" for k in range(1, 60)]


def agreement(result, truth):
    return abs(kendalltau(result.position, truth).statistic)


def dominated(seed, n=80):
    """A gradient of rare types, beneath two common ones that come and go at random."""
    rng = np.random.default_rng(seed)
    time = rng.random(n)
    rare = 8 * np.exp(-(((time[:, None] - np.linspace(0, 1, 25)) / 0.15) ** 2))
    return rng.poisson(np.c_[rare, rng.lognormal(4, 1, (n, 2))]), time


@pytest.mark.parametrize("seed", range(3))
def test_the_default_sees_a_gradient_beneath_common_types(seed):
    table, time = dominated(seed)
    result = seriate(table)
    assert agreement(result, time) > 0.85 > 0.7 > agreement(seriate(table, loss="squared"), time)
    assert result.model in result.summary and result.to_dict()["model"] == result.model
    assert result.two_sum == pytest.approx(seriation.two_sum(table, result.order))
    assert seriate(table, **result.options).order == result.order


def test_munsingen_against_hodson():
    assert min(abs(tau(seriate(munsingen(seed)).order, HODSON)) for seed in range(3)) >= 0.83


def real(name, folder="truth"):
    data, truth = (pd.read_csv(shared(f"data/{folder}/{name}{part}.csv"), index_col=0) for part in ("", ".truth"))
    return data.to_numpy(), truth.iloc[:, 0][data.index].to_numpy()


def test_real_tables_come_nearer_the_truth_than_by_correspondence_analysis():
    tables = [
        real(name, folder)
        for folder in ("truth", "truth/more")
        for name in pd.read_csv(shared(f"data/{folder}/index.csv")).query(LINEAR_COUNTS)["name"]
    ]
    ours, theirs = (
        np.mean([agreement(seriate(x, kind="table", method=m), t) for x, t in tables]) for m in ("auto", "ca")
    )
    assert ours > theirs + 0.03


@pytest.mark.parametrize("name", ["yeast_hic_chr4", "arabidopsis_chr1"])
def test_the_chosen_loss_orders_chromosomes(name):
    data, truth = real(name)
    assert agreement(seriate(data, loss="auto"), truth) >= 0.95


@pytest.mark.parametrize("seed", range(5))
def test_a_perfect_table_is_recovered_exactly(seed):
    table = synthetic.consecutive_ones(40, 30, seed=seed).data
    ordered = seriate(table).apply(table).to_numpy()
    assert is_robinson(ordered @ ordered.T)


def test_false_links_are_pointed_out_and_then_discounted():
    band, truth = synthetic.band(600, 8, outliers=48)
    assert any('loss="auto"' in note for note in seriate(band).notes)
    assert not any('loss="auto"' in note for note in seriate(synthetic.band(600, 8, keep=0.7).data).notes)
    assert abs(tau(seriate(band, loss="auto").order, truth)) > 0.99


@pytest.mark.parametrize(
    ("kind", "said"), [("units", "scaled to"), ("whole", "scaled to"), ("faint noise", "own units"), ("spiral", "")]
)
def test_measurements_need_no_option(kind, said):
    rng = np.random.default_rng(0)
    time = rng.random(120)
    waves = np.sin(time[:, None] * rng.uniform(1.5, 5, 8) + rng.uniform(0, 6, 8)) + rng.normal(0, 0.15, (120, 8))
    table = {
        "units": (waves + 5) * 10.0 ** np.arange(-3, 5),
        "whole": np.round((time[:, None] + 2 + rng.normal(0, 0.1, (120, 4))) * [10, 100, 1000, 50]),
        "faint noise": np.c_[waves, rng.normal(0, 0.01, (120, 80))],
        "spiral": (1 + time[:, None]) * np.c_[np.cos(9 * time), np.sin(9 * time)] + rng.normal(0, 0.02, (120, 2)),
    }[kind]
    result = seriate(table)
    assert agreement(result, time) > 0.85
    assert any("measurements were tried" in note and said in note for note in result.notes)


def test_a_code_for_unknown_among_counts_is_warned_of():
    table = dominated(0)[0]
    table[3, 4] = -999
    with pytest.warns(SeriationWarning, match="read as measurements.*-999"):
        seriate(table)


def test_noise_is_warned_of_and_a_clear_gradient_is_not():
    with pytest.warns(SeriationWarning, match="predict"):
        seriate(np.random.default_rng(0).poisson(3, (60, 40)))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        seriate(dominated(0)[0])


def test_known_pairs_move_the_items_like_them():
    """Of two gradients the data follow the stronger, and the pairs speak for the other."""
    rng = np.random.default_rng(0)
    time, place = rng.random((2, 150))
    types = [np.exp(-(((x[:, None] - np.linspace(0, 1, m)) / 0.3) ** 2)) for x, m in ((time, 10), (place, 16))]
    table, pairs = rng.poisson(10 * np.hstack(types)), true_pairs(rng, np.argsort(time).tolist(), 40)
    unnamed = np.setdiff1d(np.arange(150), pairs)
    taught, plain = (seriate(table, pairs, loss=loss).position[unnamed] for loss in ("auto", "squared"))
    assert kendalltau(taught, time[unnamed]).statistic > max(0.5, kendalltau(plain, time[unnamed]).statistic + 0.2)


@pytest.mark.parametrize("seed", range(3))
def test_pairs_of_close_items_do_not_fold_the_order(seed):
    table, time = dominated(seed)
    order = np.argsort(time).tolist()
    known = [(order[0], order[-1]), *zip(order[::2], order[1::2], strict=True)]
    assert agreement(seriate(table, known), time) >= agreement(seriate(table), time)


def test_a_constraint_that_already_holds_changes_nothing():
    free = seriate(munsingen(0))
    assert seriate(munsingen(0), [(free.order[9], free.order[30])]).order == free.order
    assert seriate(munsingen(0), [(free.order[30], free.order[9])]).two_sum == free.two_sum
    assert free.constrain("G40 before G25\nG1 first").order == seriate(munsingen(0), "G40 before G25\nG1 first").order


def test_soft_constraints_hold_by_their_weight():
    frame = [Chain("G1", "G30", "G59")]
    light, heavy = (seriate(munsingen(0), [*frame, Before("G45", "G20", weight=w)]) for w in (0.01, 100))
    assert light.order == seriate(munsingen(0), frame).order and not heavy.broken


def test_every_kind_of_constraint_is_kept_and_the_bound_is_true():
    rng = np.random.default_rng(0)
    for _ in range(40):
        table = rng.poisson(rng.choice([0.3, 2]), (8, 6))
        if len(feasible_orders(given := random_constraints(rng, 8, rng.integers(4)), 8)):
            result = seriate(table, given)
            assert all(holds(constraint, result.position) for constraint in given)
            assert result.lower_bound <= seriate(table, given, method="exact").two_sum * (1 + 1e-9)


def test_connected_sets_are_each_ordered_and_constraints_arrange_them():
    (first, time), (second, _) = dominated(0), dominated(1, 30)
    table = sparse.block_diag([first, second, [[0]]])
    result = seriate(table, [(85, 3)])
    assert result.position[80:110].max() < result.position[:80].min()
    assert abs(kendalltau(result.position[:80], time).statistic) > 0.85


@pytest.mark.parametrize("signed", [False, True])
def test_a_tall_table_is_ordered_through_landmarks(signed, monkeypatch):
    monkeypatch.setattr("seriation.model.kernels.FORMED_ITEMS", 100)
    monkeypatch.setattr("seriation.model.kernels._FORMED_PAIRS", 0)
    table, time = dominated(0, 1_200)
    assert agreement(seriate(np.sqrt(table) - 1 if signed else table), time) > 0.85


@pytest.mark.parametrize("loss", ["auto", "squared"])
def test_the_coordinate_spreads_the_items(loss):
    result = seriate(munsingen(0), "G1 before G59\nG35 before G48", loss=loss)
    coordinate = result.coordinate[result.order]
    assert np.ptp(coordinate.iloc[:9]) > 2 and np.ptp(coordinate) > 45 and coordinate.corr(result.position) > 0.9


def test_intervals_cover_the_scatter_between_assemblages():
    rng = np.random.default_rng(0)
    time = rng.permutation(50)
    popularity = np.exp(-(((time[:, None] - np.linspace(0, 49, 20)) / 12) ** 2)) * rng.lognormal(0, 0.7, (50, 20))
    known = [(int(time.argmin()), int(time.argmax()))]
    found = seriation.stability(rng.poisson(500 * popularity), known, repeats=100).to_frame().sort_index()
    assert ((found["low"] <= time + 1) & (time + 1 <= found["high"])).mean() >= 0.85
    assert (found["high"] - found["low"] + 1).mean() <= 15
