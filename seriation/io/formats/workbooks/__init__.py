"""Spreadsheet files. Each is read by a parser that lets us check its size before memory is taken."""

from __future__ import annotations

import io
import zipfile

from seriation.errors import InputError, listing
from seriation.io.formats.source import Source
from seriation.io.formats.workbooks import ods, xls, xlsx
from seriation.io.formats.workbooks.sheets import Rows, Sheets

_READERS = {"xlsx": xlsx.sheets_of, "xls": xls.sheets_of, "ods": ods.sheets_of}


def workbook_kind(source: Source) -> str | None:
    if source.content.startswith((b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")):
        return "xls"
    if source.is_zip and b"opendocument.spreadsheet" in source.content[:200]:
        return "ods"
    if source.is_zip:
        return "xlsx" if b"xl/workbook.xml" in source.content else "ods" if b"content.xml" in source.content else None
    return None


def workbook_rows(source: Source) -> Rows | None:
    if (kind := workbook_kind(source)) is None:
        return None
    source.account.format = f"an .{kind} workbook"
    try:
        if source.is_zip:
            source.require_size(sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(source.content)).filelist))
        return _chosen_rows(_READERS[kind](source), source)
    except InputError:
        raise
    except Exception as error:  # These parsers let every error of zip, XML and binary parsing through.
        raise InputError(
            f"{source.name} is a damaged or encrypted .{kind} workbook ({error}). Save it again, or as CSV."
        ) from None


def _chosen_rows(sheets: Sheets, source: Source) -> Rows:
    wanted = source.hints.sheet
    if wanted is None:
        filled = [title for title, sheet in sheets.items() if len(sheets) == 1 or sheet.is_filled()]
        if len(filled) > 1:
            raise InputError(f"{source.name} has the sheets {listing(filled, 20)}. Choose one with `sheet` (--sheet).")
        return sheets[filled[0]].rows() if filled else []
    by_number = {str(k): sheet for k, sheet in enumerate(sheets.values(), start=1)}
    if (sheet := (by_number | sheets).get(str(wanted))) is None:
        raise InputError(
            f"{source.name} has no sheet {wanted!r}. Give one of {listing(sheets, 20)}, or its number from 1."
        )
    return sheet.rows()
