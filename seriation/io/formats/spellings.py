"""Names that nobody could tell apart, and names that are probably one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable

from seriation.core.notes import Notes
from seriation.errors import listing
from seriation.io.hints import as_flags

_ODD_SPACE, _UNSEEN = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000]"), re.compile("[\xad\u200b\u200e\u200f\u2060]")
_COUNTER = re.compile(r"\(\d+\)$|^\(\d+\)|^#\d+(?=\D)")


def _as_seen(text: str) -> str:
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _UNSEEN.sub("", text))).strip(" ")


def one_spelling(names: Collection[Hashable], notes: Notes) -> dict[Hashable, str]:
    """What to call the names that differ from another only invisibly. A name that has no twin is left as it is."""
    twins: dict[str, list[str]] = {}
    for name in {name for name in names if isinstance(name, str) and not name.isascii()}:
        if (seen := _as_seen(name)) != name:
            twins.setdefault(seen, []).append(name)
    present = {"", *twins.keys() & names} if twins else set()
    if merged := sorted(seen for seen, group in twins.items() if len(group) > 1 or seen in present):
        shown = listing(repr(name[:40]) for name in merged)
        notes.add(f"Spellings that differ only in the kind of space or the Unicode form were read as one: {shown}.")
    return {name: seen for seen in merged for name in twins[seen]}


def note_lookalikes(labels: Iterable[Hashable], notes: Notes, *, counters: bool = False) -> None:
    """Those that differ only in letter case, spacing, a final stop or, with `counters`, a rank such as "(3)"."""
    spellings: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        if isinstance(label, str) and len(label) > 2:
            plain = "".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".")
            spellings.setdefault(_COUNTER.sub("", plain) if counters else plain, []).append(label)
    if alike := [group for group in spellings.values() if len(group) > 1]:
        groups = listing([" / ".join(map(repr, group[:4])) for group in alike], 4)
        merge = as_flags({"aliases": dict.fromkeys(alike[0][1:4], alike[0][0])})
        notes.warn(f"Names that look alike were kept apart: {groups}. To merge them, give `aliases`: {merge}")
