"""Spreadsheet files. Each is read by a parser that lets us check its size before memory is taken."""

from __future__ import annotations

from seriation.errors import InputError
from seriation.io.formats.source import Source
from seriation.io.formats.workbooks import ods, xls, xlsx
from seriation.io.formats.workbooks.sheets import Rows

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
        if "sheets" not in source.parsed:
            source.parsed["sheets"] = _READERS[kind](source)
        sheets = source.parsed["sheets"]
        return sheets[source.sheet_among(sheets, "sheet", lambda name: sheets[name].is_filled())].rows()
    except InputError:
        raise
    except Exception as error:  # These parsers let every error of zip, XML and binary parsing through.
        raise InputError(
            f"{source.name} is a damaged or encrypted .{kind} workbook ({error}). Save it again, or as CSV."
        ) from None
