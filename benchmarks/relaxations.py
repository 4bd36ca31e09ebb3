"""The formulations' cost, what each stage of the pipeline adds, and how tight the bounds are."""

import time

import numpy as np

import seriation
from constraints import Before
from constraints.rules import Rules
from ranking.metrics import kendall_tau
from seriation import InputError, synthetic
from seriation.core.run import Run
from seriation.methods.auto import run_every_stage
from seriation.methods.search import Search
from seriation.model.losses.base import Squared
from seriation.pipeline.ordering import two_sum_rounder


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
        problem = seriation.seriate(data, method="spectral")._problem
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


def bounds():
    """Lower bounds beside the best order found"""
    for name in ("psych24", "munsingen"):
        data = seriation.datasets.load(name).sample(frac=1, random_state=0)
        result, began = seriation.seriate(data), time.perf_counter()
        bound = seriation.certify(data, time_limit=30)
        yield {
            "Input": name,
            "`lower_bound`": f"{result.lower_bound:,.0f}",
            "`certify`": f"{bound:,.0f} in {time.perf_counter() - began:.1f} s",
            "2-SUM": f"{result.two_sum:,.0f}",
        }


TABLES = [formulations, stages, bounds]
