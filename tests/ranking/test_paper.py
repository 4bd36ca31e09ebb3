"""The computable claims of Fogel, d'Aspremont and Vojnovic, "Spectral Ranking using Seriation".

Where a claim fails as printed, a test shows the failure, and docs/paper.md says so.
"""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from support import shared, tau

from constraints import violated
from ranking import Comparisons, metrics, rank, synthetic
from ranking.model.similarities import similarity_matrix
from seriation import is_robinson, seriate

TABLE_1 = (
    "Man City, Chelsea, Liverpool, Arsenal, Everton, Tottenham, Southampton, Man United, Stoke, Swansea, Newcastle, "
    "West Brom, Hull, West Ham, Cardiff, Crystal Palace, Fulham, Norwich, Sunderland, Aston Villa"
)


def outcomes(n, corrupted=(), missing=()):
    C = np.sign(np.arange(n) - np.arange(n)[:, None]).astype(float)
    for factor, pairs in ((-1, corrupted), (0, missing)):
        for i, j in pairs:
            C[[i, j], [j, i]] *= factor
    return C


def similarity(C, name="match", contrast=1.0):
    return similarity_matrix(Comparisons.from_matrix(C)._pairs, name, contrast)


def is_recovered(C, **options):
    shuffle = np.random.default_rng(0).permutation(len(C))
    result = rank(Comparisons.from_matrix(C[shuffle][:, shuffle], labels=shuffle), method="serialrank", **options)
    return result.order == list(range(len(C)))


def laplacian(n):
    S = similarity(outcomes(n))
    return np.diag(S.sum(1)) - S


def spread_pairs(rng, n, count, apart):
    return np.sort(rng.permutation(np.arange(1, n - 1, apart))[: 2 * count].reshape(-1, 2), axis=1)


@pytest.mark.parametrize("n", [3, 10, 41])
def test_the_noiseless_similarity_is_n_less_the_distance_and_strict_r(n):
    S = similarity(outcomes(n))
    assert np.array_equal(S, n - np.abs(np.arange(n) - np.arange(n)[:, None]))
    assert is_robinson(S, strict=True)


def test_glm_follows_its_definition_and_equals_match_on_binary_outcomes():
    rng = np.random.default_rng(0)
    wins = rng.poisson(0.7, (9, 9)) * (1 - np.eye(9)) + np.eye(9)
    met = wins + wins.T > 0
    Q = wins / np.maximum(wins + wins.T, 1) + np.eye(9) / 2
    terms = np.where(met[:, None] & met, 1 - np.abs(Q[:, None] - Q), 0.5)
    assert similarity_matrix(Comparisons.from_wins(wins)._pairs, "glm") == pytest.approx(terms.sum(2))
    C = outcomes(12, [(1, 7)], [(2, 5)])
    assert similarity(C, "glm") == pytest.approx(similarity(C))


def test_glm_is_strict_r_in_the_limit():
    skill = -0.3 * np.arange(12)
    P = 1 / (1 + np.exp(skill - skill[:, None]))
    assert is_robinson((1 - np.abs(P[:, None] - P)).sum(2), strict=True)
    # Table 1 needs Q_ii = 1, which adds the same to every pair in the limit, and so changes nothing.
    assert is_robinson(similarity(2 * P - 1, "glm"), strict=True)


@pytest.mark.parametrize("n", [2, 5, 30, 700])
@pytest.mark.parametrize("options", [{}, {"laplacian": "normalized"}, {"contrast": 2.0}, {"similarity": "glm"}])
def test_exact_recovery(n, options):
    assert is_recovered(outcomes(n), **options)


def test_cardinal_comparisons_are_recovered():
    assert is_recovered((np.arange(20) - np.arange(20)[:, None]) / 20, similarity="cardinal")


def test_a_pre_r_matrix_has_a_simple_fiedler_value_and_a_monotone_vector():
    values, vectors = np.linalg.eigh(laplacian(25))
    assert values[2] > values[1] * 1.01 and abs(np.sign(np.diff(vectors[:, 1])).sum()) == 24


def test_one_corrupted_comparison_ties_the_point_score_but_not_serialrank():
    for i, j in combinations(range(12), 2):
        if j - i > 2:
            C = outcomes(12, [(i, j)])
            score = rank(Comparisons.from_matrix(C), method="point-score").strength
            assert score[i] == score[i + 1] and score[j] == score[j - 1]
            if (i, j) in ((0, 10), (1, 11)):
                # False as printed: an error between one end and the other end's neighbour leaves two items tied.
                assert is_robinson(similarity(C)) and not is_robinson(similarity(C), strict=True)
            else:
                assert is_robinson(similarity(C), strict=True) and is_recovered(C)


@pytest.mark.parametrize("seed", range(10))
def test_well_separated_errors_are_all_corrected(seed):
    pairs = spread_pairs(np.random.default_rng(seed), 40, 5, 3)
    C = outcomes(40, pairs)
    assert rank(Comparisons.from_matrix(C), method="point-score").strength.nunique() == 40 - 2 * 5
    for damaged in (C, outcomes(40, pairs[:2], pairs[2:])):
        assert is_robinson(similarity(damaged), strict=True) and is_recovered(damaged)


@pytest.mark.parametrize("seed", range(10))
def test_well_separated_missing_comparisons_do_no_harm(seed):
    C = outcomes(30, missing=spread_pairs(np.random.default_rng(seed), 30, 6, 2))
    assert is_robinson(similarity(C), strict=True) and is_recovered(C)
    assert (np.diff(rank(Comparisons.from_matrix(C), method="point-score").strength) < 0).all()


