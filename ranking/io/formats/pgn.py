"""Chess games in Portable Game Notation, of which only the tags matter."""

from __future__ import annotations

import re

from seriation.io.formats.source import Source

_TAG = re.compile(r'(?m)^[ \t]*\[(\w+)[ \t]+"([^\n]*)"[ \t]*\]')
_KEPT = ("Event", "Site", "Date", "Round", "White", "Black", "Result")


def pgn_rows(source: Source) -> list[list[str]] | None:
    """A row for each game. A tag that comes again begins the next game."""
    if not {"White", "Black"} <= {name for name, _ in _TAG.findall(source.text[:20_000])}:
        return None
    source.account.format = "PGN"
    games: list[dict[str, str]] = [{}]
    for name, value in _TAG.findall(source.text):
        if name in games[-1]:
            games.append({})
        games[-1][name] = "" if value == "?" else re.sub(r'\\(["\\])', r"\1", value)
    return [list(_KEPT), *([game.get(name, "") for name in _KEPT] for game in games)]
