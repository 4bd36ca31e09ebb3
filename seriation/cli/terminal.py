"""Output for a person at a terminal. A pipe or a file gets the whole table, as CSV."""

from __future__ import annotations

import re
import shutil
import textwrap
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

_MOST_ROWS, _FIRST_ROWS, _LAST_ROWS = 25, 12, 5
_NARROWEST = 12


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    """Ratings and dates to about a hundredth of their spread, all with the same decimals."""
    names = [name for name in ("rating", "date", "earliest", "latest", "low", "high") if name in table]
    names = [name for name in names if table[name].dtype == float]
    spread = np.ptp(table[names].to_numpy()) if names and len(table) else 1
    decimals = max(0, 1 - int(np.floor(np.log10(spread or 1))))
    return table.assign(**{name: table[name].map(f"{{:.{decimals}f}}".format) for name in names})


def aligned(table: pd.DataFrame) -> str:
    """The first and last rows, in columns that are cut short where the screen is too narrow for them."""
    hidden = len(table) - _FIRST_ROWS - _LAST_ROWS if len(table) > _MOST_ROWS else 0
    shown = table.iloc[np.r_[:_FIRST_ROWS, -_LAST_ROWS:0]] if hidden else table
    columns = [[_text(name), *(_text(cell, name != "item") for cell in cells)] for name, cells in shown.items()]
    widths = [max(map(_width, cells)) for cells in columns]
    while sum(widths) + 2 * len(widths) > shutil.get_terminal_size().columns + 2 and max(widths) > _NARROWEST:
        widths[int(np.argmax(widths))] -= 1
    for cells, width in zip(columns, widths, strict=True):
        is_number = cells[0] != "item" and all(re.fullmatch(r"[-\d.e+]*", cell) for cell in cells[1:])
        cells[:] = [_padded(cell, width, is_number) for cell in cells]
    lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    if hidden:
        lines.insert(1 + _FIRST_ROWS, f"... {hidden:,} more rows. --output FILE, or a pipe, gets them all.")
    return "".join(f"{line}\n" for line in lines)


def wrapped(text: str) -> str:
    """Broken between words. Flags stay whole, so that they can be copied."""
    wrapper = textwrap.TextWrapper(
        shutil.get_terminal_size().columns, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(wrapper.fill(_harmless(line)) for line in text.split("\n"))


def _text(cell: Any, is_rounded: bool = True) -> str:
    if cell is None or cell is pd.NA or cell != cell:
        return ""
    if isinstance(cell, float) and is_rounded:
        return f"{cell:.2f}" if cell == 0 or 0.005 <= abs(cell) < 1e7 else f"{cell:.1g}"
    return _harmless(str(cell).removesuffix(" 00:00:00"))


def _harmless(text: str) -> str:
    """A terminal would obey the control characters in a label."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _padded(text: str, width: int, is_number: bool) -> str:
    text = text if len(text) <= 2 * width else text[: 2 * width] + "…"
    while _width(text) > width:
        text = text[:-2] + "…"
    gap = " " * (width - _width(text))
    return gap + text if is_number else text + gap
