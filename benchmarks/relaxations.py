"""The formulations compared, what each stage of the pipeline adds, and how tight the bounds are."""

import time
from functools import partial
from itertools import combinations, product

import cvxpy as cp
import numpy as np

import seriation
from benchmarks.measure import measure, peak_megabytes
from constraints import Before, First, Last
from constraints.rules import Rules
from ranking.metrics import kendall_tau
from seriation import InputError, synthetic
from seriation.bounds.pairs.ascent import ascend_with_cuts
from seriation.core.run import Run
from seriation.methods.auto import run_every_stage
from seriation.methods.search import Search
from seriation.methods.spectral import sort_fiedler_vector
from seriation.model.losses.base import Squared
from seriation.results.ordering import presentation_of
from seriation.rounding import two_sum_rounder


class Ball(seriation.Formulation):
    """The guide's formulation."""

    def constraints(self, x):
        return [cp.sum(x) == 0, cp.norm(x) <= cp.norm(self.vertex)]


def triangles(x):
    """The guide's cuts."""
    stars = [[(a, b) for b in x.labels if b != a] for a in x.labels]
    p, q, r = map(list, zip(*(three for star in stars for three in combinations(star, 3)), strict=True))
    pq, qr, pr = x.product(p, q), x.product(q, r), x.product(p, r)
    return [s * pq + t * qr + s * t * pr >= -1 for s, t in product((1, -1), repeat=2)]


IDEAS = {
    **{f"`{name}`": {"formulation": name} for name in ("cuts", "network", "birkhoff", "pairs")},
    "Own: a ball": {"formulation": Ball},
    "Own: `pairs` with triangles": {"formulation": "pairs", "extra": triangles},
}
"""Add the options of `relax` for an idea of your own here, and `comparison` takes it in."""


def _small_problems():
    tests, graves = (seriation.datasets.load(name) for name in ("psych24", "munsingen"))
    tests, graves = tests.iloc[:10, :10], graves.iloc[22:32]
    band, truth = synthetic.band(10, 3, noise=0.5, outliers=4)
    yield "Psych24, tests 1 to 10", tests, []
    yield "Münsingen, graves 23 to 32; 10 true pairs", graves, synthetic.true_pairs(graves.index, 10)
    yield "Noisy band of 10; ends pinned", band, [First(truth[0]), Last(truth[-1])]
    yield "Random similarity of 10", _random_similarity(10, 0), []


def comparison():
    """Value, own bound and best of 20 roundings as shares of the proven optimum, and time as a multiple of `cuts`'"""
    for name, data, known in _small_problems():
        optimum, peer = seriation.seriate(data, known, method="exact").two_sum, None
        for idea, options in IDEAS.items():
            found = measure(partial(_figures, **options), (data, known))
            peer = peer or found
            shares = (f"{figure / optimum:.4f}" for figure in found.value)
            yield {
                "Problem": name * (found is peer),
                "Relaxation": idea,
                **dict(zip(("Value", "Bound", "Rounded"), shares, strict=True)),
                "Time": f"{found.seconds / peer.seconds:,.1f}",
            }


def _figures(data, known, **options):
    relaxation = seriation.relax(data, known, **options)
    return relaxation.value, relaxation.own_bound, relaxation.round(samples=20).two_sum


