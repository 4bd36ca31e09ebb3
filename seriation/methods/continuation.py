"""The continuation stage: which orders it starts from."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from seriation.convex.continuation import STEPS
from seriation.methods.search import Search
from seriation.model.similarity import Stored
from seriation.rounding import Candidate, best_of
from seriation.spectral.eigenvectors import lowest_modes

RELAXED_ITEMS = 1_200
"""Up to this many items, `auto` can afford the relaxation and several starts under constraints."""
_MANY_STARTS_ITEMS = 20_000
_GLIDING_ITEMS = 8_000
_THIN = 2e-5


def continued(search: Search, relaxed: list[Candidate]) -> list[Candidate]:
    if search.run.is_out_of_time():
        return []
    found = [] if only_glides(search) else [each for each in _by_solving(search, relaxed) if each is not None]
    if _can_glide(search) and not search.run.is_out_of_time():
        found.append(_glided(search, best_of([search.best, *found]).positions))
    return found


def _by_solving(search: Search, relaxed: list[Candidate]) -> Iterable[Candidate | None]:
    is_connected = not search.similarity.components.any()
    if not is_connected:
        for attempt in range(3):
            parts = search.similarity.components, search.fiedler.positions
            yield search.rounder.round(_arranged_components(*parts, search.rounder.rules, search.run.rng(7, attempt)))
    continuation = search.continuation
    is_large = search.n > _MANY_STARTS_ITEMS
    starts = [candidate.positions for candidate in relaxed] + [search.found[0].positions]
    if not search.rounder.rules.is_symmetric.all():
        starts.append(search.rounder.round(-starts[-1], thorough=False).positions)
    for positions in starts:
        yield continuation.improve(positions, STEPS)
    mixtures = 0 if is_large else 5 if not len(search.rounder.rules) else 2 if search.n <= RELAXED_ITEMS else 0
    if is_connected and not search.run.is_out_of_time():
        for wish in _other_wishes(search, mixtures):
            start = search.rounder.round_either_way(positions_of(order_of(wish)))
            yield start
            # Annealing reaches as far on a short order, and is quicker at it.
            if not is_large and search.n > (200 if len(search.rounder.rules) else 100):
                yield continuation.improve(start.positions, STEPS)


def _can_glide(search: Search) -> bool:
    similarity = search.similarity
    is_large = isinstance(similarity, Stored) and similarity.is_sparse and search.n > _GLIDING_ITEMS
    return is_large and not similarity.components.any()


def only_glides(search: Search) -> bool:
    """Many precedences fix the outline of a large order, and gliding then does the rest.

    It passes a change along the links step by step, though, which is slow on a long thin graph.
    """
    if search.n <= _MANY_STARTS_ITEMS or not _can_glide(search):
        return False
    rules = search.rounder.rules
    is_outlined = (rules.is_hard & rules.is_precedence).sum() >= search.n / 200
    return bool(is_outlined and search.fiedler.value > _THIN * search.similarity.degree.mean())


def _glided(search: Search, start: Ints) -> Candidate:
    from seriation.refine.gliding import glided

    similarity, arcs, n = search.similarity, search.continuation.arcs, search.n
    assert isinstance(similarity, Stored)
    votes = np.bincount(arcs.head, arcs.is_forward, n)[:n] - np.bincount(arcs.tail, arcs.is_forward, n)[:n]
    # Spread along the similarity, the precedences alone give an outline that no false link has folded.
    starts = [start, positions_of(order_of(search.laplacian.solve(votes)))] if votes.any() else [start]
    return glided(similarity, search.rounder, arcs, search.continuation.slopes / 2, starts)


def _other_wishes(search: Search, mixtures: int) -> Iterable[Floats]:
    """The normalised Fiedler vector, which does not localise on weak items, and blends with its fellows."""
    count = 4 if mixtures and isinstance(search.similarity, Stored) else 1
    values, vectors = lowest_modes(search.laplacian, count, mass=search.similarity.degree, guess=search.fiedler.vector)
    vectors = vectors * np.where(np.arange(search.n) @ (vectors - vectors.mean(axis=0)) < 0, -1, 1)
    yield vectors[:, 0]
    rng = search.run.rng(3)
    for _ in range(mixtures if len(values) > 1 else 0):
        yield vectors @ (rng.normal(size=len(values)) / np.maximum(values, 1e-12 * values.max()))


def _arranged_components(component: Ints, positions: Ints, rules: Rules, rng: np.random.Generator) -> Ints:
    """Move and turn whole components, each as `positions` has it, until the rules are missed by least.

    Annealing cannot carry a component across the order, and would tear one apart to meet a pin or a gap.
    """
    sizes, named = np.bincount(component), np.unique(component[rules.members[rules.members < rules.n]])
    inner = positions_of(np.lexsort((positions, component))) - (np.cumsum(sizes) - sizes)[component]

    def laid_out(place: np.ndarray, is_turned: np.ndarray) -> Ints:
        sequence = order_of(place)
        offset = (np.cumsum(sizes[sequence]) - sizes[sequence])[order_of(sequence)]
        return offset[component] + np.where(is_turned[component], sizes[component] + 1 - inner, inner)

    best = rng.random(len(sizes)), np.zeros(len(sizes), dtype=bool)
    least = np.inf
    for _ in range(min(3_000, 10_000_000 // (rules.n + len(rules.members)))):
        place, is_turned = best[0].copy(), best[1].copy()
        moved = rng.choice(named) if len(named) and rng.random() < 0.7 else rng.integers(len(sizes))
        is_turned[moved] ^= rng.random() < 0.5
        place[moved] = rng.random() if rng.random() < 0.8 else place[moved]
        missed = -np.minimum(rules.slack(laid_out(place, is_turned)), 0).sum()
        if missed <= least:
            best, least = (place, is_turned), missed
        if not least:
            break
    return laid_out(*best)
