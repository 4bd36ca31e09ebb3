"""The sheets of an .xls workbook, as text."""

from __future__ import annotations

import io
from functools import partial
from typing import Any

from seriation.io.formats.numbers import cell_text
from seriation.io.formats.source import Source
from seriation.io.formats.workbooks.sheets import Rows, Sheet, Sheets, with_merged_cells


def sheets_of(source: Source) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=source.content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    return {sheet.name: Sheet(partial(_is_filled, sheet), partial(_rows, sheet)) for sheet in book.sheets()}


def _is_filled(sheet: Any) -> bool:
    return any(cell.value != "" for row in sheet.get_rows() for cell in row)


def _rows(sheet: Any) -> Rows:
    import xlrd

    book = sheet.book

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return cell_text(cell.value, shown and shown.format_str)

    return with_merged_cells([list(map(text, row)) for row in sheet.get_rows()], sheet.merged_cells)
