"""Pictures of orders. Each draws on the matplotlib axes given, or on new ones, and returns them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from constraints.text import as_constraints
from seriation.io.orders import indices_of, labels_of
from seriation.results.ordering import Ordering, presentation_of
from seriation.views.hasse import draw_hasse
from seriation.views.matrices import draw_before_after, draw_ford, draw_matrix
from seriation.views.positions import draw_side_by_side
from seriation.views.tables import draw_bertin, draw_correspondence

if TYPE_CHECKING:
    from seriation.results.intervals import Stability

__all__ = [
    "before_after",
    "bertin",
    "correspondence",
    "ford",
    "hasse",
    "intervals",
    "matrix",
    "side_by_side",
    "timeline",
]


def matrix(result: Ordering, ax: Any = None, *, ordered: bool = True) -> Any:
    """The matrix or table, in the result's order or as given. Darker is more alike, or more of a feature.

    Beyond 400 rows or columns, each pixel is the mean of a block.
    """
    return draw_matrix(presentation_of(result).arranged, ax, ordered=ordered)


def before_after(result: Ordering, axes: Any = None) -> Any:
    """`matrix` as given and in order, on a pair of axes."""
    return draw_before_after(presentation_of(result).arranged, axes)


def ford(result: Ordering, ax: Any = None) -> Any:
    """A Ford, or battleship, diagram of a table: a bar's width is that feature's share of that item."""
    return draw_ford(presentation_of(result).arranged, ax)


def bertin(result: Ordering, ax: Any = None) -> Any:
    """A Bertin plot of a table: a row of bars for each feature, on its own scale, and black above its mean.

    Counts are drawn as shares of each item. The items run from left to right.
    """
    return draw_bertin(presentation_of(result).arranged, ax)


def correspondence(result: Ordering, ax: Any = None) -> Any:
    """A table's items and types on the first two axes of its correspondence analysis, in principal coordinates.

    The axes give their shares of the inertia, and colour gives each item's place in the result. A good sequence
    makes an arch.
    """
    return draw_correspondence(presentation_of(result).arranged, ax)


def intervals(stability: Stability, ax: Any = None) -> Any:
    """Each item's position, with its 95% interval."""
    return stability.plot(ax)


def timeline(result: Ordering, ax: Any = None) -> Any:
    """Each item's date and its 90% interval, from first to last, with the dates that were given."""
    return presentation_of(result).timeline(ax)


def side_by_side(first: Any, second: Any, ax: Any = None, *, names: tuple[str, str] = ("first", "second")) -> Any:
    """Two orders of the same items, as results or lists of labels, with a line joining each item's places.

    Of more than 400 items, evenly spaced ones are drawn.
    """
    left = labels_of(first)
    return draw_side_by_side(left, indices_of(second, left), names, ax)


def hasse(constraints: Any, ax: Any = None) -> Any:
    """The "before" relations among constraints, or among a result's, from left to right and with none implied.

    Soft relations are dashed, and those that a result broke are orange. A small dot joins two phases.
    """
    given = as_constraints(getattr(constraints, "constraints", constraints))
    return draw_hasse(given, getattr(constraints, "order", None), set(getattr(constraints, "broken", ())), ax)
