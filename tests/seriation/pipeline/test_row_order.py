"""A result does not depend on the order of the rows, and those that were stored when it did still open."""

import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from seriation import InputError, load, seriate

STORED = Path(__file__).parents[2] / "stored"


def table(kind, height, width, seed=0):
    rng = np.random.default_rng(seed)
    curves = np.exp(-(((rng.random(height)[:, None] - rng.random(width)) / 0.2) ** 2))
    values = {
        "counts": rng.poisson(10 * curves),
        "presences": 1 * (rng.random(curves.shape) < 0.7 * curves),
        "measurements": curves + rng.normal(0, 0.25, curves.shape),
    }[kind]
    frame = pd.DataFrame(values, [f"g{k}" for k in range(height)], [f"c{k}" for k in range(width)])
    return frame[frame.any(axis=1)].drop_duplicates()


def with_gaps(frame, seed=0):
    return frame.mask(np.random.default_rng(seed).random(frame.shape) < 0.05)


CASES = {
    "landmarks": lambda seed=0: (table("measurements", 3001, 12, seed), {"method": "spectral"}),
    "estimates": lambda seed=0: (
        with_gaps(table("presences", 60, 12, seed), seed),
        {"method": "spectral", "missing": "estimate"},
    ),
}


def stored(result, saved):
    return saved(json.dumps(result.to_dict()), "result.json")


@pytest.mark.parametrize(("case", "seed"), [("landmarks", 0), *(("estimates", seed) for seed in range(6))])
def test_a_result_opens_with_its_rows_in_any_order(case, seed, saved):
    frame, options = CASES[case](seed)
    result, shuffled = seriate(frame, **options), frame.sample(frac=1, random_state=seed)
    assert load(stored(result, saved), shuffled).order == result.order
    assert seriate(shuffled, **options).two_sum == pytest.approx(result.two_sum, rel=1e-6)


@pytest.mark.parametrize("case", CASES)
def test_what_the_last_release_stored_opens_with_its_data_and_no_others(case, saved):
    path = saved(gzip.decompress((STORED / f"{case}_5bcf2b3.json.gz").read_bytes()), "result.json")
    frame, _ = CASES[case]()
    assert load(path, frame).order == load(path).order and set(load(path).order) == set(frame.index)
    with pytest.raises(InputError, match="2-SUM"):
        load(path, frame.set_axis(np.random.default_rng(0).permutation(frame.index)))


@pytest.mark.parametrize(
    "options", [{"tree": "average"}, {"tree": "single", "loss": "path"}, {"loss": "path"}], ids=str
)
@pytest.mark.parametrize("kind", ["counts", "presences"])
def test_trees_and_paths_break_ties_by_content(kind, options):
    for seed in range(10, 14):
        frame = table(kind, 30, 20, seed)
        shuffled = frame.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
        one, other = (seriate(data, **options).order for data in (frame, shuffled))
        assert one in (other, other[::-1]), seed


def test_float32_labels_open_again(saved):
    labels = pd.Index([np.float32(0.1), "p", "q", "r"], dtype=object)
    result = seriate(pd.DataFrame([[3, 0, 1], [1, 2, 0], [0, 3, 1], [0, 1, 4]], labels), [("q", labels[0])])
    assert load(stored(result, saved)).order == result.order


def test_the_robust_loss_refuses_a_table_too_tall_before_it_begins():
    with pytest.raises(InputError, match="robust loss on a tall table"):
        seriate(np.random.default_rng(0).random((12_001, 9)) < 0.4, loss="robust")
