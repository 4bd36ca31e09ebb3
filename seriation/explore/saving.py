"""The files that the page offers."""

from __future__ import annotations

from seriation.errors import InputError
from seriation.explore.scene import Scene
from seriation.io.writing import json_text, table_bytes


def saved_file(scene: Scene, what: str) -> tuple[str, bytes]:
    """A name and its content. The constraints can be saved even while they conflict."""
    if what == "constraints":
        return "constraints.txt", scene.constraint_text().encode()
    if not scene.is_fresh:
        raise InputError("The order has changed since it was solved for saving. Save again.")
    result, stability = scene.result, scene.stability
    if what == "order":
        return "order.csv", table_bytes(result._with_others(result._table_with(stability)), ".csv")
    if what == "report":
        return "report.html", result._report(stability).html().encode()
    return "result.json", json_text(result._dict_with(stability)).encode()