def formulations():
    """Seconds, variables and value for a noisy band under n true pairs"""
    seriation.relax(np.eye(5, k=1))
    for n in (30, 100, 300, 1000):
        band, truth = synthetic.band(n, 10, noise=0.3, outliers=n // 10)
        row, reference = {"n": f"{n:,}"}, None
        for name in ("cuts", "network", "birkhoff"):
            began = time.perf_counter()
            try:
                relaxation = seriation.relax(band, synthetic.true_pairs(truth, n), formulation=name, time_limit=120)
            except InputError:
                row[name] = "refused"
                continue
            reference = reference or relaxation.value
            size = relaxation.problem.size_metrics.num_scalar_variables
            row[name] = f"{time.perf_counter() - began:.2f} s, {size:,} variables, {relaxation.value / reference:.4f}"
        yield row


def stages():
    """2-SUM and |τ| of each stage's own best order, as true pairs are added"""
    shuffle = np.random.default_rng(0).permutation(59)
    graves = seriation.datasets.load("munsingen").to_numpy()[shuffle]
    chain, chain_order = synthetic.markov_chain(300, 200, correlation=0.98)
    for name, data, truth, counts in [
        ("Münsingen", graves, np.argsort(shuffle).tolist(), (0, 15, 150, 813)),
        ("Markov chain, n = 300", np.abs(chain), chain_order, (0, 30, 300, 3000)),
    ]:
        problem = presentation_of(seriation.seriate(data, method="spectral")).problem
        for count in counts:
            rules = Rules.compile([Before(*pair) for pair in synthetic.true_pairs(truth, count)], problem.labels)
            search = Search(
                Squared(problem.similarity), two_sum_rounder(problem.similarity, rules, problem.labels, Run())
            )
            run_every_stage(search)
            row = {"Input": name, "Pairs": count} | dict.fromkeys(
                ["spectral", "relaxation", "continuation", "refinement"], ""
            )
            for stage in search.stages:
                best = min(search.found, key=lambda found, stage=stage: abs(found.cost - stage.objective))
                tau = abs(kendall_tau(np.argsort(best.positions), truth))
                row[stage.name] = f"{problem.two_sum(best.positions):,.0f}; {tau:.2f}"
            yield row


def _inputs():
    graves = seriation.datasets.load("munsingen")
    shuffled = graves.sample(frac=1, random_state=0)
    yield "Psych24", seriation.datasets.load("psych24").sample(frac=1, random_state=0), []
    for count in (0, 15, 150):
        yield f"Münsingen, {count} true pairs", shuffled, synthetic.true_pairs(list(graves.index), count)


def bounds():
    """The gaps of the bounds, and the best of 200 roundings of the pair vectors as a share of the best 2-SUM"""
    seriation.certify(synthetic.band(15, 3, noise=0.5).data)
    for name, data, known in _inputs():
        result, began = seriation.seriate(data, known, loss="squared"), time.perf_counter()
        bound = seriation.certify(data, known, time_limit=20)
        yield {
            "Input": name,
            "Best 2-SUM": f"{result.two_sum:,.0f}",
            "`lower_bound`": f"{result.gap:.0%}",
            "`certify`": f"{1 - bound / result.two_sum:.2%} in {time.perf_counter() - began:.0f} s",
            "Rounded": f"{_rounded_vectors(result) / result.two_sum:.4f}",
        }


def _rounded_vectors(result):
    problem = presentation_of(result).problem
    with Run(time_limit=10) as run:
        rules = Rules.compile(result.constraints, problem.labels)
        search = Search(Squared(problem.similarity), two_sum_rounder(problem.similarity, rules, problem.labels, run))
        sort_fiedler_vector(search)
        iterate = ascend_with_cuts(search.pair_iterate(search.least_distances), run)[1]
    draw, rng = iterate.program.rounding(iterate.vectors), run.rng()
    return min(problem.two_sum(search.rounder.round(draw(rng)).positions) for _ in range(200))


def _random_similarity(n, seed):
    upper = np.triu(np.random.default_rng(seed).random((n, n)), 1)
    return upper + upper.T


def rounding():
    """How often rounding the pair vectors beats, equals or trails loss="squared", on 20 random problems of 30 items"""
    results = (seriation.seriate(_random_similarity(30, seed), loss="squared") for seed in range(20))
    signs = [np.sign(round(_rounded_vectors(result) / result.two_sum - 1, 9)) for result in results]
    yield {"Beats": signs.count(-1), "Equals": signs.count(0), "Trails": signs.count(1)}


def exact():
    """Processor seconds for `exact` to prove the optimum"""
    graves = seriation.datasets.load("munsingen")
    seriation.seriate(_random_similarity(15, 0), method="exact")
    for name, data, known in [
        ("Münsingen, graves 23 to 42", graves.iloc[22:42], []),
        ("Psych24", seriation.datasets.load("psych24"), []),
        *((f"Random, n = {n}", _random_similarity(n, 0), []) for n in (20, 30, 34)),
        ("Noisy band, n = 55", synthetic.band(55, 5, noise=0.5, outliers=18).data, []),
        ("Noisy 0/1 table, n = 60", synthetic.consecutive_ones(60, 60, flips=0.04).data, []),
        ("Münsingen, graves 1 to 45", graves.iloc[:45], []),
        ("Münsingen", graves, []),
        ("Münsingen, 813 true pairs", graves, synthetic.true_pairs(list(graves.index), 813)),
        ("Münsingen, 150 true pairs", graves, synthetic.true_pairs(list(graves.index), 150)),
    ]:
        began = time.process_time()
        result = seriation.seriate(data, known, method="exact", time_limit=300)
        yield {
            "Input": name,
            "2-SUM": f"{result.two_sum:,.0f}",
            "Seconds": f"{time.process_time() - began:.1f}",
            "Gap": f"{result.gap:.2%}",
            "Peak so far": f"{peak_megabytes():,.0f} MB",
        }


def largest_bound():
    """`certify` on 150 items, with no time limit"""
    table = synthetic.consecutive_ones(150, 100).data
    data = table.where(np.random.default_rng(0).random(table.shape) > 0.02, 1 - table)
    found = measure(seriation.certify, (data,), (data[:20],), patience=900)
    yield {"Gap": f"{1 - found.value / seriation.seriate(data, loss='squared').two_sum:.2%}", "Cost": found}


TABLES = [comparison, formulations, stages, bounds, rounding, exact, largest_bound]
