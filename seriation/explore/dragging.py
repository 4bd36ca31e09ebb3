"""The constraints that a drag stands for.

The plainest is "A before B", for the row that A was dropped on. But the solver may keep that by bringing B to A, by
sending A far past B, or by turning the whole order round, and the user meant none of those.
So more is said, only as long as that happens.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from constraints import Before, Chain, Constraint, ContradictionError, Within, violated
from seriation.results.base import Result

_DIRECTION, _PLACE = "so that the order keeps its direction", "so that it stays where you dropped it"
_STILL_ALIKE = 0.6
_ANCHORS = (1, 4, 12)
"""How many items near each end are named to hold the direction, at each try."""


class Drag(NamedTuple):
    """The item at the place ``start`` of an ``earlier`` result was dropped on that at ``end``. Places count from 0."""

    earlier: Result
    start: int
    end: int

    @property
    def pair(self) -> Before:
        order = self.earlier.order
        return Before(order[max(self.start, self.end)], order[min(self.start, self.end)])

    @property
    def window(self) -> Within:
        slack, order = 1 + abs(self.end - self.start) // 5, self.earlier.order
        return Within(order[self.start], max(1, self.end + 1 - slack), min(len(order), self.end + 1 + slack))

    def anchor(self, count: int) -> Constraint | None:
        """The very ends are often oddities, which would move by themselves, so items a little way in are taken."""
        rest = [label for k, label in enumerate(self.earlier.order) if k not in (self.start, self.end)]
        inner = rest[len(rest) // 10 : len(rest) - len(rest) // 10]
        if len(inner) < 2 * count:
            return None
        return Before(inner[0], inner[-1]) if count == 1 else Chain(set(inner[:count]), set(inner[-count:]))

    def has_turned(self, later: Result) -> bool:
        """Whether the other items now run the other way, as a whole or in a large part."""
        places = np.delete(later.position.to_numpy()[self.earlier.indices], self.start)
        return len(places) > 1 and bool(np.corrcoef(places, np.arange(len(places)))[0, 1] < _STILL_ALIKE)


def dragged(drag: Drag, solve: Callable[[list[Constraint]], Result]) -> tuple[list[Constraint], Result, str]:
    """The new constraints, with the pair last; the result of `solve` under them; and a remark on any others."""
    anchors, more, result = filter(None, map(drag.anchor, _ANCHORS)), dict[str, Constraint](), solve([drag.pair])
    while True:
        if drag.has_turned(result) and (anchor := next(anchors, None)):
            tried = more | {_DIRECTION: anchor}
        elif _PLACE not in more and violated([drag.window], result.order):
            tried = more | {_PLACE: drag.window}
        else:
            break
        try:
            result, more = solve([*tried.values(), drag.pair]), tried
        except ContradictionError:  # What the user said before comes first.
            break
    remark = f"Also added: {'; '.join(f'{line}, {why}' for why, line in more.items())}." if more else ""
    return [*more.values(), drag.pair], result, remark
