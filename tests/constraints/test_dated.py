"""Dates as constraints, against their meaning pair by pair."""

import math
from datetime import date
from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest

import ranking
import seriation
from constraints import Before, ConstraintError, ContradictionError, Dated, First, Gap, Together, check, parse, violated


def random_dates(rng, n, weight=lambda: None):
    low = rng.integers(8, size=n).astype(float)
    high = low + rng.choice([0, 0, 1, 3, math.inf], n)
    low[(rng.random(n) < 0.15) & np.isfinite(high)] = -math.inf
    return [Dated(k, low[k], high[k], weight=weight()) for k in range(n) if rng.random() < 0.85]


def crossed(dates, order):
    return {
        c for a in dates for b in dates if a.high < b.low and order.index(a.item) > order.index(b.item) for c in (a, b)
    }


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("G1 dated 450..500", Dated("G1", 450, 500)),
        ("G1 dated 1250 +- 30", Dated("G1", 1250, error=30)),
        ("G1 DATED 1250±30 weight 2", Dated("G1", 1250, error=30, weight=2)),
        ("G1 dated 450..", Dated("G1", 450, math.inf)),
        ("G1 dated ..-0.5", Dated("G1", -math.inf, -0.5)),
        ("pit dated 3 dated -450 .. -1e-07", Dated("pit dated 3", -450, -1e-7)),
        ("G1 dated 2024-02-29..2024-03-01T06:30", Dated("G1", date(2024, 2, 29), pd.Timestamp("2024-03-01 06:30"))),
        ("pit dated 1250 before B", Before("pit dated 1250", "B")),
        ("pit dated 2..5 before B", Gap("pit dated", "B", 2, 5)),
        ("pit dated 1250 first", First("pit dated 1250")),
        ("together pit dated 1250", Together("pit dated 1250")),
    ],
)
def test_lines_read_and_read_back(line, meant):
    assert parse(line) == [meant] == parse(str(meant))


@pytest.mark.parametrize("date", ["", "..", "500..450", "1250 +- 0", "early", "2023-02-29", "2024-01-01..5", '"12"'])
def test_bad_dates_are_refused(date):
    with pytest.raises(ConstraintError):
        parse(f"G1 dated {date}")


def test_one_scale_serves_all_dates():
    with pytest.raises(ConstraintError, match="one scale"):
        check("a dated 5\nb dated 2020-01-01", "ab")
    depths = parse("a dated 140 descending\nb dated 20..30")
    assert parse(str(depths[0])) == depths[:1] and not violated(depths, "ab") and violated(depths, "ba") == depths


def test_columns_give_dates():
    table = pd.DataFrame({"from": [1, None, 3, None], "to": [2, 5, None, None]}, list("abcd"))
    assert Dated.from_values(table["from"], table["to"]) == parse("a dated 1..2\nb dated ..5\nc dated 3..")
    assert Dated.from_values(table["from"]) == [Dated("a", 1), Dated("c", 3)]


def test_hard_dates_are_broken_exactly_when_a_pair_is():
    rng = np.random.default_rng(0)
    for _ in range(200):
        dates, order = random_dates(rng, 6), rng.permutation(6).tolist()
        assert set(violated([*dates, Dated(0, 99, error=1)], order)) == crossed(dates, order)


def test_the_lightest_soft_dates_give_way():
    rng = np.random.default_rng(1)
    for _ in range(150):
        dates, order = random_dates(rng, 6, lambda: int(rng.integers(1, 4))), rng.permutation(6).tolist()
        gone = violated(dates, order)
        sets = (kept for size in range(7) for kept in combinations(dates, size) if not crossed(kept, order))
        assert not crossed([d for d in dates if d not in gone], order)
        assert sum(d.weight for d in dates if d not in gone) == max(sum(d.weight for d in kept) for kept in sets)


@pytest.mark.parametrize("options", [{"method": m} for m in ("spectral", "convex", "exact", "ca")] + [{"loss": "path"}])
def test_every_method_keeps_hard_dates(options):
    rng = np.random.default_rng(2)
    for _ in range(5):
        dates = random_dates(rng, 8)
        assert not crossed(dates, seriation.seriate(rng.poisson(2, (8, 5)), dates, **options).order)


def test_the_exact_order_is_the_best_that_keeps_the_dates():
    rng = np.random.default_rng(3)
    table, dates = rng.poisson(2, (6, 9)), random_dates(rng, 6)
    least = min(seriation.two_sum(table, p) for p in map(list, permutations(range(6))) if not crossed(dates, p))
    assert seriation.seriate(table, dates, method="exact").two_sum == pytest.approx(least)


def test_a_ranking_keeps_dates_and_a_wrong_soft_one_gives_way_alone():
    wins = list(combinations(range(12), 2)) * 2
    dates = [Dated(k, 99 if k == 1 else k, weight=1) for k in range(12)]
    assert ranking.rank(wins, dates).broken == [dates[1]]
    kept = ranking.rank(wins, [Dated(0, 5), Dated(3, 1, 2)])
    assert kept.position[3] < kept.position[0] and "the dates" in kept._repr_html_()


@pytest.mark.parametrize("other", [Before(70, 20), First(70)])
def test_a_conflict_names_the_dates(other):
    with pytest.raises(ContradictionError, match=r"70 dated 1070") as caught:
        check([*(Dated(k, 1000 + k) for k in range(200)), other], range(200))
    assert len(caught.value.conflict) == 3 and other in caught.value.conflict
    with pytest.raises(ContradictionError, match=r"a dated 1\b.*\n.*a dated 2"):
        check("a dated 1\nb dated 7\na dated 2", "ab")
