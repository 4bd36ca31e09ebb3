"""Which model goes round a ring best, and whether a ring fits better than a line does."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from constraints.rules import Ints, Rules, order_of, positions_of
from seriation.choice.candidates import SCALED, UNSCALED, WALKED_ITEMS, sharpened
from seriation.choice.judge import ring_errors, shortfalls
from seriation.core.run import Run
from seriation.model.losses.path import Path
from seriation.model.measures.neighbours import REACH, Neighbours
from seriation.model.points import balanced_rows
from seriation.model.problem import Problem
from seriation.model.profiles import centred_columns, holds_amounts, root_profiles
from seriation.model.similarity import Similarity, as_similarity
from seriation.rounding import Rounder
from seriation.spectral.angles import spectral_ring

_DENSE_CELLS = 20_000_000
_CHECKED_ITEMS = (12, 300, 5_000)
"""A line is checked from so many items, on a sample of so many, or up to so many if its similarity is sparse."""


class RingModel(NamedTuple):
    """An order, and the ``local`` similarity or else the ``tour`` whose loss it keeps low."""

    name: str
    positions: Ints
    local: Similarity
    tour: Path | None = None


class _View(NamedTuple):
    how: str
    rows: Any
    near: Neighbours


def _views(problem: Problem, uses_table: bool, items: Ints) -> Iterator[_View]:
    """The ways to see the items as points. Orders must predict the first."""
    if not uses_table:
        part = problem.similarity if len(items) == problem.n else problem.similarity.subset(items)
        balanced, rows = balanced_rows(part)
        yield _View(f"in {problem.basis}", rows, Neighbours.by_similarity(balanced))
        return
    table = sparse.csr_array(problem.data.values)[items]
    if are_amounts := holds_amounts(table):
        rows = root_profiles(table)
        yield _View("by damped shares", rows, Neighbours.by_cosine(rows))
    if not are_amounts or np.prod(table.shape) <= _DENSE_CELLS:
        for how, scaled in ((SCALED, True), (UNSCALED, False)):
            points = centred_columns(table, scaled=scaled)
            yield _View(how, points, Neighbours.by_distance(points))


def _models(problem: Problem, views: list[_View], run: Run) -> Iterator[RingModel]:
    for view in views:
        narrow = view.near.similarity(REACH / 4)
        for local in map(as_similarity, (view.near.similarity(), narrow, sharpened(narrow))):
            yield RingModel(f"near neighbours {view.how}", spectral_ring(local, run), local)
    if problem.n <= WALKED_ITEMS and not problem.similarity.components.any():
        from scipy.spatial.distance import pdist, squareform

        from seriation.refine.walking import greedy_walk, shortened

        rows = views[0].rows
        tour = Path(problem.similarity, squareform(pdist(rows.toarray() if sparse.issparse(rows) else rows)), True)
        rounder = Rounder.checked(Rules.none(problem.n), range(problem.n), tour, 1.0, run)
        found = shortened(tour.distance, rounder, [rounder.price(greedy_walk(tour.distance))], True)
        yield RingModel(f"the shortest tour {views[0].how}", found.positions, local, tour)


def best_ring(problem: Problem, uses_table: bool, run: Run) -> RingModel:
    """The model whose order predicts the data best."""
    views, models, errors = list(_views(problem, uses_table, np.arange(problem.n))), [], []
    with run.quietly(), run.hastily():
        for model in _models(problem, views, run):
            models.append(model)
            errors.append(ring_errors(views[0].rows, model.positions))
            if run.seconds_left <= 0:
                break
    shortfall = shortfalls(np.array(errors))
    # A tour is fitted to the very neighbours that judge it, so it must win clearly.
    spectral = [k for k, model in enumerate(models) if model.tour is None]
    best = min(spectral, key=lambda k: errors[k].mean().round(12))
    return models[-1] if shortfall[best] > 3 and errors[-1].mean() < 0.8 * errors[best].mean() else models[best]


def note_ring(problem: Problem, uses_table: bool, positions: Ints, run: Run) -> None:
    """Warn if a ring with no gap in it predicts the data far better than this line."""
    fewest, sampled, most = _CHECKED_ITEMS
    is_graph = not uses_table and getattr(problem.similarity, "is_sparse", False)
    is_split = problem.similarity.components.any()
    if problem.n < fewest or (is_graph and problem.n > most) or is_split or run.seconds_left <= 0:
        return
    items = np.sort(order_of(positions)[:: 1 if is_graph else -(-problem.n // sampled)])
    with run.quietly():
        view = next(_views(problem, uses_table, items))
        ring = spectral_ring(as_similarity(view.near.similarity(REACH / 5)), run)
    if _widest_gap(view.rows, ring) > 0.78:
        return
    errors = np.array(
        [
            ring_errors(view.rows, positions_of(order_of(positions[items])), is_closed=False),
            ring_errors(view.rows, ring),
        ]
    )
    # A second gradient also favours a ring, but by less.
    if errors[1].mean() < 0.6 * errors[0].mean() and shortfalls(errors)[0] > 3:
        run.notes.warn(
            "These data seem to return on themselves, and a line folds them flat. A ring predicts them clearly "
            'better: pass shape="ring" (--shape ring).'
        )


def _widest_gap(rows: Any, positions: Ints) -> float:
    """The largest step around the ring, as a share of the usual distance across it. A line's ends make about 1."""
    n = len(positions)
    size = max(1, n // 24)
    stretches = (np.arange(n)[:, None] + np.arange(size)) % n
    means = (
        sparse.csr_array((np.ones(n * size), order_of(positions)[stretches.ravel()], size * np.arange(n + 1))) @ rows
    )
    lengths = (means * means).sum(axis=1)
    step, across = (
        np.sqrt(np.maximum(lengths + lengths[other] - 2 * (means * means[other]).sum(axis=1), 0))
        for other in (np.roll(np.arange(n), k) for k in (size, n // 2))
    )
    return float(step.max() / (np.median(across) or 1.0))
