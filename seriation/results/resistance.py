"""Which constraints the data resist."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from constraints import Constraint
from constraints.rules import Ints, Rules, order_of
from seriation.results.presentation import Presentation


def resisted(
    shown: Presentation, free: Ints, loss_under: Callable[[list[Constraint]], float], most: int
) -> pd.DataFrame:
    """`free` are the positions under no constraints."""
    given = shown.found.constraints
    places = Rules.compile(given, shown.found.position.index).places_missed(free)
    doubt, chance = np.array(shown.chances()).reshape(-1, 2).T
    if shown.has_posterior:
        suspects = [k for k in np.lexsort((chance, -doubt.round(9))) if places[k] > 0 or doubt[k] > 0.05][:most]
    else:
        suspects = [k for k in order_of(-places)[:most] if places[k] > 0]
    costs = [max(0.0, shown.loss[1] - loss_under(given[:k] + given[k + 1 :])) for k in suspects]
    table = pd.DataFrame({"constraint": [given[k] for k in suspects], "places": places[suspects], "cost": costs})
    if shown.has_posterior:
        return table.assign(doubt=doubt[suspects])
    return table.sort_values("cost", ascending=False, kind="stable", ignore_index=True)
