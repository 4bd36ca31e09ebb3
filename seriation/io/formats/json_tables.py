"""The table inside a JSON or JSON Lines file."""

from __future__ import annotations

import json
import re
from typing import Any

from seriation.core import limits
from seriation.errors import InputError, listing
from seriation.io.formats.numbers import cell_text
from seriation.io.formats.source import Source

_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{])')
_DEEPEST = 4


def json_rows(source: Source) -> list[list[str]] | None:
    if not _OPENING.match(source.text):
        return None
    try:
        documents = _documents(source.text)
        source.account.format = "JSON" if len(documents) == 1 else "JSON Lines"
        table = _table(documents[0] if len(documents) == 1 else documents, source)
        return [list(map(cell_text, row)) for row in table]
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.name} is damaged JSON ({error}). Correct it.") from None


def _documents(text: str) -> list[Any]:
    decode, skip = json.JSONDecoder().raw_decode, re.compile(r"\s*").match
    documents, at = [], 0
    while (gap := skip(text, at)) and gap.end() < len(text):
        document, at = decode(text, gap.end())
        documents.append(document)
    return documents


def _all_are(kind: type, values: Any) -> bool:
    return isinstance(values, list) and bool(values) and all(isinstance(value, kind) for value in values)


def _table(content: Any, source: Source) -> list[list[Any]]:
    if _all_are(list, content):
        return content
    if _all_are(dict, content):
        # Rounds or seasons that each hold a list of records, and little else.
        inner = [name for name, value in content[0].items() if _all_are(dict, value) and len(value[0]) > 2]
        if len(inner) == 1 and len(content[0]) <= 3 and all(_all_are(dict, r.get(inner[0])) for r in content):
            content = [
                {f"group {k}": v for k, v in r.items() if k != inner[0]} | s for r in content for s in r[inner[0]]
            ]
        return _of_records(content, source)
    if not isinstance(content, dict):
        raise InputError(f"There is no table in {source.name}. Give a list of records, or of rows.")
    if isinstance(content.get("columns"), list) and _all_are(list, content.get("data")):  # As pandas splits a frame.
        labels = content.get("index")
        if not isinstance(labels, list) or labels == list(range(len(labels))):
            return [content["columns"], *content["data"]]
        return [["", *content["columns"]], *([label, *row] for label, row in zip(labels, content["data"], strict=True))]
    tables = [name for name, value in content.items() if _all_are(dict, value) or _all_are(list, value)]
    if tables:
        name = tables[0] if len(tables) == 1 else source.hints.sheet
        if name not in tables:
            raise InputError(f"{source.name} holds the lists {listing(tables)}. Choose one with `sheet` (--sheet).")
        if rest := [other for other in content if other != name]:
            source.notes.add(f"Of {source.name}, {name!r} was read, and not {listing(rest)}.")
        return _table(content[name], source)
    values = list(content.values())
    if _all_are(list, values) and len(set(map(len, values))) == 1:
        return [list(content), *map(list, zip(*values, strict=True))]
    if not _all_are(dict, values):
        return _of_records([content], source)
    headings, *rows = _of_records(values, source)
    if headings == list(map(str, range(len(headings)))):  # As pandas writes a frame by default, column by column.
        return [list(content), *map(list, zip(*rows, strict=True))]
    source.notes.warn(f"Each entry of {source.name} was read as a row. If they are its columns, pass --transpose.")
    return [["", *headings], *([label, *row] for label, row in zip(content, rows, strict=True))]


def _of_records(records: list[dict[str, Any]], source: Source) -> list[list[Any]]:
    flat = [_flattened(record) if dict in map(type, record.values()) else record for record in records]
    headings = list({name: None for record in flat for name in record})
    what = f"A table such as {source.name}"
    limits.require_at_most(len(flat) * len(headings), limits.FILE_CELLS, what, "Use a long layout.", "cells")
    return [headings, *(list(map(record.get, headings)) for record in flat)]


def _flattened(record: dict[str, Any], depth: int = 0) -> dict[str, Any]:
    flat = {}
    for name, value in record.items():
        if isinstance(value, dict) and depth < _DEEPEST:
            flat.update({f"{name}.{part}": inner for part, inner in _flattened(value, depth + 1).items()})
        else:
            flat[name] = value
    return flat
