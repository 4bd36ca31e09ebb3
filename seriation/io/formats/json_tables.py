"""The table inside a JSON or JSON Lines file."""

from __future__ import annotations

import json
import re
from typing import Any

from seriation.errors import InputError, listing
from seriation.io.formats.numbers import cell_text
from seriation.io.formats.source import Source

_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{])')
_DEEPEST = 4


def json_rows(source: Source) -> list[list[str]] | None:
    if not _OPENING.match(source.text):
        return None
    # Each value takes memory once it is parsed, and a list or a record takes more.
    source.require_cells(sum(map(source.text.count, ",[{")))
    try:
        documents = _documents(source.text)
        source.account.format = "JSON" if len(documents) == 1 else "JSON Lines"
        source.account.has_nulls = bool(re.search(r"[:,\[]\s*+(null|NaN)\b", source.text))
        table = _table(documents[0] if len(documents) == 1 else documents, source)
        rows = [list(map(cell_text, row)) for row in table]
        for row in rows if re.search(r"\\u[dD][89a-fA-F]", source.text) else ():
            "".join(row).encode()  # Half of a surrogate pair is no character, and could never be written.
        return rows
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


def _is_table(value: Any) -> bool:
    return _all_are(dict, value) or _all_are(list, value)


def _table(content: Any, source: Source) -> list[list[Any]]:
    if _all_are(list, content):
        return content
    if _all_are(dict, content):
        return _of_groups(content, source) or _of_records(content, source)
    if not isinstance(content, dict):
        raise InputError(f"There is no table in {source.name}. Give a list of records, or of rows.")
    if isinstance(content.get("columns"), list) and _all_are(list, content.get("data")):  # As pandas splits a frame.
        source.settle_header()
        labels = content.get("index")
        if not isinstance(labels, list) or labels == list(range(len(labels))):
            return [content["columns"], *content["data"]]
        return [["", *content["columns"]], *([label, *row] for label, row in zip(labels, content["data"], strict=True))]
    values = list(content.values())
    entries = (
        content if any(map(_is_table, values)) or (len(values) > 2 and _all_are(dict, values)) else _flattened(content)
    )
    if tables := [name for name, value in entries.items() if _is_table(value)]:
        name = tables[0] if len(tables) == 1 else source.sheet_among(tables, "list")
        if rest := [other for other in entries if other != name]:
            source.notes.add(f"Of {source.name}, {name!r} was read, and not {listing(rest)}.")
        return _table(entries[name], source)
    if _all_are(list, values) and len(set(map(len, values))) == 1:
        source.settle_header()
        return [list(content), *map(list, zip(*values, strict=True))]
    if not _all_are(dict, values):
        return _of_records([content], source)
    headings, *rows = _of_records(values, source)
    if headings == list(map(str, range(len(headings)))):  # As pandas writes a frame by default, column by column.
        return [list(content), *map(list, zip(*rows, strict=True))]
    source.notes.warn(f"Each entry of {source.name} was read as a row. If they are its columns, pass --transpose.")
    return [["", *headings], *([label, *row] for label, row in zip(content, rows, strict=True))]


def _of_groups(groups: list[dict[str, Any]], source: Source) -> list[list[Any]] | None:
    """The rows of rounds or seasons that each hold a list of them, and little else, or the list that was asked for."""
    inner = [name for name, value in groups[0].items() if _is_table(value)]
    # Short records, and rows of numbers alone, are the parts of one game, such as its sets.
    lists = [k for k in inner if (len(row) > 2 if isinstance(row := groups[0][k][0], dict) else str in map(type, row))]
    source.account.sheets = source.account.sheets or inner
    is_plain = len(lists) == 1 and len(groups[0]) <= 3
    name = source.hints.sheet if source.hints.sheet in inner else lists[0] if is_plain else None
    if name is None or not all(isinstance(group.get(name), list) for group in groups):
        source.account.unopened = inner
        return None
    outer = [{f"group {k}": v for k, v in group.items() if k != name} for group in groups]
    source.require_cells(sum(len(own) * len(group[name]) for own, group in zip(outer, groups, strict=True)))
    pairs = ((own, row) for own, group in zip(outer, groups, strict=True) for row in group[name])
    return _table([own | row if isinstance(row, dict) else row for own, row in pairs], source)


def _of_records(records: list[dict[str, Any]], source: Source) -> list[list[Any]]:
    flat = [_flattened(record) if dict in map(type, record.values()) else record for record in records]
    headings = list({name: None for record in flat for name in record})
    source.require_cells(len(flat) * len(headings))
    source.settle_header()
    return [headings, *(list(map(record.get, headings)) for record in flat)]


def _flattened(record: dict[str, Any], depth: int = 0) -> dict[str, Any]:
    flat = {}
    for name, value in record.items():
        if isinstance(value, dict) and depth < _DEEPEST:
            flat.update({f"{name}.{part}": inner for part, inner in _flattened(value, depth + 1).items()})
        else:
            flat[name] = value
    return flat
