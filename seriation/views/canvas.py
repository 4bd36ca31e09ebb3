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


def label_ticks(ax: Any, axis: str, labels: Sequence[Hashable], room: float | None = None) -> None:
    """Name the places 1..n along an axis: all of them if they fit, and otherwise by number."""
    from matplotlib.ticker import MaxNLocator

    along = getattr(ax, f"{axis}axis")
    size = min(9.0, (room or points_across(ax, axis)) / len(labels))
    if size < 4.5:
        along.set_major_locator(MaxNLocator(6, integer=True))
        along.set_tick_params(labelsize=8)
        return
    # Without parse_math=False, a label such as "$x_1$" would be typeset, or fail to be.
    along.set_ticks(np.arange(1, len(labels) + 1), [short(label) for label in labels], parse_math=False)
    along.set_tick_params(labelsize=size, length=0, labelrotation=90 if axis == "x" else 0)


def binning(order: Ints) -> Any:
    """The matrix that averages items, taken in this order, into as many bins as can be seen."""
    n = len(order)
    bins = np.arange(n) * min(n, MOST_PIXELS) // n
    return sparse.csr_array((1 / np.bincount(bins)[bins], (bins, order)))


def binned(matrix: Any, rows: Ints, columns: Ints) -> Floats:
    image = (binning(columns) @ (binning(rows) @ matrix).T).T
    return image.toarray() if sparse.issparse(image) else image


def show_cells(ax: Any, image: Any, rows: Sequence[Hashable], columns: Sequence[Hashable], **style: Any) -> Any:
    extent = (0.5, len(columns) + 0.5, len(rows) + 0.5, 0.5)
    shown = ax.imshow(image, extent=extent, aspect="auto", interpolation="nearest", **style)
    label_ticks(ax, "y", rows)
    label_ticks(ax, "x", columns)
    return shown
