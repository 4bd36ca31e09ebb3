"""Pictures of orders. Each draws on the matplotlib axes given, or on new ones, and returns them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

from constraints.text import as_constraints
from seriation.io.orders import indices_of, labels_of
from seriation.results.ordering import Ordering, presentation_of
from seriation.views.arranged import Arranged, Choice
from seriation.views.bars import MOST_FEATURES, draw_bertin, draw_ford
from seriation.views.correspondence import draw_correspondence
from seriation.views.hasse import draw_hasse
from seriation.views.matrices import draw_before_after, draw_matrix
from seriation.views.positions import draw_side_by_side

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


def matrix(
    result: Ordering,
    ax: Any = None,
    *,
    ordered: bool = True,
    items: Choice = None,
    features: Choice = None,
    phases: Any = None,
) -> Any:
    """The matrix or table, in the result's order or as given. Darker is more alike, or more of a feature.

    `items` and `features` choose a part: give labels, or a number of evenly spaced items or of the commonest features.
    `phases` is a number of phases to mark, True for as many as the data suggest, or a Series by label. Dates are shown
    if the result has any. From 800 rows or columns, each pixel is the mean of a block.

    >>> import seriation
    >>> result = seriation.seriate(seriation.datasets.load("munsingen"))
    >>> seriation.plots.matrix(result, items=20, features=30).images[0].get_array().shape
    (20, 30)
    """
    return draw_matrix(presentation_of(result).view(phases).part(items, features), ax, ordered=ordered)


def before_after(result: Ordering, axes: Any = None, *, items: Choice = None, features: Choice = None) -> Any:
    """`matrix` as given and in order, on a pair of axes."""
    return draw_before_after(presentation_of(result).view().part(items, features), axes)


def ford(result: Ordering, ax: Any = None, *, items: Choice = None, features: Choice = None, phases: Any = None) -> Any:
    """A Ford, or battleship, diagram of a table: a bar's width is that feature's share of that item.

    The options are those of `matrix`. By default, only the 40 commonest features are drawn.
    """
    return draw_ford(_for_bars(result, items, features, phases), ax)


def bertin(
    result: Ordering, ax: Any = None, *, items: Choice = None, features: Choice = None, phases: Any = None
) -> Any:
    """A Bertin plot of a table: a row of bars for each feature, on its own scale, and black above its mean.

    Counts are drawn as shares of each item. The items run from left to right. The options are those of `ford`.
    """
    return draw_bertin(_for_bars(result, items, features, phases), ax)


def _for_bars(result: Ordering, items: Choice, features: Choice, phases: Any) -> Arranged:
    view = presentation_of(result).view(phases)
    return view.part(items, MOST_FEATURES if features is None and view.kind == "table" else features)


def correspondence(
    result: Ordering,
    ax: Any = None,
    *,
    axes: tuple[int, int] = (1, 2),
    items: Choice = None,
    features: Choice = None,
    phases: Any = None,
    outliers: bool = False,
) -> Any:
    """A table's items and types on two `axes` of its correspondence analysis, in principal coordinates.

    The axes give their shares of the inertia, and colour gives each item's date or place. A good sequence makes an
    arch. Only the chosen `items` and `features` are analysed. Where 3% of the items make up most of an axis, they are
    left out and named below the picture, unless `outliers` is set.
    """
    return draw_correspondence(presentation_of(result).view(phases).part(items, features), axes, outliers, ax)


def intervals(stability: Stability, ax: Any = None) -> Any:
    """Each item's position, with its 95% interval."""
    return stability.plot(ax)


def timeline(result: Ordering, ax: Any = None, *, items: Choice = None, phases: Any = None) -> Any:
    """Each item's date and its 90% interval, with the dates that were given. The options are those of `matrix`."""
    return presentation_of(result).timeline(ax, items, phases)


def side_by_side(first: Any, second: Any, ax: Any = None, *, names: tuple[str, str] = ("first", "second")) -> Any:
    """Two orders of the same items, as results or lists of labels, with a line joining each item's places.

    Of more than 400 items, evenly spaced ones are drawn.
    """
    left = labels_of(first)
    return draw_side_by_side(left, indices_of(second, left), names, ax)


def hasse(constraints: Any, ax: Any = None, *, items: Iterable[Hashable] | None = None) -> Any:
    """The "before" relations among constraints, or among a result's, from left to right and with none implied.

    Soft relations are dashed, and those that a result broke are orange. A small dot joins two phases.
    Where the lines would be a tangle, a grid shows for each pair whether its order is known. With `items`, only the
    relations among those are drawn, including any that run through other items.
    """
    given = as_constraints(getattr(constraints, "constraints", constraints))
    return draw_hasse(given, getattr(constraints, "order", None), set(getattr(constraints, "broken", ())), ax, items)
