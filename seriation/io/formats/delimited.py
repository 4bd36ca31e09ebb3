"""Text with a mark between its cells."""

from __future__ import annotations

import csv
import io
import re
from itertools import islice

from seriation.core import limits
from seriation.errors import InputError, counted
from seriation.io.formats.margins import MOST_TITLES
from seriation.io.formats.numbers import is_number
from seriation.io.formats.source import Source

_DELIMITERS = "\t;,|"


def require_cells(cells: float, source: Source) -> None:
    instead = "Use a long layout, an edge list or a .npy file."
    limits.require_at_most(cells, limits.FILE_CELLS, f"A text table such as {source.name}", instead, "cells")


def delimited_cells(source: Source) -> tuple[list[str], list[int], list[int], str]:
    """All the cells in one list, which is much quicker than a list of rows; each row's length and line; the mark."""
    text, delimiter = source.text, source.hints.delimiter
    preamble = re.match(r"(?:(?:sep=(.)|#(?: .*)?|[ \t]*)\n)*", text)
    assert preamble is not None
    skipped, text = preamble.group().count("\n"), text[preamble.end() :]
    if comments := len(re.findall("(?m)^#", preamble.group())):
        source.notes.add(f"Skipped {counted(comments, 'comment line')} at the top of {source.name}.")
    delimiter = delimiter or preamble[1] or _delimiter(text)
    require_cells(text.count(delimiter) + text.count("\n"), source)
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    elif '"' not in text:  # Then splitting does the same as the reader below, in a third of the time.
        lengths = [line.count(delimiter) + 1 for line in text.split("\n")]
        cells = text.replace("\n", delimiter).split(delimiter)
        return cells, lengths, list(range(skipped + 1, skipped + len(lengths) + 1)), delimiter
    # Not strict, since padding may follow a closing quote.
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    cells, lengths, lines, start = [], [], [], 1
    try:
        for row in reader:
            if reader.line_num > start and (text.count('"') % 2 or reader.line_num > start + 20):
                raise csv.Error("a quotation mark is not closed")
            cells += row
            lengths.append(len(row))
            lines.append(skipped + start)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Cannot read line {skipped + start} of {source.name}: {error}. Correct that line.") from None
    return cells, lengths, lines, delimiter


def _delimiter(text: str) -> str:
    """The mark that leaves the most cells free of other marks. A decimal comma is not another mark."""
    sample = [line[:20_000].rstrip("\n") for line in islice(filter(str.strip, io.StringIO(text)), 60)]

    def clean_cells(delimiter: str) -> int:
        rows = [row for line in sample if len(row := next(csv.reader([line], delimiter=delimiter))) > 1]
        if 2 * len(rows) < len(sample) - MOST_TITLES or (delimiter == " " and len(rows) < len(sample) / 2):
            return 0
        cells = (cell.strip() for row in rows for cell in row[:50])
        return len(rows) + sum(not re.search("[\t;,|]", cell) or is_number(cell) for cell in cells if cell)

    best = max(_DELIMITERS, key=clean_cells)
    marked = sum(best in line for line in sample)
    return " " if 2 * marked < len(sample) and clean_cells(" ") > 2 * clean_cells(best) else best
