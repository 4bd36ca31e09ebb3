"""Splitting a problem into the sets of items that can be ordered apart."""

from __future__ import annotations

import numpy as np

from constraints.rules import Ints, Rules
from seriation.similarity import components_of, members_by_label


def independent_pieces(component: Ints, rules: Rules) -> list[Ints]:
    """The data's components, merged where a constraint joins them. Lone items come last.

    Closing up an order around one piece brings its items no farther apart and keeps their order, so nothing is
    lost by ordering the pieces one after another. A rule that counts positions ties everything together.
    """
    if not component.any() or not rules.can_split:
        return [np.arange(len(component))]
    a, b = rules.links()
    pieces = members_by_label(components_of(component.max() + 1, component[a], component[b])[component])
    return sorted(pieces, key=lambda items: len(items) == 1)
