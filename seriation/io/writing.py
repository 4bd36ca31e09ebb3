"""Writing results. A file is replaced whole or not at all, and no label can turn into a formula."""

from __future__ import annotations

import io
import json
import os
import shutil
import uuid
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from seriation.errors import InputError
from seriation.io.formats.grid import FORMULA_LIKE

TABLE_FORMATS = (".csv", ".tsv", ".xlsx", ".json")


def require_writable(path: str | os.PathLike[str], formats: Collection[str]) -> None:
    """Refuse, before any work is done, a path that the result could not be written to."""
    target = Path(path)
    if target.suffix.lower() not in formats:
        raise InputError(f"Cannot tell what to write to {path}. End its name with one of {', '.join(formats)}.")
    if target.is_dir() or not target.resolve().parent.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder, or its folder does not exist. Check the path.")


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    target = Path(path).expanduser().resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Check the path, and that it is not open.") from None
    finally:
        if draft.exists():
            draft.unlink()


def json_text(content: dict[str, Any]) -> str:
    return json.dumps(content, ensure_ascii=False, indent=1, allow_nan=False) + "\n"


def table_bytes(table: pd.DataFrame, suffix: str) -> bytes:
    """A table, without its index, in the format that a file extension names."""
    if suffix == ".json":
        return table.to_json(orient="split", index=False, force_ascii=False, double_precision=15).encode()
    if suffix == ".xlsx":
        return _workbook(table)

    def as_text(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and FORMULA_LIKE.match(cell) else cell

    safe = table.apply(lambda column: column if column.dtype.kind in "biuf" else column.map(as_text))
    text = safe.rename(columns=as_text).to_csv(
        index=False, sep="\t" if suffix == ".tsv" else ",", lineterminator="\n", float_format="%.15g"
    )
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8.


def _workbook(table: pd.DataFrame) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if len(table) >= 2**20 or table.shape[1] > 2**14:
        raise InputError(f"A table of shape {table.shape} does not fit in an .xlsx sheet. Write it as .csv.")
    rows = [table.columns.tolist(), *table.itertuples(index=False)]
    for value in (value for row in rows for value in row if isinstance(value, str)):
        if ILLEGAL_CHARACTERS_RE.search(value):
            raise InputError(f"The label {value!r} holds a character that .xlsx cannot. Write it as .csv.")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("order")

    def cell(value: Any) -> Any:
        if isinstance(value, int | float) or value is None:
            return value if value == value else None
        text = WriteOnlyCell(sheet, str(value))
        text.data_type = "s"
        return text

    for row in rows:
        sheet.append([cell(value) for value in row])
    book.save(content := io.BytesIO())
    return content.getvalue()
