"""The rows of an .xlsx sheet, as text."""

from __future__ import annotations

import io
import re
import zipfile
from datetime import date, datetime
from typing import Any

from seriation.core import limits
from seriation.core.notes import silenced
from seriation.errors import InputError, listing
from seriation.io.formats.source import Source


def workbook_rows(source: Source) -> list[list[str]]:
    try:
        source.require_size(sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(source.content)).filelist))
        with silenced():
            sheet = _chosen_sheet(_open(source, data_only=True), source)
            rows = _rows(sheet)
            if any("" in row for row in rows):
                _require_computed(_open(source, data_only=False)[sheet.title], rows, source)
            return rows
    except InputError:
        raise
    except Exception as error:  # openpyxl lets every error of zip and XML parsing through.
        raise InputError(
            f"{source.name} is not a readable .xlsx workbook ({error}). Save it again, or as CSV."
        ) from None


def _open(source: Source, *, data_only: bool) -> Any:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=data_only)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # A declared size may be far too large, or too small.
    return book


def _chosen_sheet(book: Any, source: Source) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    wanted = source.hints.sheet
    if wanted is None:
        filled = [title for title, sheet in sheets.items() if any(map(any, sheet.iter_rows(values_only=True)))]
        if len(filled) < 2:
            return sheets[filled[0]] if filled else book.worksheets[0]
        raise InputError(f"{source.name} has the sheets {listing(filled, 20)}. Choose one with `sheet` (--sheet).")
    by_number = {str(k): sheet for k, sheet in enumerate(book.worksheets, start=1)}
    if (sheet := (by_number | sheets).get(str(wanted))) is None:
        raise InputError(
            f"{source.name} has no sheet {wanted!r}. Give one of {listing(sheets, 20)}, or its number from 1."
        )
    return sheet


def _rows(sheet: Any) -> list[list[str]]:
    rows, cells = [], 0
    for row in sheet.iter_rows():
        limits.require_at_most(cells := cells + len(row), limits.FILE_CELLS, "A sheet", "Use a long layout.", "cells")
        rows.append([_text(cell) for cell in row])
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime) and value == datetime(value.year, value.month, value.day):
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # Stored as 7, but shown as 007.
    return str(value).strip()


def _require_computed(sheet: Any, rows: list[list[str]], source: Source) -> None:
    """A formula that no spreadsheet program has evaluated would read as a blank."""
    for row, texts in zip(sheet.iter_rows(), rows, strict=False):
        for cell, text in zip(row, texts, strict=False):
            if not text and cell.data_type == "f" and '""' not in str(cell.value):
                raise InputError(
                    f"Cell {cell.coordinate} of {source.name} is a formula with no stored value. "
                    "Open the workbook in a spreadsheet program and save it."
                )
