"""The ranking methods, on arrays and integers: strengths group by group, then one order under the rules."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from constraints import Before
from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from constraints.scheduler import Scheduler
from ranking.model.pairs import Pairs
from ranking.refine.insertion import ENUMERATED_ITEMS, Inserter
from ranking.spectral.serialrank import SerialRank, positions_by
from ranking.strengths.classical import BASELINES, is_irreducible
from ranking.strengths.consensus import consensus
from seriation.core import limits
from seriation.core.run import Stage
from seriation.errors import counted
from seriation.methods.pieces import independent_pieces
from seriation.model.similarity import members_by_label
from seriation.rounding import Rounder, best_of, is_better

# In `auto`, putting one item ahead of another that the consensus has a whole table's length above it costs
# this many upsets, and nearer ones in proportion. So only a clear surplus of wins overrules the consensus.
_ANCHOR = 30.0
_TIE_BREAK = 1e-6


class Ranked(NamedTuple):
    positions: Ints
    strength: Floats


@dataclass(frozen=True)
class Method:
    """A method with its settings."""

    name: str
    serialrank: SerialRank
    top: int | None

    def rank(self, pairs: Pairs, rounder: Rounder, stages: list[Stage], start: Ints | None = None) -> Ranked:
        """Rank every item, then the best `top` again on the comparisons among themselves."""
        # The exact order cannot be improved, so its top is left as it is.
        is_refined = self.top is not None and self.top < pairs.n and self.name != "exact"
        first = "serialrank" if is_refined and self.name == "convex" else self.name
        began = time.perf_counter()
        ranked = self._in_pieces(first, pairs, rounder, start)
        stages.append(Stage(first, pairs.upsets(ranked.positions), time.perf_counter() - began))
        if not is_refined:
            return ranked
        began = time.perf_counter()
        best = np.sort(order_of(ranked.positions)[: self.top])
        wish, inner = ranked.positions.copy(), pairs.among(best)
        # Leaders that met only through lower items can be reordered only within the places that they hold.
        for members in members_by_label(inner.components):
            items, part = best[members], inner.among(members)
            own = self._piece(self.name, part, rounder.within(items, part.upsets), None, "Among the leaders, ")
            wish[items] = np.sort(wish[items])[own.positions - 1]
        positions = rounder.round(wish).positions
        stages.append(Stage(f"top {self.top}", pairs.upsets(positions), time.perf_counter() - began))
        rounder.run.notes.add(f"The top {self.top} were ranked again, on the comparisons among themselves.")
        return Ranked(positions, ranked.strength)

    def _in_pieces(self, name: str, pairs: Pairs, rounder: Rounder, start: Ints | None) -> Ranked:
        pieces = independent_pieces(pairs.components, rounder.rules)
        if len(pieces) == 1:
            return self._piece(name, pairs, rounder, start)
        positions, strength, placed = np.ones(pairs.n, dtype=np.int64), np.zeros(pairs.n), 0
        for items in pieces:
            if len(items) > 1:
                part = pairs.among(items)
                own_start = None if start is None else start[items]
                positions[items], strength[items] = self._piece(
                    name, part, rounder.among(items, part.upsets), own_start, "In at least one group, "
                )
            positions[items] += placed
            placed += len(items)
        return Ranked(positions, strength)

    def _piece(self, name: str, pairs: Pairs, rounder: Rounder, start: Ints | None, where: str = "") -> Ranked:
        """`where` opens the notes that are true only of this part of the items."""
        if name == "exact":
            instead = "Use method='auto', which also removes upsets."
            limits.require_at_most(pairs.n, limits.EXACT_RANKING_ITEMS, "The exact method", instead)
        if name not in ("auto", "exact"):
            place, strength = _by_group(pairs, rounder, lambda _, part, own: self._classical(name, part, own))
            return Ranked(rounder.round(place).positions, strength)
        with rounder.run.quietly():
            plain = Method("serialrank", SerialRank(), None)
            serial = _by_group(pairs, rounder, lambda _, part, own: plain._classical("serialrank", part, own))[0]
        is_told = name == "auto" and pairs.n > ENUMERATED_ITEMS and pairs.strong_components < pairs.n
        place, strength = _by_group(
            pairs, rounder, lambda items, part, own: _consensus(part, own, serial[items], is_told)
        )
        if name == "exact":
            return Ranked(_exact(pairs, rounder, place), strength)
        return Ranked(_near_consensus(pairs, rounder, place, serial, start, where), strength)

    def _classical(self, name: str, pairs: Pairs, rounder: Rounder) -> tuple[Floats, Floats]:
        """Each item's place in (0, 1) and its strength, within one connected group."""
        if name in BASELINES:
            strength = wish = BASELINES[name](pairs, rounder.run)
        else:
            strength = self.serialrank.spectral(pairs, rounder.run)
            wish = self.serialrank.convex(pairs, strength, rounder) if name == "convex" else strength
        return (positions_by(wish) - 0.5) / pairs.n, strength


