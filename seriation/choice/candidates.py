"""The models that may order one connected set of items, for each kind of data. The first is the usual one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from scipy import sparse

from constraints.rules import Ints, Rules, order_of, positions_of
from seriation.core.run import Run
from seriation.methods.auto import run_every_stage
from seriation.methods.continuation import continued
from seriation.methods.pieces import solve_in_pieces
from seriation.methods.refinement import refinement_stage
from seriation.methods.search import Search
from seriation.model.losses.base import Loss, Squared
from seriation.model.losses.path import Path
from seriation.model.losses.robust import Robust
from seriation.model.measures.neighbours import REACH, Neighbours
from seriation.model.points import balanced_rows
from seriation.model.problem import normalised
from seriation.model.profiles import centred_columns, holds_amounts, root_profiles
from seriation.model.similarity import Similarity, Stored, as_similarity, without_diagonal
from seriation.rounding import Rounder
from seriation.spectral.fiedler import normalised_axes, spectral_order

SCALED, UNSCALED = "with the columns scaled to equal spread", "with the columns in their own units"
WALKED_ITEMS, _THOROUGH_ITEMS = 1_500, 1_000


class Contest(NamedTuple):
    """Each model's name and how to find its order, and the ``rows`` that those orders must predict."""

    models: dict[str, Callable[[], Ints]]
    rows: Any
    are_measurements: bool = False


def for_table(table: sparse.csr_array, items: Ints, run: Run) -> Contest:
    """Counts have one model: on real tables, no contest among others has done better."""
    if holds_amounts(table):
        rows = root_profiles(table[items])
        return Contest({"near neighbours": lambda: minimised(Neighbours.by_cosine(rows).similarity(), run)}, rows)
    scaled = centred_columns(table[items], scaled=True)
    near, unscaled = Neighbours.by_distance(scaled), centred_columns(table[items], scaled=False)

    def curve() -> Ints:
        local = as_similarity(sharpened(near.similarity(REACH / 6)))
        return positions_of(order_of(normalised_axes(local, run).round(12)))

    models = {
        f"near neighbours {SCALED}": lambda: minimised(near.similarity(), run),
        f"near neighbours {UNSCALED}": lambda: minimised(Neighbours.by_distance(unscaled).similarity(), run),
        f"nearest neighbours {SCALED}": curve,
    }
    return Contest(models, scaled, are_measurements=True)


def for_similarity(similarity: Similarity, plain: dict[str, Callable[[], Ints]], run: Run) -> Contest:
    """`plain` is the model that minimises 2-SUM on the similarity itself."""
    stored = Robust(similarity).similarity
    assert isinstance(stored, Stored)

    def path() -> Ints:
        from seriation.refine.walking import greedy_walk, shortened

        loss = Path(stored, without_diagonal(stored.dense().max() - stored.dense()))
        rounder = _free_rounder(stored.n, loss, run)
        return shortened(loss.distance, rounder, [rounder.price(greedy_walk(loss.distance))], False).positions

    rivals = {
        "the robust loss": lambda: minimised(stored, run, Robust),
        "nearest neighbours": lambda: minimised(Neighbours.by_similarity(stored.matrix).similarity(REACH / 4), run),
    }
    walked = {"the shortest path": path} if stored.n <= WALKED_ITEMS else {}
    return Contest(plain | rivals | walked, balanced_rows(stored)[1])


def sharpened(matrix: Any) -> Any:
    """Squared, a local similarity no longer jumps between the turns of a curve."""
    return matrix if isinstance(matrix, Similarity) else matrix * matrix


def minimised(matrix: Any, run: Run, loss: type[Loss] = Squared) -> Ints:
    similarity = matrix if isinstance(matrix, Similarity) else normalised(without_diagonal(matrix))[0]
    is_quick = similarity.n > _THOROUGH_ITEMS and loss is Squared and not similarity.components.any()
    rounder = _free_rounder(similarity.n, similarity.two_sum, run)
    return solve_in_pieces(similarity, rounder, _quick_stages if is_quick else run_every_stage, loss).positions


def _quick_stages(search: Search) -> None:
    """Among so many neighbours, the order is nearly settled before the annealing, which need only polish it."""
    search.fiedler = spectral_order(search.laplacian, may_be_robinson=False)
    search.stage("spectral", lambda: [search.rounder.price(search.fiedler.positions)])
    search.stage("continuation", lambda: continued(search, []))
    refinement_stage(search, is_brief=True)


def _free_rounder(n: int, fit: Callable[[Ints], float], run: Run) -> Rounder:
    return Rounder.checked(Rules.none(n), range(n), fit, 1.0, run)