def test_recovery_is_likely_with_few_random_errors():
    def rate(n, errors):
        samples = (synthetic.corrupted(n, errors / (n * (n - 1) / 2), seed=seed) for seed in range(40))
        return np.mean([rank(data, method="serialrank").order == truth for data, truth in samples])

    assert rate(200, 2) >= 0.9 > rate(20, 6)


def test_the_debiased_similarity_is_unbiased_off_the_diagonal_and_has_the_same_fiedler_vector():
    rng, n, q, p = np.random.default_rng(0), 10, 0.7, 0.9
    C = outcomes(n)
    signs = np.triu(rng.choice([0, 1, -1], (20_000, n, n), p=[1 - q, q * p, q * (1 - p)]), 1)
    noisy = (signs + signs.transpose(0, 2, 1)) * C
    products = (noisy + np.eye(n)) @ (noisy + np.eye(n)).transpose(0, 2, 1) / (q * (2 * p - 1)) ** 2
    bias = products.mean(0) - (C + np.eye(n)) @ (C + np.eye(n)).T
    assert np.abs(bias - np.diag(bias.diagonal())).max() < 0.2
    assert bias.diagonal().min() > 10  # As printed, the estimator is biased on the diagonal.
    plain = rank(Comparisons.from_matrix(noisy[0]), method="serialrank").order
    assert abs(tau(seriate(products[0] + n, method="spectral").order, plain)) == pytest.approx(1)


@pytest.mark.parametrize("n", [5, 20, 100])
def test_the_normalized_fiedler_vector_is_linear_and_its_value_two_thirds(n):
    S = similarity(outcomes(n))
    vector = rank(Comparisons.from_matrix(outcomes(n)), method="serialrank", laplacian="normalized").strength.to_numpy()
    assert np.diff(vector, 2) == pytest.approx(0, abs=1e-7)
    assert vector - S @ vector / S.sum(1) == pytest.approx(2 / 3 * vector, abs=1e-7)
    assert np.abs(vector).max() <= 2 / np.sqrt(n)


def test_the_third_normalized_eigenvalue_tends_to_093():
    S = similarity(outcomes(300))
    assert 0.93 <= np.sort(np.linalg.eigvals(np.eye(300) - S / S.sum(1)[:, None]).real)[2] < 0.94


@pytest.mark.parametrize("n", [10, 100, 400])
def test_the_unnormalized_spectrum(n):
    L = laplacian(n)
    values = np.linalg.eigvalsh(L)
    assert 0.38 * n**2 < values[1] <= 0.4 * (n**2 + 1)
    assert values[2] / n**2 >= 0.5 and values[-1] / n**2 <= 0.75 + 1 / n
    ends = np.r_[n - 2, np.full(n - 2, -2), n - 2]
    assert L @ ends == pytest.approx(n * (n + 1) / 2 * ends)


def test_the_asymptotic_fiedler_vector():
    values, vectors = np.linalg.eigh(laplacian(200))
    low, high = (1 + np.array([-1, 1]) * np.sqrt(3 - 4 * values[1] / 200**2)) / 2
    x = (np.arange(200) + 0.5) / 200
    f = (1 / (low - x) + 1 / (high - x)) / (low - high) ** 2 - 2 * np.log((x - low) / (high - x)) / (low - high) ** 3
    assert abs(f @ vectors[:, 1]) / np.linalg.norm(f) > 0.9999


def test_errors_shrink_as_sampling_grows():
    errors = []
    for observed in (0.1, 0.3, 1.0):
        data, truth = synthetic.corrupted(300, 0.1, missing=1 - observed)
        result = rank(data, method="serialrank", laplacian="normalized")
        line = np.linspace(1, -1, 300) / np.linalg.norm(np.linspace(1, -1, 300))
        vector = result.strength[truth].to_numpy()
        S = similarity_matrix(data._pairs, "match")[truth][:, truth]
        debiased = (2 * S - 300) / (0.8 * observed) ** 2 - (2 * similarity(outcomes(300)) - 300)
        errors.append(
            (np.linalg.norm(vector - line), metrics.max_displacement(result, truth), np.linalg.norm(debiased, 2))
        )
    assert (np.diff(errors, axis=0) < 0).all()


@pytest.mark.parametrize("rival", ["point-score", "rank-centrality", "bradley-terry"])
def test_serialrank_resists_corruption_better_but_thin_data_worse(rival):
    def advantage(wrong, missing):
        samples = [synthetic.corrupted(100, wrong, missing=missing, seed=seed) for seed in range(8)]
        return np.mean(
            [tau(rank(d, method="serialrank").order, t) - tau(rank(d, method=rival).order, t) for d, t in samples]
        )

    assert advantage(0.2, 0) > 0 > advantage(0.2, 0.85)


def test_table_1():
    matches = pd.read_csv(shared("data/ranking/epl_2013_14.csv")).sample(frac=1, random_state=0)
    serial = rank(matches, method="serialrank")
    assert ", ".join(serial.order) == TABLE_1
    for method in ("convex", "auto"):
        result = rank(matches, "Aston Villa before Cardiff", method=method)
        assert not violated("Aston Villa before Cardiff", result.order)
        assert result.upsets <= serial.upsets + 4 and tau(result.order, serial.order) > 0.6