def _consensus(pairs: Pairs, rounder: Rounder, serial: Floats, is_told: bool) -> tuple[Floats, Floats]:
    place, strength, share = consensus(pairs, rounder, serial)
    if not is_irreducible(pairs):
        rounder.run.notes.add("The strengths are Bradley-Terry's, kept finite by a normal prior fitted to the data.")
    if is_told:
        rounder.run.notes.add_once(
            "auto weighed",
            f"auto weighed two models by how well each predicts a comparison left out: Bradley-Terry "
            f"({1 - share:.0%}) and a fixed error rate ({share:.0%}), started from SerialRank. "
            "It then removed the upsets that clearly outweigh their consensus.",
        )
    return place, strength


def _by_group(
    pairs: Pairs, rounder: Rounder, estimate: Callable[[Ints, Pairs, Rounder], tuple[Floats, Floats]]
) -> tuple[Floats, Floats]:
    """Estimate each connected group alone. Nothing says which is stronger, so their places interleave."""
    place, strength = np.full(pairs.n, 0.5), np.zeros(pairs.n)
    for items in members_by_label(pairs.components):
        if len(items) > 1:
            part = pairs.among(items)
            place[items], strength[items] = estimate(items, part, rounder.within(items, part.upsets))
    return place, strength


def _kicks(n: int, rounder: Rounder) -> int:
    return 0 if n > 300 else 40 if rounder.run.is_thorough else 4


def _near_consensus(
    pairs: Pairs, rounder: Rounder, place: Floats, serial: Floats, start: Ints | None, where: str
) -> Ints:
    def note(text: str) -> None:
        rounder.run.notes.add(f"{where}{text}".capitalize())

    wishes = [place] + ([] if start is None else [start.astype(float)])
    anchor = _ANCHOR * place
    if pairs.strong_components == pairs.n:
        note("the wins hold no cycle, so auto kept every one that the constraints allow.")
        anchor, wishes[0] = _TIE_BREAK * place, _keeping_every_win(pairs, rounder.rules, place).astype(float)
        if not pairs.upsets(found := rounder.round(wishes[0]).positions) and not rounder.rules.broken_weight(found):
            return found
    elif pairs.n <= ENUMERATED_ITEMS:
        note("with so few items, auto tried every order and took one with the fewest upsets.")
        anchor = _TIE_BREAK * place
    if len(rounder.rules) and pairs.n > ENUMERATED_ITEMS:
        wishes.append(Inserter(pairs, anchor, rounder.unconstrained()).search([place], 0).positions.astype(float))
    found = Inserter(pairs, anchor, rounder).search(wishes, _kicks(pairs.n, rounder)).positions
    # The consensus gives way as far as it must for the result to have no more upsets than SerialRank's.
    rival = rounder.round(serial)
    for share in (0.3, 0.1, 0.03):
        if not is_better(rival.cost, rounder.price(found).cost):
            break
        found = Inserter(pairs, share * anchor, rounder).search([found.astype(float)], 0).positions
    return best_of([rounder.price(found), rival]).positions


def _keeping_every_win(pairs: Pairs, rules: Rules, place: Floats) -> Ints:
    """An order near `place` with no upset, which keeps the hard rules too if some such order does."""
    winner, loser = pairs.both_ways(pairs.a_wins, pairs.b_wins).nonzero()
    wins: list = [Before(a, b) for a, b in zip(winner.tolist(), loser.tolist(), strict=True)]
    alone = Rules.compile(wins, range(pairs.n))
    for candidate in ([alone.joined(rules.hard)] if len(rules.hard) else []) + [alone]:
        scheduler = Scheduler(candidate)
        if not scheduler.is_surely_infeasible() and (positions := scheduler.near(place)) is not None:
            return positions
    return positions_of(order_of(place))


def _exact(pairs: Pairs, rounder: Rounder, place: Floats) -> Ints:
    from ranking.bounds.integer_program import fewest_upsets

    near = Inserter(pairs, _TIE_BREAK * place, rounder).search([place], _kicks(pairs.n, rounder))
    best, bound = fewest_upsets(pairs, rounder, rounder.price(near.positions))
    what = "upsets" if rounder.rules.is_hard.all() else "upsets and broken weight"
    notes = rounder.run.notes
    if best.cost - bound <= 1e-4 * pairs.meetings.min(initial=1.0):
        notes.add_once("Not proven", f"Proven: no order that keeps the hard constraints has fewer {what}.")
    else:
        notes[:] = [note for note in notes if not note.startswith("Proven")]  # That spoke of another group.
        notes.warn(
            f"Not proven: the search over {counted(pairs.n, 'item')} stopped at {best.cost:,.6g} {what}, "
            f"and showed only that at least {bound:,.6g} are needed."
        )
    return best.positions
