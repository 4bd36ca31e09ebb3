"""Running a method: on each independent piece, and then on the leaders again."""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np

from constraints.rules import Floats, Ints, order_of
from ranking.methods import METHODS
from ranking.methods.base import Method, Piece, Ranked
from ranking.methods.groups import largest_group_first
from ranking.model.pairs import Pairs
from ranking.spectral.serialrank import SerialRank
from seriation.core.run import Stage
from seriation.methods.pieces import independent_pieces
from seriation.model.similarity import members_by_label
from seriation.rounding import Rounder


@dataclass(frozen=True)
class Plan:
    """A method with its settings, and any strengths that were fitted to the single games, which it then only sorts."""

    name: str
    serialrank: SerialRank
    top: int | None
    rated: Floats | None = None

    def rank(self, pairs: Pairs, rounder: Rounder, stages: list[Stage], start: Ints | None = None) -> Ranked:
        """Rank every item, then the best `top` again on the comparisons among themselves."""
        method = METHODS[self.name if self.rated is None else "rating"]
        is_refined = self.top is not None and self.top < pairs.n and not (method.is_optimal or method.rates)
        first = method.before_top if is_refined and method.before_top else self.name
        began = time.perf_counter()
        ranked = self._in_pieces(method if first == self.name else METHODS[first], pairs, rounder, start)
        ranked = ranked._replace(positions=largest_group_first(pairs, rounder, ranked.positions))
        stages.append(Stage(first, pairs.upsets(ranked.positions), time.perf_counter() - began))
        if not is_refined:
            return ranked
        began = time.perf_counter()
        best = np.sort(order_of(ranked.positions)[: self.top])
        wish, inner = ranked.positions.copy(), pairs.among(best)
        # Leaders that met only through lower items can be reordered only within the places that they hold.
        for members in members_by_label(inner.components):
            items, part = best[members], inner.among(members)
            own = method.rank(
                Piece(part, rounder.within(items, part.upsets), self.serialrank, None, "Among the leaders, ")
            )
            wish[items] = np.sort(wish[items])[own.positions - 1]
        positions = rounder.round(wish).positions
        stages.append(Stage(f"top {self.top}", pairs.upsets(positions), time.perf_counter() - began))
        rounder.run.notes.add(f"The top {self.top} were ranked again, on the comparisons among themselves.")
        return Ranked(positions, ranked.strength)

    def _in_pieces(self, method: Method, pairs: Pairs, rounder: Rounder, start: Ints | None) -> Ranked:
        pieces = independent_pieces(pairs.components, rounder.rules)
        if len(pieces) == 1:
            return method.rank(Piece(pairs, rounder, self.serialrank, start, rated=self.rated))
        positions, strength, placed, bound = np.ones(pairs.n, dtype=np.int64), np.zeros(pairs.n), 0, 0.0
        for items in pieces:
            if len(items) > 1:
                part = pairs.among(items)
                own_start, rated = (None if values is None else values[items] for values in (start, self.rated))
                own, where = rounder.among(items, part.upsets), "In at least one group, "
                piece = Piece(part, own, self.serialrank, own_start, where, rated)
                positions[items], strength[items], own_bound = method.rank(piece)
                bound += own_bound
            positions[items] += placed
            placed += len(items)
        return Ranked(positions, strength, bound)
