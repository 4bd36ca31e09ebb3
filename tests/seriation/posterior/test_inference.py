"""The posterior against sampling from the prior, and its approximations against the full model."""

from itertools import product

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import kendalltau
from support import assemblages, holds, true_constraint, true_pairs

import seriation
from constraints import Before, Dated
from seriation import seriate
from seriation.posterior import prior as ladders
from seriation.posterior.prior import Setting


def prior_draws(posterior, count, has_dates=False):
    """Times from every setting in proportion, with each draw's direction and pace."""
    prior, rng = posterior._prior, np.random.default_rng(0)
    more = (ladders._OWN_SHARES, ladders._PACES, ladders._BENDS) if has_dates else ()
    settings = [Setting(*values) for values in product((1, -1), ladders._SPREADS, *more)]
    counts = rng.multinomial(count, softmax([prior.log_probability(setting) for setting in settings]))
    times = [
        prior.mean(setting)
        + rng.standard_normal((size, prior.basis.shape[1])) * prior.scales(setting) @ prior.basis.T
        + rng.standard_normal((size, prior.nodes)) * np.sqrt(prior.own(setting))
        for setting, size in zip(settings, counts, strict=True)
    ]
    return np.vstack(times), *np.repeat([(setting.way, setting.pace) for setting in settings], counts, axis=0).T


def small_case(seed):
    table, time = assemblages(seed, n=10, types=8, finds=15, scatter=0.8, width=0.4)
    return table, time, np.argsort(time).tolist()


@pytest.mark.parametrize("seed", range(4))
def test_hard_pairs_agree_with_rejection_sampling(seed):
    table, _, order = small_case(seed)
    pairs = [(order[0], order[7]), (order[2], order[9]), (order[3], order[6]), (order[1], order[5])]
    posterior = seriate(table, pairs)._kept.posterior
    times, way, _ = prior_draws(posterior, 200_000)
    kept = np.all([times[:, a] < times[:, b] for a, b in pairs], axis=0)
    assert posterior.mean == pytest.approx(times[kept, :10].mean(axis=0), abs=0.06)
    draws = posterior.draws(20_000, np.random.default_rng(1))
    assert draws.std(axis=0) == pytest.approx(times[kept, :10].std(axis=0), abs=0.06)
    assert posterior.forward == pytest.approx((way[kept] > 0).mean(), abs=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_the_doubt_of_soft_pairs_agrees_with_sampling(seed):
    table, _, order = small_case(seed)
    pairs = [(order[a], order[b]) for a, b in ((0, 7), (2, 9), (1, 6), (3, 8), (0, 5), (8, 1))]
    posterior = seriate(table, [Before(a, b, weight=3) for a, b in pairs])._kept.posterior
    times, false_rate = prior_draws(posterior, 200_000)[0], np.exp(-3 / 2) / 2
    are_true = np.array([times[:, a] < times[:, b] for a, b in pairs])
    weights = np.where(are_true, 1 - false_rate, false_rate).prod(axis=0)
    assert posterior.doubt == pytest.approx(np.average(~are_true, axis=1, weights=weights), abs=0.08)
    assert posterior.mean == pytest.approx(np.average(times[:, :10], axis=0, weights=weights), abs=0.15)


@pytest.mark.parametrize("seed", range(2))
def test_ranges_and_a_pair_together_agree_with_rejection_sampling(seed):
    table, time, order = small_case(seed)
    ranges = [(k, 1000 * time[k] - 150, 1000 * time[k] + 150) for k in (order[0], order[4], order[9])]
    posterior = seriate(table, [*(Dated(*given) for given in ranges), (order[5], order[7])])._kept.posterior
    times, _, pace = prior_draws(posterior, 600_000, has_dates=True)
    scale = posterior.timescale
    years = scale.middle + scale.unit * pace[:, None] * (times[:, :10] - times[:, [posterior._epoch]])
    kept = np.all([(low <= years[:, k]) & (years[:, k] <= high) for k, low, high in ranges], axis=0)
    years = years[kept & (years[:, order[5]] < years[:, order[7]])]
    assert len(years) > 300
    assert (np.abs(posterior.mean - years.mean(axis=0)) < 0.25 * years.std(axis=0)).all()
    ours, exact = (
        np.quantile(x, [0.05, 0.95], axis=0) for x in (posterior.draws(20_000, np.random.default_rng(1)), years)
    )
    assert np.ptp(ours, axis=0) == pytest.approx(np.ptp(exact, axis=0), rel=0.25)


@pytest.mark.parametrize(("name", "value"), [("conditioning.WORK", 0), ("likeness.LANDMARKS", 250)])
def test_what_serves_large_tables_stays_near_the_full_model(name, value, monkeypatch):
    table, time = assemblages(0, n=400, finds=15, scatter=1, width=0.35)
    pairs = true_pairs(np.random.default_rng(0), np.argsort(time).tolist(), 200)
    full = seriate(table, pairs)
    monkeypatch.setattr(f"seriation.posterior.{name}", value)
    cheap = seriate(table, pairs)
    assert cheap.order != full.order
    assert kendalltau(cheap.position, time).statistic > kendalltau(full.position, time).statistic - 0.01


@pytest.mark.filterwarnings("ignore::seriation.SeriationWarning")
@pytest.mark.parametrize("seed", range(6))
def test_every_draw_keeps_the_hard_constraints_and_the_coordinate_rises(seed):
    rng, (table, _) = np.random.default_rng(seed), assemblages(seed, n=25)
    positions = rng.permutation(25) + 1
    given = [true_constraint(rng, positions) for _ in range(5)]
    found = seriation.stability(table, given, repeats=30)
    assert all(holds(constraint, found.samples.to_numpy()).all() for constraint in given)
    assert found.result.coordinate[found.result.order].is_monotonic_increasing


def test_suggested_questions_teach_more_than_random_ones():
    gains = []
    for seed in range(4):
        table, time = assemblages(seed, n=50, finds=10, scatter=1.2, width=0.5)
        random = true_pairs(np.random.default_rng(seed), np.argsort(time).tolist(), 17)
        known = random[:2]
        for _ in range(3):
            batch = seriation.stability(table, known).suggest(5)
            assert len({item for pair in batch for item in pair}) >= 7
            known += [tuple(sorted(pair, key=time.item)) for pair in batch]
        gains.append([kendalltau(seriate(table, given).position, time).statistic for given in (known, random)])
    suggested, at_random = np.mean(gains, axis=0)
    assert suggested > at_random > 0
