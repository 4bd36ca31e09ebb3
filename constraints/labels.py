"""How labels are written in constraint text, and how a written label finds its item."""

from __future__ import annotations

import difflib
import json
import re
import unicodedata
from collections.abc import Hashable, Iterable
from functools import cached_property

from constraints.errors import ConstraintError

KEYWORDS = frozenset({"before", "after", "first", "last", "at", "within", "together", "weight"})
_PLAIN = re.compile(r'[^\s"“”<>{},#\\]+( [^\s"“”<>{},#\\]+)*')


def quote(label: Hashable) -> str:
    """Write a label so that the parser reads it back, in double quotes only where that needs them."""
    text = str(label)
    is_plain = _PLAIN.fullmatch(text) and ".." not in text and KEYWORDS.isdisjoint(text.lower().split())
    if is_plain and text.isprintable():
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _spelling(label: Hashable) -> str:
    # Editors and file systems disagree on whether "é" is one code point or two, and pasted spaces may be no-break.
    return unicodedata.normalize("NFC", str(label)).replace("\u00a0", " ")


class ItemIndex:
    """Finds an item's number from its label, or from text spelled as the label is."""

    def __init__(self, items: Iterable[Hashable]) -> None:
        self.items = list(items)
        self._numbers: dict[Hashable, int] = {}
        for number, item in enumerate(self.items):
            if self._numbers.setdefault(item, number) != number:
                raise ConstraintError(f"The item {item!r} is listed twice. Give each item its own label.")

    @cached_property
    def _by_spelling(self) -> dict[str, list[int]]:
        numbers: dict[str, list[int]] = {}
        for number, item in enumerate(self.items):
            numbers.setdefault(_spelling(item), []).append(number)
        return numbers

    def find(self, label: Hashable) -> int | None:
        """The item's number, or None when no single item answers to the label."""
        number = self._numbers.get(label)
        if number is None:
            alike = self._by_spelling.get(_spelling(label), [])
            return alike[0] if len(alike) == 1 else None
        return number

    def hint(self, label: Hashable) -> str:
        """A sentence that suggests what an unknown label was meant to be."""
        folded = {spelling.casefold(): spelling for spelling in self._by_spelling}
        near = difflib.get_close_matches(_spelling(label).casefold(), folded, n=3)
        if near:
            return f"Did you mean {' or '.join(repr(folded[match]) for match in near)}?"
        return f"Spell it as in the data, whose labels begin {', '.join(map(repr, self.items[:5]))}."
