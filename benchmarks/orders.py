"""How good the orders are, and how long they take, on problems of ordinary size."""

import time

import numpy as np
from scipy import sparse

import seriation
from benchmarks import peers
from benchmarks.measure import data_file, measure, ratio
from constraints import At, Chain, Gap, Together, Within, check
from ranking.metrics import kendall_tau
from seriation import synthetic
from seriation.results.ordering import presentation_of

# The lowest values that separate prototypes reached. They are neither published nor proven optimal.
BEST_KNOWN = {
    "psych24": 6_051.094,
    "munsingen": 26_942,
    "zuni.csv": 161_463_948,
    "graphs/can_715.mtx": 3_838_333,
    "hic_yeast_chr4_2kb.csv": 4.045e9,
    "graphs/can_1054.mtx": 6_358_668,
    "graphs/dwt_2680.mtx": 9_175_311,
    "graphs/bcspwr10.mtx": 14_258_259,
}


def shuffled_similarity(name):
    data = data_file(f"seriation/{name}") if "." in name else seriation.datasets.load(name)
    problem = presentation_of(seriation.seriate(data, method="spectral")).problem
    shuffle = np.random.default_rng(0).permutation(problem.n)
    return problem.given[shuffle][:, shuffle], [problem.labels[i] for i in shuffle]


def beside_r(name, similarity, best=None):
    n = similarity.shape[0]
    dense = similarity.toarray() if sparse.issparse(similarity) else similarity
    ours = measure(peers.ours, (dense if n <= 1000 else similarity,))
    theirs = peers.r_qap_2sum(dense) if n <= 1100 else None
    value = seriation.two_sum(similarity, ours.value)
    return {
        "Input": name,
        "n": f"{n:,}",
        "Our 2-SUM": f"{value:,.0f}",
        "÷ best known": f"{value / best:.4f}" if best else "",
        "÷ R's": f"{value / seriation.two_sum(similarity, theirs.value):.7f}" if theirs else "",
        "Ours": ours,
        "R": f"{theirs.seconds:.3f} s" if theirs else "not run",
        "Speed-up": ratio(theirs, ours) if theirs else "",
    }


def generated():
    """`auto` beside R's QAP_2SUM on dense generated problems"""
    for n in (400, 700, 1000):
        chain = np.abs(synthetic.markov_chain(n, 200, correlation=1 - 5 / n, seed=n).data)
        yield beside_r("Markov chain", chain)
        table = synthetic.consecutive_ones(n, 150, flips=0.03, seed=n).data.to_numpy(float)
        yield beside_r("Noisy 0/1 table", table @ table.T)


def published():
    """`auto` beside R's QAP_2SUM and the best known values"""
    for name, best in BEST_KNOWN.items():
        yield beside_r(name.rpartition("/")[2].partition(".")[0], shuffled_similarity(name)[0], best)


def mixed_constraints(order, count, rng):
    for kind in rng.integers(6, size=count):
        i, j, k, m = np.sort(rng.choice(len(order), 4, replace=False)).tolist()
        yield [
            (order[i], order[m]),
            Chain(order[i], {order[j], order[k]}, order[m]),
            Gap(order[j], order[k], k - j - 2, k - j + 2),
            At(order[j], j + 1),
            Within(order[k], max(1, k - 10), k + 10),
            Together(*order[j : j + 3]),
        ][kind]


def folded_band():
    """The first band that its long links fold so far that the spectral order has τ near 0.5."""
    bands = (synthetic.band(400, 8, outliers=25, seed=seed) for seed in range(100))
    return next(b for b in bands if abs(abs(kendall_tau(peers.ours(b.data, (), "spectral"), b.order)) - 0.5) < 0.05)


def constrained():
    """`auto` under constraints drawn from the true order"""
    graves = seriation.datasets.load("munsingen")
    shuffle = np.random.default_rng(0).permutation(59)
    cases = [("Münsingen", graves.to_numpy()[shuffle], np.argsort(shuffle).tolist(), m) for m in (15, 150, 813)]
    cases += [
        ("Folded band, n = 400", *folded_band(), 400),
        ("Dense Markov chain, n = 1,000", *synthetic.markov_chain(1000, 500, correlation=0.995), 1000),
        ("Band, n = 500, all kinds", *synthetic.band(500, 10, noise=0.3, outliers=50), -200),
    ]
    for name, data, truth, count in cases:
        known = (
            synthetic.true_pairs(truth, count)
            if count > 0
            else list(mixed_constraints(truth, -count, np.random.default_rng(0)))
        )
        found = measure(peers.ours, (data, known))
        spectral = abs(kendall_tau(peers.ours(data, (), "spectral"), truth))
        yield {
            "Input": name,
            "Constraints": len(known),
            "τ, spectral alone": f"{spectral:.2f}",
            "τ": f"{kendall_tau(found.value, truth):.2f}",
            "Ours": found,
        }


def checking():
    """`constraints.check`"""
    order = np.random.default_rng(0).permutation(50_000).tolist()
    for name, known in (("100,000 pairs", synthetic.true_pairs(order, 100_000)), ("One chain", [Chain(*order)])):
        began = time.perf_counter()
        check(known, range(50_000))
        yield {"Over 50,000 items": name, "Time": f"{time.perf_counter() - began:.2f} s"}


def robust():
    """Kendall τ against the truth under each loss"""

    def cases():
        for outliers in (500, 1500):
            yield (
                f"Band of 300, half-width 15, {outliers:,} outliers",
                *synthetic.band(300, 15, outliers=outliers, seed=11),
            )
        yield "Noisy 0/1 table, n = 300", *synthetic.consecutive_ones(300, 200, span=0.1, flips=0.03, seed=11)
        yield "Markov chain, n = 300", *synthetic.markov_chain(300, 200, correlation=0.97, seed=11)
        contacts, bins = shuffled_similarity("hic_yeast_chr4_2kb.csv")
        yield "Yeast Hi-C, chromosome 4", contacts, np.argsort(list(map(int, bins)))

    for name, data, truth in cases():
        yield {"Input": name} | {
            loss: f"{abs(kendall_tau(peers.ours(data, (), 'auto', loss), truth)):.3f}" for loss in ("squared", "robust")
        }


TABLES = [generated, published, constrained, checking, robust]
