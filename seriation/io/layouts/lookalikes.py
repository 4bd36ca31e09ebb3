"""Labels that are probably one name spelled in several ways."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Iterable

from seriation.core.notes import Notes
from seriation.errors import listing
from seriation.io.hints import as_flags

_COUNTER = re.compile(r"\(\d+\)$|^\(\d+\)|^#\d+(?=\D)")


def note_lookalikes(labels: Iterable[Hashable], notes: Notes, *, counters: bool = False) -> None:
    """Those that differ only in letter case, spacing, a final stop or, with `counters`, a rank such as "(3)"."""
    spellings: dict[str, list[str]] = {}
    for label in labels:
        if isinstance(label, str) and len(label) > 2:
            plain = "".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".")
            spellings.setdefault(_COUNTER.sub("", plain) if counters else plain, []).append(label)
    if alike := [group for group in spellings.values() if len(group) > 1]:
        groups = listing([" / ".join(map(repr, group[:4])) for group in alike], 4)
        merge = as_flags({"aliases": dict.fromkeys(alike[0][1:4], alike[0][0])})
        notes.warn(f"Names that look alike were kept apart: {groups}. To merge them, give `aliases`: {merge}")
