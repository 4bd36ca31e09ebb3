"""The estimate behind `auto`: two models of how upsets happen, weighted by how well each predicts.

In the logistic model (Bradley-Terry), upsets grow rare as the gap in strength grows. In the flat model, any
comparison is wrong with one fixed probability, which is the setting where SerialRank and removing upsets do
best. Each model gives every item an expected place. They are averaged with the weight that best predicts each
comparison when it is left out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import expit, logit

from constraints.rules import Floats, Ints, Rules, order_of
from ranking.model.pairs import Pairs, positions_by
from ranking.refine.insertion import Inserter
from ranking.strengths.classical import Logistic, fit_logistic
from seriation.core.run import Run
from seriation.rounding import Rounder

_SWEEPS = (12, 200)
_SWEPT_ENTRIES, _SHARED_ENTRIES = 5_000_000, 60_000
_JUDGED_PAIRS = 50_000
_CERTAIN = 1e3
_FULL_INSERTION_ITEMS = 1_500


class Consensus(NamedTuple):
    """Each item's expected place in (0, 1), its logistic strength, and the flat model's share of the weight."""

    place: Floats
    strength: Floats
    flat_share: float


def consensus(pairs: Pairs, rounder: Rounder, serial: Floats) -> Consensus:
    """The consensus within one connected group, given SerialRank's places as a second start.

    The flat model also learns from the hard precedences.
    """
    run, n = rounder.run, pairs.n
    logistic = logistic_with_fitted_prior(pairs, run)
    positions = positions_by(logistic.strength)
    smooth = (positions - 0.5) / n
    decisive = pairs.decisive
    if n < 3 or not decisive or run.is_out_of_time():
        return Consensus(smooth, logistic.strength, 0.0)

    wishes = [smooth, serial]
    if n <= _FULL_INSERTION_ITEMS:
        start = Inserter(pairs, np.zeros(n), rounder).search(wishes, kicks=0).positions
    else:
        start = min((rounder.round(wish) for wish in wishes), key=lambda found: found.cost).positions
    # An order fitted to the upsets has too few of them, and the logistic order too many.
    error = ((pairs.upsets(start) + pairs.upsets(positions)) / 2 + 0.5) / (decisive + 1)
    error = min(error, 0.49)
    judged = np.unique(np.linspace(0, len(pairs.a) - 1, min(len(pairs.a), _JUDGED_PAIRS)).astype(np.int64))
    flat, ahead = _sample_flat_model(pairs, rounder.rules.hard, start, -logit(error), judged, run)
    share = _flat_share(pairs, judged, logistic, ahead, error)
    return Consensus(share * flat + (1 - share) * smooth, logistic.strength, share)


def logistic_with_fitted_prior(pairs: Pairs, run: Run) -> Logistic:
    """The prior's width is the one that makes the data likeliest (MacKay's fixed point)."""
    prior, fit = 1.0, None
    start = 2 * pairs.totals(pairs.net, -pairs.net) / (pairs.totals(pairs.meetings, pairs.meetings) + 4)
    for _ in range(8):
        fit = fit_logistic(
            pairs,
            prior,
            run,
            start - start.mean() if fit is None else fit.strength,
            tolerance=1e-3 if pairs.n <= 300 else 0.05,
        )
        previous, well_determined = prior, float((1 - prior / fit.precision).sum())
        prior = max(0.05, (well_determined + 1) / (float(fit.strength @ fit.strength) + 1))
        if abs(prior - previous) < 0.02 * np.median(fit.precision):
            break
    assert fit is not None
    return fit


def _sample_flat_model(
    pairs: Pairs, rules: Rules, start: Ints, log_odds: float, judged: Ints, run: Run
) -> tuple[Floats, Floats]:
    """Each item's posterior mean place, and for each judged pair the probability that a is ahead of b."""
    from ranking.refine.kernels import resample_places

    n = pairs.n
    net = log_odds * pairs.both_ways(pairs.net, -pairs.net)
    if len(simple := np.flatnonzero(rules.is_precedence & (np.diff(rules.start[::2]) == 2))):
        ends = rules.members[rules.start[2 * simple]], rules.members[rules.start[2 * simple] + 1]
        known = sparse.csr_array((np.full(len(simple), _CERTAIN + abs(net).sum(axis=1).max()), ends), shape=(n, n))
        net = sparse.csr_array(net + known - known.T)
    # Transposing the rows, taken in order of place, sorts each by place. The matrix is antisymmetric.
    order = order_of(start)
    net = sparse.csc_array(net[order])
    rows = net.indptr.astype(np.uint32), order[net.indices].astype(np.uint32), -net.data
    place, mean = (start - 0.5) / n, np.zeros(n)
    # Each half of a large field sees the other as the last sweep left it, so that two cores can share the work.
    halves = np.array_split(order, 2 if net.nnz > _SHARED_ENTRIES else 1)

    def swept(job: tuple[Ints, Floats]) -> Floats:
        resample_places(*rows, job[0], own := place.copy(), mean, job[1], np.zeros(n + 1), np.zeros(n + 1))
        return own[job[0]]

    sweeps = int(np.clip(_SWEPT_ENTRIES // (net.nnz + 1), *_SWEEPS))
    a, b, rng = pairs.a[judged], pairs.b[judged], run.rng(4)
    total, ahead, samples = np.zeros(n), np.zeros(len(judged)), 0
    for sweep in range(sweeps):
        if samples and run.is_out_of_time():
            break
        run.step("sampling rankings")
        uniform, each = rng.random((n, 2)), run.map if len(halves) > 1 else map
        place[order] = np.concatenate(list(each(swept, [(half, uniform) for half in halves])))
        if sweep >= sweeps // 5 or run.seconds_left <= 0:
            total, ahead, samples = total + mean, ahead + (place[a] < place[b]), samples + 1
    return total / samples, ahead / samples


def _flat_share(pairs: Pairs, judged: Ints, logistic: Logistic, ahead: Floats, error: float) -> float:
    """The weight on the flat model that best predicts each decisive comparison from all the others."""
    a, b = pairs.a[judged], pairs.b[judged]
    wins = np.concatenate([pairs.a_wins[judged], pairs.b_wins[judged]])
    # Dividing one comparison's likelihood out of the posterior leaves it out.
    winner_ahead = np.concatenate([ahead, 1 - ahead])
    flat = 1 / (winner_ahead / (1 - error) + (1 - winner_ahead) / error)
    lead = logistic.strength[a] - logistic.strength[b]
    lead, variance = (np.concatenate([lead, -lead]), np.tile(1 / logistic.precision[a] + 1 / logistic.precision[b], 2))
    chance = expit(lead)
    variance = variance / np.maximum(1 - variance * chance * (1 - chance), 0.1)
    smooth = expit((lead - variance * (1 - chance)) / np.sqrt(1 + np.pi * variance / 8))
    wins, flat, smooth = wins[wins > 0], flat[wins > 0], smooth[wins > 0]
    shares = np.linspace(0, 1, 21)
    return float(shares[np.argmax([wins @ np.log(s * flat + (1 - s) * smooth + 1e-12) for s in shares])])
