import numpy as np

import ranking
import seriation
from constraints import Before


def tournament(heaviest=1.0):
    upper = np.triu(np.random.default_rng(2).random((20, 20)) < 0.5, 1)
    wins = 1.0 * (upper + np.triu(~upper, 1).T)
    wins[3, 11], wins[11, 3] = heaviest, 0
    return ranking.Comparisons.from_wins(wins)


def test_a_huge_weight_or_count_does_not_drown_the_proof():
    expected = ranking.rank(tournament(), [Before(3, 11)], method="exact").upsets
    assert ranking.rank(tournament(), [Before(3, 11, weight=1e11)], method="exact").upsets == expected
    hurried = ranking.rank(tournament(), [Before(3, 11, weight=1e12)], method="exact", time_limit=0)
    assert hurried.upsets > expected and not any(note.startswith("Proven") for note in hurried.notes)
    counted = ranking.rank(tournament(1e13), method="exact")
    assert counted.upsets == counted.lower_bound == expected


def test_a_proof_speaks_of_soft_constraints_in_any_group():
    result = ranking.rank([("a", "b"), ("c", "d")], [Before("d", "c", weight=100)], method="exact")
    assert [note.endswith("broken weight.") for note in result.notes if note.startswith("Proven")] == [True]


def test_a_large_constant_does_not_pass_for_a_proof():
    upper = np.triu(np.random.default_rng(2).integers(1, 10, (8, 8)), 1)
    quick, best = (seriation.seriate(upper + upper.T + 1e9, method=method) for method in ("spectral", "exact"))
    assert quick.two_sum > best.two_sum and quick.gap > 0 == best.gap
