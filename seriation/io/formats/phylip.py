"""PHYLIP distances: a count, then a name and its distances for each item, as a square or either triangle."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import product

from seriation.io.formats.source import Source

_COUNT = re.compile(r"\s*(\d{1,9})[ \t]*\n")
_NUMBER = re.compile(r"[+-]?(\d++\.?\d*+|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_NAME_WIDTH = 10
_ROUNDING = 0.01


def phylip_rows(source: Source) -> list[list[str]] | None:
    """None unless the whole file has that form. A row may run over several lines."""
    if not (count := _COUNT.match(source.text)) or not 1 < (n := int(count[1])) <= source.text.count("\n") + 1:
        return None
    lines = [line for line in source.text[count.end() :].split("\n") if line.strip()]
    # How many distances each row has, without the diagonal and with it.
    lower, upper = (range(n), range(1, n + 1), [n] * n), (range(n - 1, -1, -1), range(n, 0, -1))
    for lengths, is_strict in product((*lower, *upper), (False, True)):
        if not (rows := _rows(lines, lengths, is_strict)):
            continue
        source.require_cells(n * n)
        rows = [[row[0], *[""] * (n + 1 - len(row)) * (lengths in upper), *row[1:], ""] for row in rows]
        largest = max(abs(float(cell)) for row in rows[:50] for cell in row[1:] if cell)
        if all(abs(float(row[k + 1] or 0)) <= _ROUNDING * largest for k, row in enumerate(rows)):
            source.account.format, source.account.kind = "PHYLIP distances", "distance"
            return [["", *(row[0] for row in rows)], *([*r[: k + 1], "0", *r[k + 2 :]] for k, r in enumerate(rows))]
    return None


def _rows(lines: list[str], lengths: Sequence[int], is_strict: bool) -> list[list[str]] | None:
    """A name ends at a space or, in the strict form, after ten characters, and may then hold spaces."""
    rows, at = [], 0
    for length in lengths:
        if at == len(lines):
            return None
        row = lines[at].split()
        if is_strict or len(row) > length + 1 or not all(map(_NUMBER.fullmatch, row[1:])):
            row = [lines[at][:_NAME_WIDTH].strip(), *lines[at][_NAME_WIDTH:].split()]
        while (at := at + 1) < len(lines) and len(row) <= length:
            row += lines[at].split()
        if len(row) != length + 1 or not all(map(_NUMBER.fullmatch, row[1:])):
            return None
        rows.append(row)
    return rows if at == len(lines) else None
