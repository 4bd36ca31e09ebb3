"""Text with a mark between its cells. What is valid CSV is read as such, and the rest as leniently as is safe."""

from __future__ import annotations

import csv
import io
import re
import threading
from contextlib import suppress
from itertools import islice

from seriation.errors import InputError, counted
from seriation.io.formats.margins import MOST_TITLES
from seriation.io.formats.numbers import is_number
from seriation.io.formats.source import Source

Cells = tuple[list[str], list[int], list[int]]
"""All the cells in one list, which is much quicker than a list of rows, and each row's length and line."""

_DELIMITERS = "\t;,|"
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 60, 1_000_000
_PREAMBLE = re.compile(r"(?:\s*\n|(?:sep=.|#(?: .*)?)\n)*+")
_FIELD_LIMIT = threading.Lock()


def delimited_cells(source: Source) -> tuple[Cells, str]:
    """The cells, and the mark between them."""
    source.require_cells(source.text.count("\n"))
    start = next(_PREAMBLE.finditer(source.text)).end()
    preamble, text, stated = source.text[:start], source.text[start:], re.search("(?m)^sep=(.)$", source.text[:start])
    # The longest cell that `csv` takes is a setting of the whole process.
    with _FIELD_LIMIT:
        longest = csv.field_size_limit(max(csv.field_size_limit(), len(source.text)))
        try:
            delimiter = source.hints.delimiter or (stated[1] if stated else _delimiter(text[:_SAMPLE_CHARACTERS]))
            last, first = preamble[preamble.rfind("\n", 0, -1) + 1 :], text[: text.find("\n")].split(delimiter)
            if delimiter != " " and last[:1] == "#" and 0 < last.count(delimiter) == len(first) - 1:
                # It fits the numbers below it, so it is their header: "# of grave,pin,bead".
                moved = len(last) * any(map(is_number, first))
                preamble, text = source.text[: start - moved], source.text[start - moved :]
            if comments := ("\n" + preamble).count("\n#"):
                source.notes.add(f"Skipped {counted(comments, 'comment line')} at the top of {source.name}.")
            return _cells(text, delimiter, preamble.count("\n"), source), delimiter
        finally:
            csv.field_size_limit(longest)


def _cells(text: str, delimiter: str, skipped: int, source: Source) -> Cells:
    if delimiter == " ":
        text = "\n".join(line.strip(" ") for line in text.replace("\t", " ").split("\n"))
    source.require_cells(text.count(delimiter) + text.count("\n"))
    if delimiter != " " and '"' not in text:  # Then splitting does the same as `csv`, in a third of the time.
        lengths = [line.count(delimiter) + 1 for line in text.split("\n")]
        lines = list(range(skipped + 1, skipped + len(lengths) + 1))
        return text.replace("\n", delimiter).split(delimiter), lengths, lines
    with suppress(csv.Error):
        return _quoted_cells(text, delimiter, skipped)
    # Padding or words may follow a closing quote. But a row that then runs over several lines must look whole.
    cells, lengths, lines = _quoted_cells(text, delimiter, skipped, is_strict=False)
    written, usual = text.split("\n"), sorted(lengths)[len(lengths) // 2]
    for length, line, following in zip(
        lengths, lines, [*lines[1:], skipped + len(written) + text.endswith('"')], strict=True
    ):
        part = written[line - skipped - 1 : following - skipped - 1]
        if len(part) > 1 and (length != usual or "".join(part).count('"') % 2):
            raise InputError(f"Cannot read line {line} of {source.name}: a quotation mark is not closed. Correct it.")
    return cells, lengths, lines


def _quoted_cells(text: str, delimiter: str, skipped: int, *, is_strict: bool = True) -> Cells:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=is_strict)
    cells, lengths, lines = [], [], [skipped + 1]
    for row in reader:
        cells += row
        lengths.append(len(row))
        lines.append(skipped + reader.line_num + 1)
    return cells, lengths, lines[:-1]


def _delimiter(text: str) -> str:
    """The mark that gives rows of one length, or else leaves the most cells free of other marks."""

    def merit(delimiter: str) -> tuple[bool, int, float]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
        sample = list(islice((row for row in reader if row[1:] or "".join(row).strip()), _SAMPLE_ROWS))
        sample = sample[:-1] if len(text) == _SAMPLE_CHARACTERS and len(sample) > 1 else sample
        rows = [row for row in sample if len(row) > 1]
        if not rows or 2 * len(rows) < len(sample) - MOST_TITLES * (delimiter != " "):
            return False, 0, 0
        cells = (cell.strip() for row in rows for cell in row[:50])
        # A decimal comma is not another mark.
        clean = len(rows) + sum(not re.search("[\t;,|]", cell) or is_number(cell) for cell in cells if cell)
        return len(sample) > 1 and len(set(map(len, sample))) == 1, clean, len(rows) / len(sample)

    (_, clean, marked), best = max(((merit(mark), mark) for mark in _DELIMITERS), key=lambda pair: pair[0][:2])
    return " " if marked < 0.5 and merit(" ")[1] > 2 * clean else best
