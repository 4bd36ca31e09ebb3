"""The sheets of an OpenDocument workbook, as text.

A few bytes may repeat a cell a million times each way, so the repeats are counted before they are made.
"""

from __future__ import annotations

import re
from functools import partial
from xml.etree.ElementTree import Element, fromstring

from seriation.errors import InputError
from seriation.io.formats.numbers import cell_text
from seriation.io.formats.source import Source
from seriation.io.formats.workbooks.sheets import Rows, Sheet, Sheets, require_extent, with_merged_cells

_TABLE, _OFFICE, _TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("table", "office", "text"))


def sheets_of(source: Source) -> Sheets:
    content = fromstring(source.part("content.xml"))
    return {
        table.get(f"{_TABLE}name", ""): Sheet(partial(_is_filled, table), partial(_rows, table, source))
        for table in content.iter(f"{_TABLE}table")
    }


def _is_filled(table: Element) -> bool:
    return any(map(_text, table.iter(f"{_TABLE}table-cell")))


def _number(element: Element, name: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{name}", 1)))


def _rows(table: Element, source: Source) -> Rows:
    rows: Rows = []
    merged, top, cells = [], 0, 0
    for element in table.iter(f"{_TABLE}table-row"):
        row: list[str] = []
        left, height = 0, _number(element, "rows-repeated")
        for cell in element:
            width = _number(cell, "columns-repeated")
            if text := _text(cell):
                require_extent(top + height, cells + (left + width) * height)
                row += [""] * (left - len(row)) + [text] * width
                spans = _number(cell, "rows-spanned"), _number(cell, "columns-spanned")
                merged += [(top, top + spans[0], left, left + spans[1])] if max(spans) > 1 else []
            elif cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT}p") is None:
                raise InputError(
                    f"Row {top + 1} of {source.name} has a formula with no stored value. "
                    "Open the workbook in a spreadsheet program and save it."
                )
            left += width
        if row:
            rows += [[] for _ in range(top - len(rows))] + [list(row) for _ in range(height)]
            cells += len(row) * height
        top += height
    return with_merged_cells(rows, merged)


def _text(cell: Element) -> str:
    shown = " ".join(map(_words, cell.findall(f"{_TEXT}p"))).strip()
    if (value := cell.get(f"{_OFFICE}value")) is not None and not shown.startswith("#"):
        return cell_text(float(value), "0" * len(shown) if re.fullmatch(r"0\d+", shown) else None)
    stored = cell.get(f"{_OFFICE}date-value") or cell.get(f"{_OFFICE}boolean-value")
    return stored.removesuffix("T00:00:00") if stored else shown


def _words(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    if element.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
        return "\t" if element.tag.endswith("tab") else "\n"
    return (element.text or "") + "".join(_words(child) + (child.tail or "") for child in element)
