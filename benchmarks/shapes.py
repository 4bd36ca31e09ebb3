"""Rings against their true order, and paths and trees beside R and SciPy."""

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform
from scipy.stats import rankdata

import seriation
from benchmarks import peers
from benchmarks.measure import measure
from benchmarks.real import real_sets, with_mean


def agreement(result, truth):
    found, true = (2 * np.pi * rankdata(values) / len(truth) for values in (result.position, truth))
    return max(abs(np.exp(1j * (found - way * true)).mean()) for way in (1, -1))


def rings():
    """|mean exp(i(a ∓ b))| for the found and true ranks as angles, and whether the line warns of a ring"""
    rows = {}
    for name, (data, truth) in real_sets("ring", "measurements", "similarity", "counts").items():
        line = seriation.seriate(data)
        rows[name] = {
            "Ring": agreement(seriation.seriate(data, shape="ring"), truth),
            "Line": agreement(line, truth),
            "Warns": any('shape="ring"' in note for note in line.notes),
        }
    yield from with_mean({name: {k: float(v) for k, v in row.items()} for name, row in rows.items()})


def _ours(distance, tree=None):
    return seriation.seriate(distance, kind="distance", loss="path", tree=tree).indices


def _length(distance, order):
    return distance[order[:-1], order[1:]].sum()


def paths():
    """Path length between random points, as a share of that of R's TSP"""
    for n, width in ((400, 2), (2_000, 2), (400, 10), (2_000, 10)):
        distance = squareform(pdist(np.random.default_rng(n).random((n, width))))
        ours, theirs = measure(_ours, (distance,), (distance[:50, :50],)), peers.r_seriate(distance, "TSP")
        share = f"{_length(distance, ours.value) / _length(distance, theirs.value):.3f}" if theirs else "no R"
        yield {"Points": f"{n:,} in {width} dimensions", "Length": share, "Ours": ours, "R": theirs}


def _scipys(distance, tree):
    return hierarchy.leaves_list(hierarchy.optimal_leaf_ordering(tree, squareform(distance)))


def leaves():
    """The optimal leaf order of 2,000 random points, with its length as a share of SciPy's"""
    points = np.random.default_rng(0).random((2_000, 5))
    for method in ("average", "ward", "single"):
        whole, small = ((squareform(pdist(p)), hierarchy.linkage(p, method)) for p in (points, points[:50]))
        ours, theirs = (measure(call, whole, small) for call in (_ours, _scipys))
        share = _length(whole[0], ours.value) / _length(whole[0], theirs.value)
        yield {"Linkage": method, "Length": f"{share:.3f}", "Ours": ours, "SciPy": theirs}


TABLES = [rings, paths, leaves]
