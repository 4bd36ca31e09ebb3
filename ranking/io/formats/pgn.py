"""Chess games in Portable Game Notation, of which only the tags and the result matter."""

from __future__ import annotations

import re

from seriation.errors import InputError
from seriation.io.formats.source import Source

_TOKEN = re.compile(
    r'\[\s*+(\w++)\s*+"((?:\\.|[^\\\n]){0,999}?)"\s*+\]|\{[^}]*+\}?|;.*|(?<![^\n])%.*|([^\[{;%\s][^\[{;%]*+)'
)
"""A tag with its name and value, one of the three kinds of comment, or moves."""
_KEPT = ("Event", "Site", "Date", "Round", "White", "Black", "Result")
_ENDS = ("1-0", "0-1", "1/2-1/2", "*")


def pgn_rows(source: Source) -> list[list[str]] | None:
    """A row for each game. A tag begins the next game if it follows the end of the moves, or comes again."""
    # In a CSV file that has games among its cells, the quotes are doubled.
    if not all(re.search(rf'\[\s*{side}\s*"(?!"\w)', source.text[:20_000]) for side in ("White", "Black")):
        return None
    source.account.format = "PGN"
    source.settle_header()
    games: list[dict[str, str]] = []
    is_over = True
    for token in _TOKEN.finditer(source.text):
        name, value, moves = token.groups()
        if name:
            games += [{}] if is_over or name in games[-1] else []
            games[-1][name], is_over = "" if value == "?" else re.sub(r'\\(["\\])', r"\1", value), False
        elif moves and games and (end := moves.rsplit(None, 1)[-1]) in _ENDS:
            games[-1], is_over = {"Result": end} | games[-1], True
        elif token[0][0] == "{" and token[0][-1] != "}":
            line = source.text.count("\n", 0, token.start()) + 1
            raise InputError(f"The comment that opens in line {line} of {source.name} is not closed. Add its }}.")
    return [list(_KEPT), *([game.get(name, "") for name in _KEPT] for game in games)]
