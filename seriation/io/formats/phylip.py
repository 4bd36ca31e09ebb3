"""PHYLIP distances: a count, then a name and its distances for each item, as a square or a lower triangle."""

from __future__ import annotations

import re

from seriation.core import limits
from seriation.io.formats.source import Source

_COUNT = re.compile(r"\s*(\d{1,9})[ \t]*\n")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_NAME_WIDTH = 10


def phylip_rows(source: Source) -> list[list[str]] | None:
    """None unless the whole file has that form. A row may run over several lines."""
    if not (count := _COUNT.match(source.text)) or not 1 < (n := int(count[1])) <= source.text.count("\n") + 1:
        return None
    lines = [line for line in source.text[count.end() :].split("\n") if line.strip()]
    for lengths in (range(n), range(1, n + 1), [n] * n):
        if (rows := _rows(lines, lengths)) and all(
            float(row[k + 1]) == 0 for k, row in enumerate(rows) if row[k + 1 :]
        ):
            limits.require_at_most(n * n, limits.FILE_CELLS, "A PHYLIP matrix", "Use a .npy file.", "cells")
            source.account.format, source.account.kind = "PHYLIP distances", "distance"
            rows = [row if len(row) > k + 1 else [*row, "0"] for k, row in enumerate(rows)]
            return [["", *(row[0] for row in rows)], *rows]
    return None


def _rows(lines: list[str], lengths: range | list[int]) -> list[list[str]] | None:
    rows, at = [], 0
    for length in lengths:
        if at == len(lines):
            return None
        row, at = _first_line(lines[at], length), at + 1
        while len(row) <= length and at < len(lines):
            row, at = row + lines[at].split(), at + 1
        if len(row) != length + 1 or not all(map(_NUMBER.fullmatch, row[1:])):
            return None
        rows.append(row)
    return rows if at == len(lines) else None


def _first_line(line: str, length: int) -> list[str]:
    """A name ends at a space or, in the strict form, after ten characters, and may then hold spaces."""
    words = line.split()
    if 0 < len(words) <= length + 1 and all(map(_NUMBER.fullmatch, words[1:])):
        return words
    return [line[:_NAME_WIDTH].strip(), *line[_NAME_WIDTH:].split()]
