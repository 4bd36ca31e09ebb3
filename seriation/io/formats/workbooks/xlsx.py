"""The sheets of an .xlsx workbook, as text."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

from seriation.core.notes import silenced
from seriation.errors import InputError
from seriation.io.formats.numbers import cell_text
from seriation.io.formats.source import Source
from seriation.io.formats.workbooks.sheets import Rows, Sheet, Sheets, require_extent, with_merged_cells

# A computed formula has a value, or else is marked as giving text, which may be empty.
_FORMULA = re.compile(rb"<(?:\w+:)?c\s([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>)\s*(<(?:\w+:)?v>[^<])?")
_FILLED = re.compile(rb'<(?:\w+:)?c\b(?:[^<>]*?\br="([A-Z]+))?[^<>]*+(?<!/)>(?!\s*</)')


def sheets_of(source: Source) -> Sheets:
    import openpyxl

    with silenced():
        book = openpyxl.load_workbook(source.unzipped(), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # A declared size may be far too large, or too small.
    return {s.title: Sheet(partial(_is_filled, s, source), partial(_rows, s, source)) for s in book.worksheets}


def _markup(sheet: Any, source: Source) -> bytes:
    """The sheet's XML, for what openpyxl does not tell when it reads row by row."""
    return source.part(sheet._worksheet_path)


def _is_filled(sheet: Any, source: Source) -> bool:
    return bool(re.search(rb"<(\w+:)?(v|is|f)>", _markup(sheet, source)))


def _rows(sheet: Any, source: Source) -> Rows:
    from openpyxl.utils import column_index_from_string, range_boundaries

    markup = _markup(sheet, source)
    require_extent(max(map(int, re.findall(rb"<(?:\w+:)?row\s[^>]*?\br=\"(\d{7,})\"", markup)), default=0), 0)
    for attributes, value in _FORMULA.findall(markup) if re.search(rb"[<:]f[ >]", markup) else ():
        if not value and b't="str"' not in attributes:
            place = re.search(rb'\br="(\w+)"', attributes)
            raise InputError(
                f"Cell {place[1].decode() if place else '?'} of {source.name} is a formula with no stored value. "
                "Open the workbook in a spreadsheet program and save it."
            )
    rows: Rows = []
    cells = characters = 0
    # A row is padded as far as its last cell, which may only have a style. So we ask for no more than is filled.
    filled = set(_FILLED.findall(markup))
    width = max(column_index_from_string(name.decode()) for name in filled) if filled and b"" not in filled else None
    with silenced():
        for row in sheet.iter_rows(max_col=width):
            require_extent(len(rows), cells := cells + len(row))
            source.require_size(
                characters := characters + sum(len(c.value) for c in row if c.data_type == "s" and c.value)
            )
            rows.append([cell_text(cell.value, cell.number_format) for cell in row])
    merged = (range_boundaries(name.decode()) for name in re.findall(rb'mergeCell ref="([\w:]+)"', markup))
    return with_merged_cells(rows, ((top - 1, bottom, left - 1, right) for left, top, right, bottom in merged))
