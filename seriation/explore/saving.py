"""The files that the page offers, and takes back."""

from __future__ import annotations

import json
from contextlib import suppress

from constraints import parse
from seriation.errors import InputError
from seriation.explore.scene import OFF, Line, Scene
from seriation.io.formats.source import Upload
from seriation.io.writing import json_text, table_bytes


def saved_file(scene: Scene, what: str) -> tuple[str, bytes]:
    """A name and its content. The constraints can be saved even while they conflict."""
    if what == "constraints":
        return "constraints.txt", scene.constraint_text().encode()
    if not scene.is_fresh:
        raise InputError("The order has changed since it was solved for saving. Save again.")
    shown, intervals = scene.shown, scene.intervals
    if what == "order":
        return "order.csv", table_bytes(shown.with_others(shown.table(intervals)), ".csv")
    if what == "report":
        return "report.html", shown.report(intervals).html().encode()
    return "result.json", json_text(shown.stored(intervals)).encode()


def saved_lines(file: Upload) -> list[Line]:
    """Those of saved constraint text or a saved result. Any other file has none."""
    with suppress(ValueError, KeyError, TypeError, AttributeError, RecursionError):
        text = file.content.decode("utf-8-sig")
        rows = json.loads(text)["constraints"] if '"format_version"' in text[:100] else text.splitlines()
        return [
            Line(constraint._with(source=None), not row.startswith(OFF))
            for row in rows
            for constraint in parse(row.removeprefix(OFF))
        ]
    return []
