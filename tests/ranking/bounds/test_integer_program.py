import json
from pathlib import Path

import numpy as np
import pytest
from support import every_order

import ranking
from ranking.cli import main


def fewest(wins):
    orders = every_order(len(wins))
    return ((orders[:, :, None] > orders[:, None, :]) * wins).sum(axis=(1, 2)).min()


@pytest.mark.parametrize("scale", [1, 0.37, 1e7, 1e11])
def test_the_bound_allows_for_the_solvers_tolerance(scale):
    rng = np.random.default_rng(0)
    for _ in range(15):
        sides = np.triu(rng.choice([-1, 0, 1], (7, 7)), 1)
        wins = (sides - sides.T > 0) * (scale + rng.integers(0, 3, (7, 7)))
        result = ranking.rank(ranking.Comparisons.from_wins(wins), method="exact")
        assert result.lower_bound <= fewest(wins) and result.gap < 1e-4
        assert ranking.rank(ranking.Comparisons.from_wins(wins)).lower_bound <= fewest(wins)


def test_the_certified_bound_is_in_the_json(capsys):
    main(
        [
            str(Path(__file__).parents[2] / "cases/ranking/large_counts.csv"),
            "--method=point-score",
            "--certify",
            "--json",
        ]
    )
    stored = json.loads(capsys.readouterr().out)
    assert 70_000_000 < stored["lower_bound"] <= 70_000_008
    assert stored["gap"] == pytest.approx(1 - stored["lower_bound"] / stored["upsets"], abs=1e-9)
