"""Where the comparisons leave the ranking open."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from ranking.model.pairs import Pairs
from seriation.core.notes import Notes
from seriation.errors import listing, listing_at


def note_weaknesses(pairs: Pairs, labels: Sequence[Hashable], notes: Notes) -> None:
    sizes = np.bincount(pairs.components)
    if len(sizes) > 1:
        notes.warn(
            f"The items fall into {len(sizes):,} groups that never met, even through others "
            f"(sizes {listing(sorted(sizes.tolist(), reverse=True))}). Each is ranked within itself, and the largest "
            "comes first: only constraints can rank one group against another."
        )
    played = pairs.totals(pairs.meetings, pairs.meetings)
    if pairs.n > 1 and len(idle := np.flatnonzero(played == 0)):
        notes.add(f"Never compared, so placed last unless a constraint says otherwise: {listing_at(labels, idle)}.")
    wins, losses = pairs.totals(pairs.a_wins, pairs.b_wins), pairs.totals(pairs.b_wins, pairs.a_wins)
    if played.any() and not wins.any():
        notes.warn("Every comparison is a draw, so every order fits as well as this one.")
    for word, is_so in (("Unbeaten", (losses == 0) & (wins > 0)), ("Winless", (wins == 0) & (losses > 0))):
        if is_so.any():
            notes.add(
                f"{word}, so the data bound the strength on one side only: {listing_at(labels, np.flatnonzero(is_so))}."
            )
