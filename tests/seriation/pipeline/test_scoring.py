import shutil
import subprocess
from itertools import combinations

import numpy as np
import pytest
from support import every_order, is_robinson, random_similarity

import seriation
from seriation import InputError, criteria, two_sum

# From R's seriation 1.4.1, for 1 - Psych24 in the given order.
FROM_R = {
    "2SUM": 32593.3907,
    "AR_events": 1896,
    "AR_deviations": 210.555,
    "RGAR": 0.4683794466,
    "BAR": 137.921,
    "Gradient_raw": 245,
    "Gradient_weighted": 61.33,
    "Inertia": 38668.01,
    "Least_squares": 48967.83178,
    "LS": 6001.778,
    "Path_length": 13.833,
    "Lazy_path_length": 164.189,
}


def test_criteria_equal_the_published_ones():
    distance = 1 - seriation.datasets.load("psych24")
    shuffled = distance.sample(frac=1, random_state=0)
    assert criteria(shuffled, distance.index).to_dict() == pytest.approx(FROM_R, rel=1e-8)


def test_events_are_counted_with_ties():
    d = np.round(4 * random_similarity(np.random.default_rng(0), 14))
    rises = np.array([(d[i, k] - d[i, j], d[i, k] - d[j, k]) for i, j, k in combinations(range(14), 3)])
    scores = criteria(d)
    assert scores["AR_events"] == (rises < 0).sum() and scores["Gradient_raw"] == np.sign(rises).sum()
    assert scores["AR_deviations"] == -rises[rises < 0].sum() and scores["Gradient_weighted"] == rises.sum()


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_criteria_equal_rs_own(tmp_path):
    rng = np.random.default_rng(0)
    matrices = [np.round(5 * random_similarity(rng, n), digits) for n, digits in [(3, 3), (4, 0), (11, 0), (37, 3)]]
    for k, matrix in enumerate(matrices):
        np.savetxt(tmp_path / f"{k}.txt", matrix)
    script = (
        "if (!require(seriation, quietly = TRUE)) quit(status = 3);"
        f"for (k in 0:3) cat(format(criterion(as.dist(read.table(paste0(k, '.txt'))), method = c{tuple(FROM_R)}),"
        "digits = 15), fill = 1000)"
    )
    done = subprocess.run(["Rscript", "-e", script], cwd=tmp_path, capture_output=True, text=True)
    if done.returncode == 3:
        pytest.skip("needs R's seriation package")
    for matrix, line in zip(matrices, done.stdout.splitlines(), strict=True):
        assert criteria(matrix).tolist() == pytest.approx([float(word) for word in line.split()], abs=1e-8)


def test_strict_robinson_means_only_two_orders():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(60):
        matrix = np.zeros((5, 5))
        for start in rng.integers(4, size=rng.integers(1, 7)):
            block = slice(start, start + rng.integers(2, 5))
            matrix[block, block] += 1
        count = sum(is_robinson(matrix[np.ix_(order, order)]) for order in every_order(5) - 1)
        assert seriation.is_robinson(matrix, strict=True) == (count == 2)
        shuffle = rng.permutation(5)
        assert seriation.is_robinson(matrix, shuffle) == is_robinson(matrix[np.ix_(shuffle, shuffle)])
        seen.add(count == 2)
    assert seen == {True, False}


@pytest.mark.parametrize("order", [[0, 1], [0, 1, 1], [0, 1, 5]])
def test_an_order_must_list_every_item_once(order):
    with pytest.raises(InputError):
        two_sum(np.ones((3, 3)), order)
