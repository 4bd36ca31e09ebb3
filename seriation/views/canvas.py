"""What every picture shares: colours, new axes, labels that stay legible, and large matrices in few pixels."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints
from seriation.core.notes import silenced

# From Okabe and Ito's palette, which people with any common colour blindness can tell apart.
BLUE, VERMILION, SKY, GREY = "#0072B2", "#D55E00", "#56B4E9", "#8A8A8A"
PICTURE_FORMATS = (".png", ".svg", ".pdf")
MOST_PIXELS = 400
_SMALLEST_NAME = 5.0


def axes_or_new(ax: Any, width: float = 7.5, height: float = 7, columns: int = 1) -> Any:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(1, columns, figsize=(width, height), layout="constrained")[1]


def rendered(draw: Callable[[Any], Any], suffix: str, size: tuple[float, float] = (8, 7.5)) -> bytes:
    """The file that results from drawing on a new figure. It needs no display."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    draw(figure)
    with silenced():
        figure.savefig(content := io.BytesIO(), format=suffix.removeprefix("."), dpi=130)
    return content.getvalue()


def short(label: Hashable) -> str:
    """A label on one short line, without the characters that XML, and so SVG, forbids."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", " ".join(str(label).split()))
    return text if len(text) <= 26 else f"{text[:13]}…{text[-12:]}"


def points_across(ax: Any, axis: str) -> float:
    """About how much room the axes will have in one direction, in points."""
    box, (width, height) = ax.get_position(), ax.figure.get_size_inches()
    return float(72 * (box.width * width if axis == "x" else box.height * height))


def spaced(places: Any, gap: float) -> list[int]:
    """Which of these places to name, so that no name runs into the one before."""
    kept: list[int] = []
    for k, place in enumerate(places):
        if not kept or abs(place - places[kept[-1]]) >= gap:
            kept.append(k)
    return kept


def label_ticks(ax: Any, axis: str, labels: Sequence[Hashable], room: float | None = None) -> None:
    """Name the places 1..n along an axis: all of them if they fit, and otherwise evenly spaced ones."""
    along, room = getattr(ax, f"{axis}axis"), room or points_across(ax, axis)
    size, places = min(9.0, room / len(labels)), np.arange(len(labels))
    if size < _SMALLEST_NAME:
        # Of thousands, a name is only a landmark, and a few will do.
        count = int(room / 10) if len(labels) < 2_000 else 8
        size, places = 7, places[:: -(-len(labels) // max(count, 1))]
    # Without parse_math=False, a label such as "$x_1$" would be typeset, or fail to be.
    along.set_ticks(places + 1, [short(labels[k]) for k in places.tolist()], parse_math=False)
    along.set_tick_params(labelsize=size, length=2 * (len(places) < len(labels)), labelrotation=90 * (axis == "x"))


def binning(order: Ints, size: int) -> Any:
    """The matrix that averages items, taken in this order, into as many bins as can be seen."""
    n = len(order)
    # Bins of one and of two items would make stripes, so a few more than fit are still drawn singly.
    bins = np.arange(n) * (n if n < 2 * MOST_PIXELS else MOST_PIXELS) // n
    return sparse.csr_array((1 / np.bincount(bins)[bins], (bins, order)), shape=(bins[-1] + 1, size))


def binned(matrix: Any, rows: Ints, columns: Ints) -> Floats:
    image = (binning(columns, matrix.shape[1]) @ (binning(rows, matrix.shape[0]) @ matrix).T).T
    return image.toarray() if sparse.issparse(image) else image


def show_cells(ax: Any, image: Any, rows: Sequence[Hashable], columns: Sequence[Hashable], **style: Any) -> Any:
    extent = (0.5, len(columns) + 0.5, len(rows) + 0.5, 0.5)
    shown = ax.imshow(image, extent=extent, aspect="auto", interpolation="none", **style)
    label_ticks(ax, "y", rows)
    label_ticks(ax, "x", columns)
    return shown
